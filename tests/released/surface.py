"""All that a user's program can rely on, as sets of short lines. A release may add lines, and never take one away."""

import dataclasses
import inspect
import json
import re
from importlib import import_module
from pathlib import Path

import typer.main
from prometheus_client.parser import text_string_to_metric_families

from adapters.hooks import HOOKS
from adapters.hooks.notice import alertmanager_body
from adapters.sources import FEEDS, SOURCES
from collector.alerts.book import ALERT_NAMES, LABEL_NAMES
from refwatch.analysis.network_file import SystemTable
from refwatch.cli import app
from refwatch.config import Config
from refwatch.harness.scenario import Scenario
from refwatch.web.server import application
from simulators import Fleet, serve
from tests.released import story
from tests.support.daemon import daemon_on

PACKAGES = ("adapters", "collector", "estimator", "refwatch", "simulators")
_EXAMPLES = Path(__file__).parents[2] / "examples"


async def surface(folder):
    """Plays the story in this folder to see what comes out."""
    said = await story.live(folder)
    with story.database(folder) as db:
        queued = db.execute("SELECT destination, payload FROM outbox").fetchall()
    said |= await story.answers(folder)
    metrics = said.pop("metrics")
    said["webhook"] = json.loads(alertmanager_body("hook", [text for to, text in queued if to == "webhook"]))
    said["edge"] = [json.loads(text) for to, text in queued if to == "forward"]
    said |= _of_commands(folder) | await _of_simulator()
    async with daemon_on(folder) as daemon:
        routes = {f"{r.method} {r.resource.canonical}" for r in application(daemon).router.routes()}
        openapi = await story.call(daemon, "GET", "openapi.json")
    parts = {
        "commands": _commands(typer.main.get_command(app), "refwatch"),
        "config keys": _config_keys(),
        "routes": routes | set(_route_arguments(openapi)),
        "JSON keys": {f"{name.split('?')[0]}: {key}" for name, document in said.items() for key in _keys(document)},
        "metrics": _metrics(metrics),
        "InfluxDB": {name for to, text in queued if to == "influxdb" for name in _influx_names(text)},
        "alerts": {*ALERT_NAMES, *LABEL_NAMES},
        "Python": (line for package in PACKAGES for line in _python(package)),
    }
    return {part: sorted(set(lines)) for part, lines in parts.items()}


def _commands(command, path):
    yield path
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for place, argument in enumerate(arguments, 1):
        yield f"{path} takes argument {place}"
        if argument.nargs == -1:
            yield f"{path} takes argument {place} and more"
    for option in (each for each in command.params if each not in arguments):
        yield from (f"{path} {flag}{'' if option.is_flag else ' VALUE'}" for flag in option.opts)
        if option.envvar:
            yield f"{path} reads {option.envvar}"
    yield f"{path} needs {sorted(each.opts[0] for each in command.params if each.required and each not in arguments)}"
    for name, child in getattr(command, "commands", {}).items():
        yield from _commands(child, f"{path} {name}")


def _config_keys():
    tables = {"config": Config, "scenario": Scenario, "network": SystemTable}
    for kind, registry in (("source", SOURCES), ("feed", FEEDS), ("hook", HOOKS)):
        tables |= {f"{kind} {name}": table for name, table in registry.items()}
    for name, table in tables.items():
        schema = table.model_json_schema()
        yield from (f"{name}: {key}" for key in schema_keys(schema, schema.get("$defs", {})))


def schema_keys(node, definitions, path=""):
    """Each key of a JSON schema by its path, and each word that a key may hold."""
    if reference := node.get("$ref"):
        node = definitions[reference.rpartition("/")[2]]
    yield from (f"{path} = {word}" for word in node.get("enum", ()))
    for key, child in node.get("properties", {}).items():
        yield f"{path}.{key}".lstrip(".")
        yield from schema_keys(child, definitions, f"{path}.{key}".lstrip("."))
    for child in (*node.get("anyOf", ()), *node.get("allOf", ())):
        yield from schema_keys(child, definitions, path)
    for child in (node.get("items"), node.get("additionalProperties"), *node.get("prefixItems", ())):
        if isinstance(child, dict):
            yield from schema_keys(child, definitions, f"{path}[]")


def _route_arguments(openapi):
    known = openapi["components"]
    for path, operations in openapi["paths"].items():
        for method, operation in operations.items():
            for parameter in operation.get("parameters", ()):
                parameter = known["parameters"][parameter["$ref"].split("/")[-1]] if "$ref" in parameter else parameter
                yield f"{method.upper()} {path} takes {parameter['name']}"
            body = operation.get("requestBody", {}).get("content", {}).get("application/json", {}).get("schema", {})
            yield from (f"{method.upper()} {path} takes {key}" for key in schema_keys(body, known["schemas"]))


