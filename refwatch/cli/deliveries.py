"""deliveries: the queues, what was set aside, and sending it again."""

from typing import Annotated

import typer

from refwatch.cli.common import DEFAULT_CONFIG, ConfigOption, JsonOption, open_record, print_json, print_table, say

app = typer.Typer()

DestinationArgument = Annotated[
    str | None, typer.Argument(help="Only this one: a hook's name, influxdb or forward.", show_default=False)
]
_SHOWN_CHARACTERS = 100


@app.callback(invoke_without_command=True)
def deliveries(context: typer.Context, config: ConfigOption = DEFAULT_CONFIG, as_json: JsonOption = False) -> None:
    """Show each destination's queue, or list what was set aside and send it again."""
    if context.invoked_subcommand:
        context.default_map = {context.invoked_subcommand: {"config": config, "as_json": as_json}}
        return
    from adapters.storage import outbox
    from refwatch.views.deliveries import delivery_documents

    database = open_record(config)[1]
    troubles = database.read(lambda db: {name: outbox.trouble(db, name) for name in outbox.destinations(db)})
    causes = {name: trouble.cause if trouble else None for name, trouble in troubles.items()}
    found = database.read(lambda db: delivery_documents(db, causes))
    if as_json:
        print_json({"deliveries": found})
    elif found:
        rows = ([d["name"], f"{d['waiting']:,}", f"{d['rejected']:,}", d["trouble"] or ""] for d in found)
        print_table(["Destination", "Waiting", "Set aside", "Trouble"], rows)
    else:
        say("The config has no hook, no InfluxDB and no centre.")


@app.command()
def rejected(
    destination: DestinationArgument = None,
    before: Annotated[int | None, typer.Option(metavar="ID", min=1, max=2**62, help="Only older items.")] = None,
    config: ConfigOption = DEFAULT_CONFIG,
    as_json: JsonOption = False,
) -> None:
    """List what was set aside, newest first, up to 1,000 items."""
    from adapters.storage import set_aside
    from collector.clock import spoken_time

    database = open_record(config)[1]
    found = database.read(lambda db: set_aside.page(db, destination, before))
    if as_json:
        print_json({"rejected": [item.as_json() for item in found]})
    elif found:
        rows = ([str(i.id), i.destination, spoken_time(i.time), i.gist[:_SHOWN_CHARACTERS], i.reason] for i in found)
        print_table(["ID", "Destination", "When", "What", "Why"], rows)
        if len(found) == set_aside.PAGE:
            say(f"For older ones, add --before {found[-1].id}.")
    else:
        say("Nothing is set aside.")


@app.command()
def resend(
    destination: DestinationArgument = None,
    ids: Annotated[list[int] | None, typer.Option("--id", help="Only this item. May be repeated.")] = None,
    config: ConfigOption = DEFAULT_CONFIG,
    as_json: JsonOption = False,
) -> None:
    """Put what was set aside back in its queue."""
    from adapters.storage import set_aside
    from estimator.wording import counted
    from refwatch.history.corrections import at_the_terminal

    database = open_record(config)[1]
    act = at_the_terminal("")
    count = database.write(lambda db: set_aside.resend(db, destination, ids or None, act))
    if as_json:
        print_json({"queued": count})
    else:
        say(f"Queued {counted(count, 'item')} again, for the daemon to send." if count else "Nothing is set aside.")


def register(root: typer.Typer) -> None:
    root.add_typer(app, name="deliveries")
