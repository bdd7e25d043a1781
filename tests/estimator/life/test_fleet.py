import math

import numpy as np
import pytest

from estimator import Spell
from estimator.life.ages import Ages, condensed, distinct
from estimator.life.fleet import Fleet, falling_root


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"hours": -1}, "entry_hours <= hours, not 0 and -1"),
        ({"hours": 5, "entry_hours": 6}, "not 6 and 5"),
        ({"hours": 5, "entry_hours": -1}, "not -1 and 5"),
        ({"hours": math.inf}, "not 0 and inf"),
        ({"hours": math.nan}, "not 0 and nan"),
        ({"hours": 5, "count": 0}, "count of at least 1, not 0"),
    ],
)
def test_an_impossible_spell_is_refused(keys, words):
    with pytest.raises(ValueError, match=words):
        Spell(**keys)


def test_a_fleet_counts_a_repaired_unit_once_and_ages_only_what_still_runs():
    fleet = Fleet.of(
        [
            Spell(100, True, unit="a", confirmed=False),
            Spell(50, unit="a", confirmed=False),
            Spell(300, True, unit="b", unexplained=True),
            Spell(250, count=3, entry_hours=200),
            Spell(1000, retired=True),
            Spell(2000, count=2, unexplained=True),
        ]
    )
    assert (fleet.units, fleet.running_units, fleet.failures, fleet.unconfirmed) == (8, 4, 2, 1)
    assert fleet.unexplained.tolist() == [False] * 5 + [True]
    assert (fleet.hours, fleet.aged(10).hours, fleet.present_age) == (5600, 5640, 200)
    assert Fleet.of([Spell(100, True)]).present_age == 0


@pytest.mark.parametrize(("root", "found"), [(1e-23, True), (7, True), (1e24, True), (1e-25, False), (1e26, False)])
def test_a_root_is_found_within_24_decades_of_the_guess(root, found):
    expected = pytest.approx(root, rel=1e-10, abs=0) if found else None
    assert falling_root(lambda x: math.log(root / x), 7) == expected


def test_a_root_on_the_guess_itself_is_found():
    for guess in range(1, 30):
        assert falling_root(lambda x, root=guess: root - x, guess) == pytest.approx(guess)


def test_like_ages_are_merged_and_those_that_add_nothing_are_left_out():
    ages = distinct(np.array([5, 0, 0.5, 5, 9, 9]), np.array([2, 4, 1, 1, 3, -3]))
    assert (ages.hours.tolist(), ages.weights.tolist()) == ([0.5, 5], [1, 3])


@pytest.mark.parametrize(("spread", "most"), [(0.05, 1000), (0.3, 200), (3, 200)])
def test_thousands_of_ages_condense_to_hundreds_with_the_same_sums(spread, most):
    rng = np.random.default_rng(1)
    ages = Ages(rng.uniform(100, 2000, 5000), rng.uniform(1, 3, 5000))
    few = condensed(ages, spread)
    assert len(few.hours) < most
    exact, close = (each.weights @ np.cos(np.log(each.hours) / spread) for each in (ages, few))
    assert close == pytest.approx(exact, abs=1e-8 * ages.weights.sum())


def test_a_few_ages_are_left_as_they_are():
    ages = Ages(np.array([100.0, 101, 102]), np.ones(3))
    assert condensed(ages).hours.tolist() == [100, 101, 102]
