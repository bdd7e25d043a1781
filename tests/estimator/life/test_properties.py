import json
from dataclasses import asdict, replace

from hypothesis import given
from hypothesis import strategies as st

from estimator import Settings, Spell, estimate
from estimator.life import methods
from estimator.life.fleet import Fleet

SPELL = st.builds(
    lambda entry, length, failed, count: Spell(entry + length, failed, count, entry),
    st.just(0.0) | st.floats(0, 200_000),
    st.floats(1, 200_000),
    st.booleans(),
    st.integers(1, 50),
)
FLEET = st.lists(SPELL, min_size=1, max_size=8)
SETTINGS = st.builds(Settings, confidence=st.floats(0.6, 0.99), cv=st.floats(0.2, 1.5))
ROUNDING = 1 + 1e-8


def lower(spells, settings):
    return methods.calibrated(Fleet.of(spells), settings).lower


@given(FLEET, SPELL, SETTINGS)
def test_a_failure_never_raises_the_calibrated_bound(fleet, spell, settings):
    failed, survived = (lower([*fleet, replace(spell, failed=outcome)], settings) for outcome in (True, False))
    assert failed <= survived * ROUNDING


@given(FLEET, SPELL, st.floats(0, 100_000), SETTINGS)
def test_failure_free_hours_never_lower_it(fleet, spell, more, settings):
    running = replace(spell, failed=False)
    longer = replace(running, hours=running.hours + more)
    assert lower(fleet, settings) <= lower([*fleet, running], settings) * ROUNDING
    assert lower([*fleet, running], settings) <= lower([*fleet, longer], settings) * ROUNDING


@given(FLEET, SETTINGS)
def test_bounds_are_in_order(fleet, settings):
    result = estimate(fleet, settings)
    assert result.lower_over_cv_range <= result.calibrated.mttf.lower
    for bounds in (result.calibrated.mttf, result.calibrated.reliability, result.constant_rate.mttf):
        values = [value for value in asdict(bounds).values() if value is not None]
        assert values == sorted(values)


EXTREME = st.sampled_from([0, 1e-9, 0.001, 1, 1e5, 1e9])


@given(st.lists(st.tuples(EXTREME, EXTREME, st.booleans()), max_size=5), st.sampled_from([0.01, 0.8, 10]))
def test_what_the_data_cannot_give_is_null_and_never_nan(rows, cv):
    spells = [Spell(entry + length, failed, 4, entry) for entry, length, failed in rows]
    document = json.dumps(asdict(estimate(spells, Settings(cv=cv, target_mttf_hours=50_000))))
    assert "NaN" not in document
    assert "Infinity" not in document
