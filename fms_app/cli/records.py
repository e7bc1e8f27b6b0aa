"""Commands on the records: overview and history."""

from datetime import UTC
from typing import Annotated

import typer

from fms_app.cli import options as opt
from fms_app.cli import output
from fms_app.language import tr

commands = typer.Typer()


@commands.command()
def overview(
    context: typer.Context,
    group: opt.Group = None,
    office: opt.Office = None,
    route: opt.Route = None,
    facility: opt.Facility = None,
    direction: opt.Direction = None,
    kind: opt.Kind = None,
    where: opt.Where = None,
    as_of: Annotated[str | None, typer.Option(help="The condition on this date.", metavar="DATE")] = None,
    compare_with: Annotated[str | None, typer.Option(help="Another date to show beside it.", metavar="DATE")] = None,
    settings_file: opt.SettingsFile = None,
    pdf: opt.Pdf = None,
    xlsx: opt.Xlsx = None,
    chart: opt.ChartFile = None,
    as_json: opt.Json = False,
) -> None:
    """Show the share of each grade, and rank the tunnels."""
    from fms_app.presentation import condition
    from fms_app.services import overview as service
    from fms_app.services.records import load_records

    dates = opt.day(as_of, "--as-of"), opt.day(compare_with, "--compare-with")
    selection, database = opt.settings(context).selection, opt.database(context)
    result = service.flagged(database, service.overview(load_records(database, selection), *dates))
    output.deliver(context, result.to_json, lambda: condition.document(result))


@commands.command()
def history(
    context: typer.Context,
    run: Annotated[int | None, typer.Argument(help="Print this run's settings, to give to --settings.")] = None,
    as_json: opt.Json = False,
) -> None:
    """List the stored runs, or print the settings of one."""
    from fms_app.presentation.content import Column, Table
    from fms_app.services.runs import Run, find_run, list_runs

    def as_values(each: Run) -> dict[str, object]:
        values = each._asdict() | {"time": each.time.replace(tzinfo=UTC).isoformat(timespec="seconds")}
        return {"user" if key == "user_name" else key: value for key, value in values.items()}

    if run is not None:
        found, result = find_run(opt.database(context), run)
        if as_json:
            output.print_json(as_values(found) | {"result": result})
        else:
            print(found.settings, end="")
        return
    runs = list_runs(opt.database(context))
    if as_json:
        output.print_json({"runs": list(map(as_values, runs))})
        return
    columns = [Column(tr("No."), "d"), *map(Column, (tr("Time"), tr("User"), tr("Action"), tr("Subject")))]
    rows = [
        [r.id, f"{r.time.replace(tzinfo=UTC).astimezone():%Y-%m-%d %H:%M}", r.user_name, r.action, r.subject]
        for r in runs
    ]
    output.print_table(Table(tr("History"), columns, rows))
