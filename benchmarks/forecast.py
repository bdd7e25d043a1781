"""How the forecast does on seeded fleets under seven laws, on real fleets, and in time.

python -m benchmarks.forecast laws [FLEETS]   # for each cell; default 100
python -m benchmarks.forecast real FOLDER     # with drives.csv and geonet_netrs.csv
python -m benchmarks.forecast speed
"""

import math
import sys
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

from adapters.errors import InputError
from adapters.files.found import Found
from adapters.files.hints import Hints
from adapters.files.history import read_history
from benchmarks import estimate_speed
from collector.history.rows import Rows
from estimator import Settings, Spell, estimate
from estimator.durations import YEAR_HOURS
from estimator.life import methods, spares
from estimator.life.fleet import Fleet
from estimator.life.forecast.prediction import Prediction
from refwatch.analysis.backtest import Trial, scores, trials
from refwatch.analysis.estimates import METHOD_TITLES
from refwatch.history.as_of import spells_as_of
from refwatch.history.imports import spells_of

SETTINGS = Settings()
MEAN = 10 * YEAR_HOURS
UNITS = (8, 50, 200)
MEAN_LIVES = (0.15, 0.3, 0.75, 1.5)
SAMPLES, SAMPLE_UNITS = 20, 200

Law = Callable[[np.random.Generator, int], np.ndarray]


def dn(cv: float) -> Law:
    return lambda rng, size: rng.wald(MEAN, MEAN / cv**2, size)


def weibull(shape: float) -> Law:
    return lambda rng, size: MEAN / math.gamma(1 + 1 / shape) * rng.weibull(shape, size)


def bathtub() -> Law:
    """The first of a DN life at ν 0.5 and a random failure of three times its mean; 5% are weak, with 3% of it."""

    def draw(rng, size):
        sound = np.minimum(rng.wald(1, 4, size), rng.exponential(3, size))
        return np.where(rng.random(size) < 0.05, rng.exponential(0.03, size), sound)

    mean = draw(np.random.default_rng(0), 2_000_000).mean()
    return lambda rng, size: MEAN / mean * draw(rng, size)


def simulated(rng: np.random.Generator, law: Law, units: int, hours: float) -> tuple[list[Spell], int]:
    """Units installed over the first half of these hours and replaced as they fail; and the next year's failures."""
    starts, spells, coming, last = rng.uniform(0, hours / 2, units), [], 0, hours + SETTINGS.spares_horizon_hours
    while len(starts):
        ends = starts + law(rng, len(starts))
        spells += [Spell(min(b, hours) - a, b <= hours) for a, b in np.c_[starts, ends].tolist() if a < hours]
        coming += int(np.sum((ends > hours) & (ends <= last)))
        starts = ends[ends <= last]
    return spells, coming


def judged(spells: list[Spell], coming: int, reliability: float) -> list[float]:
    fleet = Fleet.of(spells)
    forecast, lower = Prediction(fleet, SETTINGS).forecast(), methods.calibrated(fleet, SETTINGS).lower
    old_stock = spares.demand(fleet, lower, SETTINGS).stock
    holds = forecast.mttf_lower <= MEAN, forecast.reliability_lower <= reliability, lower <= MEAN
    stocks = forecast.stock >= coming, old_stock >= coming, forecast.stock, old_stock
    return [*holds, *stocks, forecast.mttf_lower / lower]


def laws(fleets: str = "100") -> None:
    named = {f"DN, ν {cv}": dn(cv) for cv in (0.5, 0.8, 1.2)} | {"Exponential": weibull(1)}
    named |= {"Weibull 0.7": weibull(0.7), "Weibull 2": weibull(2), "Bathtub": bathtub()}
    print("| Law | `mttf_lower` holds | `reliability_lower` holds | Calibrated bound holds | Stock suffices |", end="")
    print(" Calibrated stock suffices | Stock, against it | `mttf_lower`, against it |\n" + "|---" * 8 + "|")
    stocks = np.zeros(2)
    for seed, (name, law) in enumerate(named.items()):
        reliability = np.mean(law(np.random.default_rng(1), 1_000_000) > SETTINGS.mission_hours)
        cells = []
        for units, lives in product(UNITS, MEAN_LIVES):
            rng = np.random.default_rng([seed, units, round(100 * lives)])
            cells.append([judged(*simulated(rng, law, units, lives * MEAN), reliability) for _ in range(int(fleets))])
        table = np.array(cells, dtype=float)
        worst, means, tightness = table.mean(axis=1).min(axis=0), table.mean(axis=(0, 1)), table[..., 7]
        stocks += means[5:7]
        shares = " | ".join(f"{share:.0%}" for share in (*worst[:3], *means[3:5]))
        medians = f"{np.median(tightness):.2f} ({np.median(tightness, axis=1).min():.2f})"
        print(f"| {name} | {shares} | {means[5] / means[6]:.2f} | {medians} |", flush=True)
    print(f"\nOver all laws the stock is {stocks[0] / stocks[1]:.2f} of the calibrated one.")


def backtest(found: Found, *cuts: datetime) -> list[Trial]:
    whole = spells_of(found, None, math.inf)
    return list(trials(whole, partial(spells_as_of, found), [cut.timestamp() for cut in cuts], SETTINGS))


def real(folder: str = "../shared/data/fleets") -> None:
    def read(name: str) -> Found:
        return read_history([Path(folder, name)], Hints(), None, None, datetime.now(UTC).timestamp())

    disks, cuts = read("drives.csv"), [datetime(year, 6, 30, tzinfo=UTC) for year in (2014, 2015)]
    rng, samples = np.random.default_rng(0), []
    for group, cut in product(sorted({row.group for row in disks.rows.spells}), cuts):
        rows = [row for row in disks.rows.spells if row.group == group and row.start < cut.timestamp()]
        units = np.repeat(np.arange(len(rows)), [row.count for row in rows])
        for _ in range(SAMPLES):
            chosen = [replace(rows[index], count=1) for index in rng.choice(units, SAMPLE_UNITS, replace=False)]
            samples += backtest(Found(Rows(spells=chosen)), cut)
    receivers = backtest(read("geonet_netrs.csv"), *(datetime(year, 3, 28, tzinfo=UTC) for year in range(2007, 2016)))
    print("| Fleet | Method | Stock sufficed | Mean stock | Mean failures | Loss |\n" + "|---" * 6 + "|")
    for name, found in (
        ("Disk samples", samples),
        ("Whole disk models", backtest(disks, *cuts)),
        ("GeoNet", receivers),
    ):
        for method, score in scores(found, SETTINGS.spares_probability).items():
            figures = f"{score.mean_stock:,.1f} | {score.mean_failures:,.1f} | {score.mean_loss:.2f}"
            print(f"| {name} | {METHOD_TITLES[method]} | {score.sufficed} of {score.cuts} | {figures} |")


def speed() -> None:
    print("| Spells | Forecast | Whole estimate |\n|---|---|---|")
    for size in (200, 5_000, 50_000):
        spells = estimate_speed.fleet(size, True)
        alone, _ = estimate_speed.timed(lambda: Prediction(Fleet.of(spells), SETTINGS).forecast())  # noqa: B023
        print(f"| {size:,} | {alone:.2f} s | {estimate_speed.timed(estimate, spells)[0]:.2f} s |")


if __name__ == "__main__":
    part = {"laws": laws, "real": real, "speed": speed}.get(sys.argv[1] if sys.argv[1:] else "")
    try:
        sys.exit(part(*sys.argv[2:]) if part else __doc__)
    except InputError as error:
        sys.exit(str(error))
