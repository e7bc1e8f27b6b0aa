"""Commands on the records: import, export, overview and history."""

import sys
from datetime import UTC
from pathlib import Path
from typing import Annotated, Literal

import typer

from fms_app.cli import options as opt
from fms_app.cli import output
from fms_app.errors import InputError
from fms_app.language import tr

commands = typer.Typer()
_MOST_REJECTIONS_PRINTED = 1000


@commands.command("import")
def import_(
    context: typer.Context,
    files: Annotated[list[Path], typer.Argument(help="Ledgers, inspections or works.", metavar="FILE...")],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Say what would happen, and change nothing.")] = False,
    skip_bad_rows: Annotated[bool, typer.Option("--skip-bad-rows", help="Take the good rows anyway.")] = False,
    conflicts: Annotated[
        Literal["stop", "keep", "replace"], typer.Option(help="Where a file disagrees with the records.")
    ] = "stop",
    encoding: opt.Encoding = None,
    date_format: Annotated[str | None, typer.Option(help="Such as %d/%m/%Y.", metavar="FORMAT")] = None,
    decimal: opt.Decimal = None,
    as_json: opt.Json = False,
) -> None:
    """Import CSV files: all or nothing, and repeatable."""
    from fms_app.importing.rows import ReadOptions
    from fms_app.presentation import imports
    from fms_app.services.imports.importer import ImportOptions, import_files

    options = ImportOptions(ReadOptions(encoding, date_format, decimal), dry_run, skip_bad_rows, conflicts)
    with output.progress_bar(tr("Importing")) as progress:
        result = import_files(opt.database(context), files, options, progress)
    for line in (*result.warnings, *map(str, result.rejected[:_MOST_REJECTIONS_PRINTED])):
        output.warn(line)
    if (more := len(result.rejected) - _MOST_REJECTIONS_PRINTED) > 0:
        output.warn(tr("… and {more:,} more. --json lists them all.", more=more))
    if as_json:
        output.print_json(result.to_json())
    if result.refused:
        raise InputError(imports.headline(result))
    if not as_json:
        output.say(imports.headline(result))
        for file in result.files:
            output.print_table(imports.columns_table(file))


@commands.command()
def export(
    context: typer.Context,
    part: Annotated[Literal["ledger", "inspections", "works"], typer.Argument(help="What to export.")],
    group: opt.Group = None,
    office: opt.Office = None,
    route: opt.Route = None,
    facility: opt.Facility = None,
    direction: opt.Direction = None,
    kind: opt.Kind = None,
    where: opt.Where = None,
    path: Annotated[Path | None, typer.Option("--output", help="A .csv or .xlsx file.", metavar="FILE")] = None,
    as_json: opt.Json = False,
) -> None:
    """Write records in a form that `import` reads back; as CSV on standard output unless told otherwise."""
    from fms_app.presentation.inventory import export_table, save_table, write_csv
    from fms_app.services import exports
    from fms_app.services.records import load_records

    result = exports.export(load_records(opt.database(context), opt.settings(context).selection), part)
    if path:
        save_table(export_table(result), path)
        output.warn(tr("Wrote {file}.", file=path))
    if as_json:
        output.print_json(result.to_json())
    elif not path:
        write_csv(export_table(result), sys.stdout, "\n")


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
    result = service.overview(load_records(opt.database(context), opt.settings(context).selection), *dates)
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
