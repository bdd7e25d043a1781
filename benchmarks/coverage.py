"""How often each method's bounds on the mean life hold, in seeded fleets whose true mean is known."""

import sys
from collections import defaultdict
from itertools import product

import numpy as np

from estimator import Settings, Spell
from estimator.life import methods
from estimator.life.fleet import Fleet

UNITS = (8, 50, 200)
MEAN_LIVES = (0.1, 0.5, 1, 3)
TRUE_CVS = (0.8, 0.5, 1.0)
FLEETS = 4000
SETTINGS = Settings()


def fleet(rng: np.random.Generator, units: int, watched: float, cv: float) -> Fleet:
    """New units with a mean life of 1, each replaced by a new one when it fails."""
    spells, left = [], np.full(units, float(watched))
    while len(left):
        lives = rng.wald(1, 1 / cv**2, len(left))
        spells += [Spell(hours) for hours in left[lives >= left].tolist()]
        spells += [Spell(hours, True) for hours in lives[lives < left].tolist()]
        left = (left - lives)[lives < left]
    return Fleet.of(spells)


def holds(fleet: Fleet) -> dict[str, tuple[bool, bool | None]]:
    """Whether each lower and upper bound is on the right side of 1. An absent upper bound claims nothing."""
    least, most = methods.plausible_failures(fleet.failures, SETTINGS)
    # H falls as μ grows, so the side on which a calibrated bound lies shows in H(1) without solving for it.
    hazard = fleet.hazard(1, SETTINGS.cv)
    standard = (methods.failure_observed if fleet.failures else methods.zero_failure)(fleet, SETTINGS)
    constant = methods.constant_rate(fleet, SETTINGS)
    return {
        "Calibrated": (hazard <= most, hazard >= least),
        "Lowest over ν": (any(fleet.hazard(1, cv) <= most for cv in methods.cv_grid(SETTINGS)), None),
        "Standard": (standard.lower <= 1, standard.upper >= 1),
        "Constant rate": (constant.lower <= 1, constant.upper is None or constant.upper >= 1),
    }


def main() -> None:
    worst = 1.0
    for cv in TRUE_CVS:
        print(f"\nTrue ν = {cv}, assumed {SETTINGS.cv}: lower / upper, in %\n")
        print("| Units | Mean lives | Calibrated | Lowest over ν | Standard | Constant rate |\n" + "|---" * 6 + "|")
        for units, watched in product(UNITS, MEAN_LIVES):
            rng = np.random.default_rng([units, round(10 * watched), round(10 * cv)])
            tally = defaultdict(list)
            for _ in range(FLEETS if cv == SETTINGS.cv else FLEETS // 4):
                for method, sides in holds(fleet(rng, units, watched, cv)).items():
                    tally[method].append([side for side in sides if side is not None])
            shares = {method: np.mean(rows, axis=0) for method, rows in tally.items()}
            cells = (" / ".join(f"{100 * share:.1f}" for share in sides) for sides in shares.values())
            print(f"| {units} | {watched} | {' | '.join(cells)} |", flush=True)
            if cv == SETTINGS.cv:
                worst = min(worst, *shares["Calibrated"])
    print(f"\nWith the right ν, the calibrated bounds held in at least {worst:.1%} of fleets.")
    sys.exit(0 if worst >= 0.94 else "that is below the target of 94%")


if __name__ == "__main__":
    main()