def _keys(document, path=""):
    if isinstance(document, list):
        for item in document:
            yield from _keys(item, f"{path}[]")
    elif isinstance(document, dict):
        for key, value in document.items():
            yield f"{path}.{key}".lstrip(".")
            yield from _keys(value, f"{path}.{key}")


def _of_commands(folder):
    def table(name, header, rows):
        (folder / name).write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
        return folder / name

    config = ["--config", folder / "refwatch.toml"]
    lives = table("lives.csv", "hours,failed", [(9000 + 2000 * n, "yes") for n in range(8)])
    volts = table("volts.csv", "time,value", [(h, 13 - max(h - 480, 0) / 480 + h * 7 % 11 / 100) for h in range(960)])
    store = table("store.csv", "hours,failed", [(500 * n, 120 - n) for n in range(1, 21)])
    lines = {
        "estimate": ["estimate", lives, folder / "installations.csv", folder / "spells.csv"],
        "estimate flags": ["estimate", "--units", 8, "--hours", 4320, "--failures", 1, "--target-mttf-hours", 1e4],
        "plan": ["plan", "--target-mttf-hours", 50_000, "--units", 20, "--hours", 8760],
        "rate-change": ["analyze", "rate-change", table("gaps.csv", "hours", [[100]] * 20 + [[10]] * 10)],
        "drift": ["analyze", "drift", volts, "--lower", 10.5],
        "excursions": ["analyze", "excursions", volts, "--lower", 12],
        "flow": ["analyze", "flow", store, "--units", 5000],
        "network": ["analyze", "network", _EXAMPLES / "rtk-network.toml", "--runs", 10],
        "init": ["init", folder / "new.toml"],
        "check": ["check", *config],
        "silence add": ["silence", "--station", "A", "--for", "1h", *config],
        "silence": ["silence", *config],
        "outages add": ["outages", "add", "A", "--start", "2025-12-05", "--end", "2025-12-06", *config],
        "outages confirm": ["outages", "confirm", "A-1", *config],
        "outages reclassify": ["outages", "reclassify", "A-1", "power", *config],
        "backup": ["backup", folder / "copy.db", *config],
        "restore": ["restore", folder / "copy.db", *config],
    }
    return {name: story.command(*arguments) for name, arguments in lines.items()}


async def _of_simulator():
    async with serve(Fleet(2, via=["leica", "spider"])) as site:
        site.fleet.inject("link_cut", "SIM001", 60)
        return {"truth": site.fleet.truth(), "site": {"sources": site.sources, "feeds": site.feeds}}


def _metrics(text):
    for family in text_string_to_metric_families(text):
        yield f"{family.name} is a {family.type}"
        yield from (f"{sample.name}{{{','.join(sorted(sample.labels))}}}" for sample in family.samples)


def _influx_names(lines):
    for line in lines.splitlines():
        series, fields, _ = re.split(r"(?<!\\) ", line)
        measurement, *tags = re.split(r"(?<!\\),", series)
        yield from (f"{measurement} tag {tag.partition('=')[0]}" for tag in tags)
        yield from (f"{measurement} field {field.partition('=')[0]}" for field in fields.split(","))


def _python(package):
    module = import_module(package)
    for name in module.__all__:
        value, path = getattr(module, name), f"{package}.{name}"
        yield path
        if hasattr(value, "__members__"):
            yield from (f"{path}.{member.name} = {member.value}" for member in value)
            continue
        if callable(value):
            yield from _signature(value, path)
        if inspect.isclass(value):
            if dataclasses.is_dataclass(value):
                yield from (f"{path}.{field.name}" for field in dataclasses.fields(value))
            for member, attribute in vars(value).items():
                if not member.startswith("_"):
                    yield f"{path}.{member}"
                    yield from _signature(attribute, f"{path}.{member}") if inspect.isfunction(attribute) else ()


def _signature(function, path):
    """A caller relies on each argument's name, place and default, and on no new one being required."""
    parameters = inspect.signature(function).parameters.values()
    for place, each in enumerate(parameters):
        yield f"{path}({each.name})"
        if each.kind is each.POSITIONAL_OR_KEYWORD:
            yield f"{path}({each.name} at {place})"
        if each.default is not each.empty:
            yield f"{path}({each.name} = {each.default.__name__ if callable(each.default) else repr(each.default)})"
    yield f"{path} needs {[each.name for each in parameters if each.default is each.empty]}"
