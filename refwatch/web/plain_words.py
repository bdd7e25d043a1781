"""Our messages as a page gives them: buttons for commands, years for long hours, and times that a script can move."""

import re
from collections.abc import Callable

from markupsafe import Markup, escape

from estimator.wording import at_least

# By the start of the command: what the console has in its place, and on which page.
_BUTTONS = {
    "refwatch outages": ("Review", "/review"),
    "refwatch probe": ("Test the connection", "/settings"),
    "refwatch units": ("Correct the receiver", "/settings"),
    "refwatch stations rename": ("Rename", "/settings"),
    "refwatch stations": ("Settings", "/settings"),
    "refwatch deliveries rejected": ("Delivery", "/alerts#deliveries"),
    "refwatch deliveries resend": ("Send again", "/alerts#deliveries"),
    "refwatch import": ("History", "/history"),
    "refwatch corrections": ("History", "/history"),
    "init --from-caster": ("Pick from a caster", "/add"),
}
_FIELDS = {
    "--dates dmy or --dates mdy": "which under “Order of dates”",
    "--dates": "“Order of dates”",
    "--decimal": "“Decimal mark”",
    "--separator": "“Separator”",
    "--encoding": "“Encoding”",
    "--sheet": "“Sheet”",
    "--columns": "“Columns”",
    "--until": "“True until”",
    ", which --json lists": "",
    "if it is given by name": "outside a zip",
    "set `ca_file`, or `verify_tls = false`": "tick “Accept any certificate”, or set `ca_file` in the config",
    "set `legacy_tls = true`": "tick “Allow old TLS”",
    " or `reclassify`": "",
    "`confirm`": "judge",
}
_FIELD = re.compile("|".join(map(re.escape, _FIELDS)))
_COMMAND = re.compile(r"(?:\b([Rr])un )?`([^`]+)`")
_LONG_HOURS = re.compile(r"\b(\d{2,3}(?:,\d{3})+|\d(?:,\d{3}){2,}) h(?:ours)?\b(?: \([\d,.]+ years\))?")
_TIME = re.compile(r"\b(\d{4}-\d\d-\d\d) (\d\d:\d\d) UTC")


def plain(text: str) -> str:
    """Return a message as text, with the name of the console's button in place of each command."""
    return _with_buttons(_reworded(text), lambda label, _: f"“{label}”", lambda code: code)


def prose(text: str, address_of: Callable[[str], str | None]) -> Markup:
    """Return a message as HTML. `address_of` gives a page's address, or None if there is no way there."""

    def button(label: str, path: str) -> str:
        address = address_of(path)
        return f'<a class="button small" href="{escape(address)}">{label}</a>' if address else f"“{label}”"

    html = _TIME.sub(r'<time datetime="\1T\2Z">\g<0></time>', str(escape(_reworded(text))))
    return Markup(_with_buttons(html, button, lambda code: f"<code>{code}</code>"))


def _reworded(text: str) -> str:
    text = _FIELD.sub(lambda match: _FIELDS[match[0]], text)
    return _LONG_HOURS.sub(lambda match: at_least(float(match[1].replace(",", ""))), text)


def _with_buttons(text: str, button: Callable[[str, str], str], code: Callable[[str], str]) -> str:
    def replace(match: re.Match[str]) -> str:
        for command, (label, path) in _BUTTONS.items():
            if match[2].startswith(command):
                return {"R": "Use ", "r": "use ", None: ""}[match[1]] + button(label, path)
        return (f"{match[1]}un " if match[1] else "") + code(match[2])

    return _COMMAND.sub(replace, text)
