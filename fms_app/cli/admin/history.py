"""The command that looks back at stored runs."""

from typing import Annotated

import typer

from fms_app.cli import options as opt
from fms_app.cli import output
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.registry import BY_ACTION, TITLES

commands = typer.Typer()


@commands.command()
def history(
    context: typer.Context,
    run: Annotated[
        int | None,
        typer.Argument(help="A run's number. Given alone, it prints the run's settings, as a file for --settings."),
    ] = None,
    show: Annotated[bool, typer.Option("--show", help="Show the run as it was.")] = False,
    compare: Annotated[int | None, typer.Option(help="Show how another run differs.", metavar="RUN")] = None,
    again: Annotated[bool, typer.Option("--again", help="Run it again on today's records.")] = False,
    search: Annotated[str, typer.Option(help="List only runs with these words.", metavar="WORDS")] = "",
    pdf: opt.Pdf = None,
    xlsx: opt.Xlsx = None,
    as_json: opt.Json = False,
) -> None:
    """List the stored runs and changes; or show, compare or repeat one."""
    from fms_app.presentation.admin import history as view
    from fms_app.services.admin.history import differences, find_run, list_runs, run_json

    database, shown = opt.database(context), show or pdf or xlsx
    if run is None:
        if shown or again or compare is not None:
            raise InputError(tr("Give the number of a run. `fms history` lists them."))
        runs = list_runs(database, search)
        output.print_json({"runs": list(map(run_json, runs))}) if as_json else output.print_table(
            view.runs_table(runs, TITLES)
        )
        return
    stored = find_run(database, run)
    if again:
        if stored.run.action not in BY_ACTION:
            raise InputError(tr("Run {run} is a change, not an analysis, so it cannot be run again.", run=run))
        with output.progress_bar(tr("Running")) as progress:
            result, document, _ = BY_ACTION[stored.run.action].run_and_store(database, stored.run_settings, progress)
        output.deliver(context, result.to_json, document)
    elif compare is not None:
        other = find_run(database, compare)
        pairs = {"settings": (stored.settings, other.settings), "results": (stored.values, other.values)}
        found = {
            name: [{"key": k, "first": _plain(a), "second": _plain(b)} for k, a, b in differences(*each)]
            for name, each in pairs.items()
        }
        output.deliver(context, lambda: found, view.comparison(stored, other, TITLES))
    elif shown or as_json:
        part = "excerpts" if (entry := BY_ACTION.get(stored.run.action)) and entry.terminal != "tables" else "tables"
        output.deliver(context, stored.to_json, view.document(stored, TITLES), part)
    else:
        output.warn(view.description(stored, TITLES))
        print(stored.run.settings, end="")


def _plain(value: object) -> object:
    """Settings hold dates and infinite bounds, which JSON does not."""
    if isinstance(value, list):
        return list(map(_plain, value))
    return None if value == float("inf") else value if isinstance(value, str | int | float | None) else str(value)
