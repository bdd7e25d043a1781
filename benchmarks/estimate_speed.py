"""The time of a whole estimate as the fleet grows, and of the censored DN fit against SciPy's."""

import sys
import time
from collections.abc import Callable

import numpy as np
from scipy import stats

from estimator import Settings, Spell, estimate, fit

MEAN, CV = 50_000, 0.8


def fleet(size: int, late_entries: bool) -> list[Spell]:
    """Every age differs, and about half of the spells end in a failure."""
    rng = np.random.default_rng(size)
    lives = rng.wald(MEAN, MEAN / CV**2, size)
    ends = np.minimum(lives, rng.uniform(0, 2 * MEAN, size))
    entries = ends * rng.uniform(0, 0.5, size) * (rng.random(size) < 0.3) * late_entries
    rows = zip(ends.tolist(), (ends == lives).tolist(), entries.tolist(), strict=True)
    return [Spell(end, failed, 1, entry, f"unit {n}") for n, (end, failed, entry) in enumerate(rows)]


def timed(work: Callable, *arguments, **options):
    """The median CPU time of five runs, and the result."""
    times = []
    for _ in range(5):
        began = time.process_time()
        result = work(*arguments, **options)
        times.append(time.process_time() - began)
    return float(np.median(times)), result


def main() -> None:
    print("| Spells | Whole estimate |\n|---|---|")
    seconds = {}
    for size in (5_000, 15_000, 50_000):
        seconds[size], _ = timed(estimate, fleet(size, True), Settings(target_mttf_hours=MEAN))
        print(f"| {size:,} | {seconds[size]:.2f} s |")
    met = seconds[50_000] < 1 and seconds[50_000] <= 10 * seconds[5_000]
    print("\n| Spells | DN fit | SciPy | Ratio | Our log-likelihood less SciPy's |\n|---|---|---|---|---|")
    for size in (50, 500, 5_000, 50_000):
        spells = fleet(size, False)
        hours, failed = np.array([s.hours for s in spells]), np.array([s.failed for s in spells])
        ours, found = timed(fit, spells, confidence=None)
        theirs, parameters = timed(stats.invgauss.fit, stats.CensoredData.right_censored(hours, ~failed), floc=0)
        # SciPy scores both fits.
        cv = found.shape.point
        laws = stats.invgauss(cv**2, scale=found.scale / cv**2), stats.invgauss(*parameters)
        our_height, their_height = (law.logpdf(hours[failed]).sum() + law.logsf(hours[~failed]).sum() for law in laws)
        gain = our_height - their_height
        print(f"| {size:,} | {1000 * ours:.1f} ms | {1000 * theirs:,.0f} ms | {theirs / ours:.0f}× | {gain:+.0e} |")
        met &= theirs >= 10 * ours and gain > -1e-6
    sys.exit(0 if met else "a target was missed")


if __name__ == "__main__":
    main()
