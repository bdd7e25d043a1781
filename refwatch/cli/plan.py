"""plan."""

from typing import Annotated, Any

import typer

from adapters.errors import InputError
from refwatch.cli import estimate as options
from refwatch.cli.common import JsonOption, print_json, say


def plan(
    allowed_error: options.ErrorOption = 0.4,
    confidence: options.ConfidenceOption = 0.9,
    distribution: options.DistributionOption = "dn",
    cv: Annotated[float | None, typer.Option(help=f"{options.CV_HELP} Default: 0.8.")] = None,
    share: Annotated[
        list[str] | None,
        typer.Option(metavar="SHARE:CV", help="A degradation process's share of failures and its ν. Repeat it."),
    ] = None,
    target_mttf_hours: options.TargetOption = None,
    units: options.UnitsOption = None,
    hours: options.HoursOption = None,
    failures: options.FailuresOption = 0,
    as_json: JsonOption = False,
) -> None:
    """How many units to watch, how long until a target is shown, and which ν to assume."""
    from dataclasses import asdict

    import estimator
    from estimator.wording import counted
    from refwatch.analysis.estimates import target_text
    from refwatch.analysis.spells import for_estimator

    if share and cv is not None:
        raise InputError("give either --cv or the --share of each process")
    if target_mttf_hours is None and (units or hours or failures):
        raise InputError("--units, --hours and --failures say how far a --target-mttf-hours has come; give that too")
    if units is None and (hours or failures):
        raise InputError("--hours and --failures need --units")
    settings = options.settings_from(
        allowed_error=allowed_error,
        confidence=confidence,
        distribution=distribution,
        cv=_cv_from(share) if share else 0.8 if cv is None else cv,
        target_mttf_hours=target_mttf_hours,
    )
    needed = estimator.units_needed(settings)
    document: dict[str, Any] = {"cv": settings.cv, "units_needed": needed, "units": None, "target": None}
    sentences = [
        f"Watch {counted(needed, 'unit')} until they fail to know the mean life within {100 * allowed_error:g}%, "
        f"with {100 * confidence:g}% confidence, assuming a spread of lives of ν = {settings.cv:.2g}"
        f"{', which follows from the shares' if share else ''}."
    ]
    if target_mttf_hours is not None:
        spells = map(for_estimator, options.like_units(units or needed, hours or 0, failures))
        result = asdict(estimator.estimate(spells, settings))
        document |= {"units": result["units"], "target": result["target"]}
        sentences.insert(0, f"With {counted(result['units'], 'unit')} and ν = {settings.cv:.2g}: {target_text(result)}")
    if as_json:
        print_json(document)
    else:
        say("\n".join(sentences))


def _cv_from(shares: list[str]) -> float:
    from estimator import cv_from_shares

    try:
        pairs = [text.replace(",", ".").replace("%", "e-2").partition(":") for text in shares]
        return cv_from_shares((float(share), float(cv)) for share, _, cv in pairs)
    except ValueError:
        raise InputError("--share takes a share above 0 and a ν from 0.01 to 10, as in --share 0.4:0.75") from None


def register(root: typer.Typer) -> None:
    root.command()(plan)
