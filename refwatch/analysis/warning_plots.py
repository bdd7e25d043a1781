"""The pictures behind `refwatch analyze --plot`."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from adapters.files.plots import figure
from estimator.arrays import Floats
from estimator.durations import YEAR_HOURS
from estimator.network.readiness import Readiness
from estimator.warning.drift import Drift
from estimator.warning.excursions import Course, Process
from estimator.warning.flow import Flow, Inspections
from estimator.warning.rate_change import RateChange
from estimator.warning.series import Limits

_WEAK_SPOTS = 15


@contextmanager
def _chart(path: Path, across: str, up: str) -> Iterator[Any]:
    with figure(path) as drawing:
        axes = drawing.subplots()
        axes.set(xlabel=across, ylabel=up)
        yield axes
        if axes.get_legend_handles_labels()[0]:
            drawing.legend(loc="outside upper center", ncols=4, frameon=False)


def rate_change(path: Path, gaps: list[float], change: RateChange, shown: bool) -> None:
    hours = np.cumsum([0, *gaps])
    with _chart(path, "Fleet operating hours", "Failures so far") as axes:
        axes.step(hours, np.arange(len(hours)), where="post", label="Failures")
        corners = [0, change.k, len(gaps)] if shown else [0, len(gaps)]
        axes.plot(hours[corners], corners, "--", label="Rate before and after" if shown else "Steady rate")
        if shown:
            axes.axvspan(*hours[list(change.k_range)], color="C1", alpha=0.15, label="When it may have changed")


def _when(hours: Any, dated: bool) -> Any:
    return (np.asarray(hours) * 3600).astype("datetime64[s]") if dated else hours


@contextmanager
def _telemetry(path: Path, times: Floats, values: Floats, limits: Limits, dated: bool) -> Iterator[Any]:
    with _chart(path, "Time (UTC)" if dated else "Hours", "Value") as axes:
        axes.plot(_when(times, dated), values, linewidth=0.5, label="Readings")
        for index, limit in enumerate(limit for limit in (limits.lower, limits.upper) if limit is not None):
            axes.axhline(limit, color="C3", label=None if index else "Limit")
        axes.tick_params("x", labelrotation=30 if dated else 0)
        yield axes


def drift(path: Path, times: Floats, values: Floats, limits: Limits, dated: bool, found: Drift) -> None:
    end = np.clip(found.limit_at or times[-1], times[-1], 2 * times[-1] - times[0])
    grid = np.linspace(times[0], end, 500)
    with _telemetry(path, times, values, limits, dated) as axes:
        axes.plot(_when(grid, dated), found.mean(grid), color="C1", label=f"Mean (drift: {found.model})")
        if found.onset is not None:
            axes.axvline(_when(found.onset, dated), color="C1", linestyle=":", label="Onset")


def excursions(
    path: Path, times: Floats, values: Floats, limits: Limits, dated: bool, horizon: float, course: Course
) -> None:
    process, grid = Process(times, values, course), np.linspace(times[-1], times[-1] + horizon, 2000)
    mean, spread = process.mean_and_spread(grid)
    with _telemetry(path, times, values, limits, dated) as axes:
        axes.fill_between(_when(grid, dated), mean - 2 * spread, mean + 2 * spread, color="C1", alpha=0.3, label="± 2σ")
        axes.plot(_when(grid, dated), mean, color="C1", linewidth=0.8, label="Forecast mean")


def flow(path: Path, data: Inspections, fit: Flow) -> None:
    grid = np.linspace(fit.from_hours, fit.to_hours, 200)
    hours, lower, point, upper = np.array([(s.hours, s.lower, s.point, s.upper) for s in fit.forecast]).T
    with _chart(path, "Age, hours", "Share still working") as axes:
        axes.plot(data.from_hours + data.hours, data.survival, ".", label="Observed")
        axes.plot([*grid, *hours], [*fit.survival(grid), *point], label=f"Model (terms: {fit.terms})")
        axes.fill_between(hours, lower, upper, color="C1", alpha=0.25, label="Forecast band")


def network(path: Path, result: Readiness) -> None:
    spots = result.weak_spots[:_WEAK_SPOTS][::-1]
    with _chart(path, "Hours a year gained if one such part never failed", "") as axes:
        axes.barh([spot.name for spot in spots], [YEAR_HOURS * spot.gain for spot in spots])
