"""check."""

from typing import TYPE_CHECKING, Annotated

import typer

from adapters.errors import InputError, RunError
from refwatch.cli.common import DEFAULT_CONFIG, ConfigOption, JsonOption, print_json, say

if TYPE_CHECKING:
    from refwatch.config import Config


def check(
    config: ConfigOption = DEFAULT_CONFIG,
    send_test: Annotated[bool, typer.Option("--send-test", help="Send a test alert through every hook.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Check a config, and compare it with the record. Only --send-test connects to anything."""
    import asyncio

    from estimator.wording import counted
    from refwatch.cli.hook_trial import try_hooks
    from refwatch.config import load_config
    from refwatch.config.advice import advice

    try:
        loaded = load_config(config)
    except InputError as error:
        if as_json:
            print_json({"valid": False, "error": str(error)})
        raise
    counts = {"stations": len(loaded.stations), "feeds": len(loaded.feeds), "hooks": len(loaded.hooks)}
    if send_test and not loaded.hooks:
        raise InputError(f"{config} has no [[hooks]] to send a test through")
    trials = asyncio.run(try_hooks(loaded)) if send_test else {}
    warnings = advice(loaded) + _remarks(loaded)
    if as_json:
        tests = [{"hook": name, "sent": error is None, "error": error} for name, error in trials.items()]
        print_json({"valid": True, **counts, "warnings": warnings} | ({"tests": tests} if send_test else {}))
    else:
        say(f"{config} is valid: {', '.join(counted(n, noun[:-1]) for noun, n in counts.items())}.")
        for warning in warnings:
            say(f"Note: {warning}")
        for name, failure in trials.items():
            say(f"{name}: FAILED, {failure}." if failure else f"{name}: sent.")
    if failed := [name for name, failure in trials.items() if failure]:
        raise RunError(f"the test did not reach {', '.join(failed)}")


def _remarks(config: "Config") -> list[str]:
    from adapters.errors import StorageError
    from adapters.storage.record import glance
    from collector.clock import Clock
    from collector.history.remarks import remarks
    from collector.record.record import Record

    try:
        checkpoint = glance(config.data_dir)
    except StorageError as error:
        return [f"the config was not compared with the record: {error}"]
    plan = config.plan()
    return remarks(Record(plan, Clock(), checkpoint), plan)


def register(root: typer.Typer) -> None:
    root.command()(check)
