"""Estimates for the terminal: the sentence to act on first, and the figures last."""

from typing import Any

from refwatch.cli.common import print_table, say

_IN_FULL_UP_TO = 3


def print_estimates(results: list[dict[str, Any]], total: dict[str, Any]) -> None:
    """Print the total, and then the groups, from the one with the most running units down."""
    if len(results) > 1:
        say(f"The whole fleet: {total['summary']}\n")
    results = sorted(results, key=lambda result: (-result["forecast"]["units"], -result["hours"]))
    in_full = len(results) <= _IN_FULL_UP_TO
    for number, result in enumerate(results if in_full else results[:1]):
        if number:
            say()
        _print_sentences(result, named=len(results) > 1 or result["group"] != "all")
        if in_full:
            _print_indicators(result)
            _print_fits(result)
    if not in_full:
        _print_overview(results)


def _print_sentences(result: dict[str, Any], named: bool) -> None:
    from refwatch.analysis.estimates import calibrated_text, headline, target_text
    from refwatch.analysis.wording import hours_text

    settings = result["settings"]
    say(f"{result['group']}: {headline(result)}" if named else headline(result))
    say()
    for sentence in filter(None, [calibrated_text(result), target_text(result)]):
        say(sentence)
    if lowest := result["lower_over_cv_range"]:
        low, high = min(settings["cv_low"], settings["cv"]), max(settings["cv_high"], settings["cv"])
        say(f"If ν lies anywhere from {low:g} to {high:g}, the lower bound is at least {hours_text(lowest)}.")
    if (check := result["model_check"]) and check["summary"] not in result["warnings"]:
        say(check["summary"])
    for warning in result["warnings"]:
        say(f"Warning: {warning}")
    say()


def _print_indicators(result: dict[str, Any]) -> None:
    from refwatch.analysis.estimates import METHOD_NAMES
    from refwatch.analysis.wording import hours_text

    def chance(value: float | None) -> str:
        return "–" if value is None else ">0.999" if value > 0.999 else f"{value:.3f}"

    def error(method: str, key: str) -> str:
        found = result[method].get("relative_error", {}).get(key)
        if not found or found["lower"] is None:
            return "–"
        return f"{found['lower']:.2f}{'' if found['acceptable'] else '*'}"

    settings, (start, end) = result["settings"], result["interval_hours"]
    indicators = [
        ("mttf", "Mean life", hours_text),
        ("gamma_life", f"{100 * settings['gamma']:g}% life", hours_text),
        ("reliability", f"Reliability at {hours_text(settings['mission_hours'])}", chance),
        ("interval_reliability", f"Reliability, {hours_text(start)} to {hours_text(end)}", chance),
    ]
    standard = METHOD_NAMES[result["standard"]["method"]].capitalize()
    rows = [
        [name if key == "mttf" else "", title, *map(show, result[method][key].values()), error(method, key)]
        for method, name in {"calibrated": "Calibrated", "standard": standard, "constant_rate": "Constant rate"}.items()
        for key, title, show in indicators
        if key in result[method]
    ]
    for name, mttf in (("Moments", (result["moments"] or {}).get("mttf")), ("Quantiles", result["quantile_mttf"])):
        if mttf:
            rows.append([name, "Mean life", "–", hours_text(mttf), "–", "–"])
    print_table(["Method", "Indicator", "Lower", "Point", "Upper", "Error"], rows, numbers_from=2)
    if any(row[-1].endswith("*") for row in rows):
        say(f"* The relative error on the pessimistic side is above the allowed {settings['allowed_error']:g}.")
    if result["spares"]:
        say(f"By the calibrated method alone, for comparison: {result['spares']['summary']}")


def _print_fits(result: dict[str, Any]) -> None:
    from estimator.life.model_check import MODEL_NAMES
    from refwatch.analysis.wording import hours_text

    def row(fit: dict[str, Any]) -> list[str]:
        lower, point, upper = map(hours_text, fit["mttf"].values())
        shape = "–" if fit["shape"]["point"] is None else f"{fit['shape']['point']:.3g}"
        point = "no finite mean" if fit["no_finite_mean"] else point
        return [MODEL_NAMES[fit["model"]], lower, point, upper, shape, f"{fit['aic']:,.1f}"]

    if result["model_check"]:
        say()
        header = ["Fitted model, best first", "Lower", "Mean life", "Upper", "Shape", "AIC"]
        print_table(header, map(row, result["model_check"]["fits"]), numbers_from=1)


def _print_overview(results: list[dict[str, Any]]) -> None:
    from estimator.wording import at_least
    from refwatch.analysis.wording import hours_text

    def row(result: dict[str, Any]) -> list[str]:
        forecast, check = result["forecast"], result["model_check"]
        doubted = check and check["summary"] in result["warnings"]
        assumed = forecast["units"] and forecast["rests_on"] == "assumption"
        return [
            result["group"],
            f"{forecast['units']:,}",
            "{point:,} ({lower:,} to {upper:,})".format(**forecast["failures"]) if forecast["units"] else "–",
            f"{'† ' if assumed else ''}{forecast['stock']:,}",
            at_least(forecast["mttf_lower"]) if (forecast["mttf_lower"] or 0) >= 1 else "–",
            *(f"{result[key]:,.0f}" for key in ("hours", "failures")),
            ("* " if doubted else "") + hours_text(result["calibrated"]["mttf"]["lower"]),
        ]

    running = [row(result) for result in results if result["forecast"]["units"]]
    gone = [row(result) for result in results if not result["forecast"]["units"]]
    rows = running + gone
    header = ["Group", "Running", "Expect", "Spares", "Life at least", "Hours", "Failed", "Calibrated bound"]
    if running:
        print_table(header, running, numbers_from=1)
    if gone:
        say()
        print_table(["No longer running", *header[4:]], ([cells[0], *cells[4:]] for cells in gone), numbers_from=1)
    if any(cells[3].startswith("†") for cells in rows):
        say("† The record is still short, so this rests on an assumption.")
    if any(cells[-1].startswith("*") for cells in rows):
        say("* The failures contradict the assumptions behind this bound.")
    say("`--group NAME` gives one group in full.")
