"""Each group's reliability curve with its bounds, over what was observed."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from adapters.files.plots import panels
from estimator import Estimate, Spell
from estimator.arrays import Floats
from estimator.life.fleet import Fleet
from estimator.life.samples import kaplan_meier
from estimator.wording import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot(path: Path, groups: Sequence[tuple[Estimate, list[Spell]]]) -> None:
    with panels(path, len(groups)) as each:
        for axes, (result, spells) in zip(each, groups, strict=True):
            draw(axes, result, Fleet.of(spells))


def draw(axes: "Axes", result: Estimate, fleet: Fleet) -> None:
    settings, mttf, oldest = result.settings, result.calibrated.mttf, float(fleet.exit.max())
    ages = np.linspace(0, max(1.15 * oldest, min(mttf.lower or 1, 4 * oldest), 1e-3), 400)

    def curve(mean_life: float) -> Floats:
        return np.exp(settings.law.log_survival(ages / mean_life * settings.law.mean(settings.cv), settings.cv))

    if mttf.lower:
        upper = curve(mttf.upper) if mttf.upper else np.ones_like(ages)
        axes.fill_between(ages, curve(mttf.lower), upper, alpha=0.18, label=f"{100 * settings.confidence:g}% bounds")
        axes.plot(ages, curve(mttf.lower), "C0--", label="Calibrated lower bound")
    if mttf.point:
        axes.plot(ages, curve(mttf.point), "C0", label="Calibrated estimate")
    if result.removals and result.removals.lower_if_failures:
        axes.plot(ages, curve(result.removals.lower_if_failures), "C3:", label="Lower bound if removals were failures")
    steps = kaplan_meier(fleet)
    survival = [1.0, *steps.survival]
    axes.step([0, *steps.hours, oldest], [*survival, survival[-1]], "k", where="post", label="Observed (Kaplan–Meier)")
    name = "" if result.group == "all" else f"{result.group}\n"
    counts = f"{counted(result.units, 'unit')}, {counted(result.failures, 'failure')}"
    axes.set_title(f"{name}{counts}; {settings.distribution.upper()} with ν = {settings.cv:g}", fontsize="medium")
    axes.set(xlabel="Age, hours", ylabel="Share still working", xlim=(0, ages[-1]), ylim=(0, 1.03))
    axes.locator_params(axis="x", nbins=6)
    axes.xaxis.set_major_formatter("{x:,.10g}")
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small", loc="best")
