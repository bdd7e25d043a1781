"""The picture behind `refwatch backtest --plot`."""

from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from adapters.files.plots import panels
from collector.history.watched import grouped
from refwatch.analysis.backtest import Trial
from refwatch.analysis.estimates import METHOD_TITLES


def plot(path: Path, trials: Sequence[Trial]) -> None:
    groups = grouped(trials, lambda trial: trial.group)
    with panels(path, len(groups)) as each:
        for axes, (group, own) in zip(each, groups.items(), strict=True):
            _draw(axes, group, own)


def _draw(axes: Any, group: str, trials: list[Trial]) -> None:
    places = range(len(trials))
    axes.bar(places, [trial.spares_used for trial in trials], 0.5, color="0.7", label="Failures that followed")
    for (method, title), marker in zip(METHOD_TITLES.items(), "osv^", strict=True):
        stocks = [t.methods[method].stock_while_watched if method in t.methods else float("nan") for t in trials]
        axes.plot(places, stocks, marker=marker, linewidth=2.5 if method == "forecast" else 1, label=f"Spares: {title}")
    step = -(-len(trials) // 8)
    axes.set_xticks(places[::step], [f"{datetime.fromtimestamp(t.cut, UTC):%Y-%m-%d}" for t in trials[::step]])
    axes.tick_params("x", labelrotation=30)
    axes.set_title("" if group == "all" else group, fontsize="medium")
    axes.set(xlabel="Date of the forecast", ylabel="Units, over the time watched", ylim=(0, None))
    axes.locator_params(axis="y", integer=True)
    axes.legend(fontsize="small")
