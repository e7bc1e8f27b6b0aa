"""Commands on files: import, undo, profiles, templates and export."""

import sys
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from fms_app.cli import options as opt
from fms_app.cli import output
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.services.settings import typed

commands = typer.Typer()
_MOST_REJECTIONS_PRINTED = 1000


@commands.command("import")
def import_(
    context: typer.Context,
    files: Annotated[list[Path], typer.Argument(help="CSV, TSV or Excel files.", metavar="FILE...")],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Say what would happen, and change nothing.")] = False,
    skip_bad_rows: Annotated[
        bool, typer.Option("--skip-bad-rows", help="Import the good rows, and leave out the bad.")
    ] = False,
    conflicts: Annotated[
        Literal["stop", "keep", "replace"],
        typer.Option(help="Where a file disagrees with the records: stop, keep the records, or replace them."),
    ] = "stop",
    rejected: Annotated[
        Path | None, typer.Option(help="Save the bad rows, to mend and import.", metavar="FILE")
    ] = None,
    profile: Annotated[
        str | None,
        typer.Option(help="How to read the files: a profile in a TOML file, or a saved one.", metavar="FILE|NAME"),
    ] = None,
    save_profile: Annotated[
        str | None, typer.Option(help="Save these options as a profile with this name.", metavar="NAME")
    ] = None,
    sheet: opt.Sheet = None,
    header_row: Annotated[
        int | None, typer.Option(help="The row that has the headings; detected unless given.", metavar="ROW")
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(
            help="The file's heading for one of FMS's columns, such as date=When. Repeatable.", metavar="NAME=HEADING"
        ),
    ] = None,
    constant: Annotated[
        list[str] | None,
        typer.Option(help="A value for every row, such as facility=Aoba. Repeatable.", metavar="NAME=VALUE"),
    ] = None,
    ignore: Annotated[
        list[str] | None, typer.Option(help="A column to leave out. Repeatable.", metavar="HEADING")
    ] = None,
    grade: Annotated[
        list[str] | None, typer.Option(help="The grade that a word or sign means. Repeatable.", metavar="WORD=GRADE")
    ] = None,
    tunnel: Annotated[
        list[str] | None,
        typer.Option(help="A tunnel's name in the file, and its name in the ledger. Repeatable.", metavar="NAME=KNOWN"),
    ] = None,
    unlisted: Annotated[
        str | None, typer.Option(help="For a list of defects: the grade of the tube's other assets.", metavar="GRADE")
    ] = None,
    kind: opt.Kind = None,
    encoding: opt.Encoding = None,
    date_format: Annotated[
        str | None, typer.Option(help="How the file writes dates, such as %d/%m/%Y.", metavar="FORMAT")
    ] = None,
    decimal: opt.Decimal = None,
    as_json: opt.Json = False,
) -> None:
    """Import ledgers, inspections or works. A bad row stops it all, and importing a file twice does no harm."""
    from fms_app.importing.profile import Profile
    from fms_app.importing.vocabulary.headings import column_named
    from fms_app.presentation.inventory import imports
    from fms_app.services.inventory.imports import profiles
    from fms_app.services.inventory.imports.importer import ImportOptions, import_files
    from fms_app.services.settings.files import validated

    database = opt.database(context)
    values: dict[str, Any] = (profiles.find_profile(database, profile) if profile else Profile()).model_dump()
    flags = ("sheet", "header_row", "kind", "encoding", "date_format", "decimal", "unlisted")
    values |= {name: context.params[name] for name in flags if context.params[name] is not None}
    for key, pairs in (("columns", column), ("constants", constant)):
        values[key] |= {column_named(name) or name: text for name, text in typed.pairs(pairs).items()}
    values["ignore"] += tuple(ignore or ())
    values["grades"] |= typed.pairs(grade)
    values["tunnels"] |= typed.pairs(tunnel)
    answers = validated(Profile, values)
    for path in files if profile is None and profiles.saved_profiles(database) else ():
        if fitting := profiles.survey(database, path).fitting:
            output.warn(
                tr("The saved profile {name!r} fits {file}. To use it, add --profile.", name=fitting, file=path.name)
            )
    with output.progress_bar(tr("Importing")) as progress:
        result = import_files(database, files, ImportOptions([answers], dry_run, skip_bad_rows, conflicts), progress)
    for line in (*result.warnings, *map(str, result.rejected[:_MOST_REJECTIONS_PRINTED])):
        output.warn(line)
    if (more := len(result.rejected) - _MOST_REJECTIONS_PRINTED) > 0:
        output.warn(tr("… and {more:,} more. --json lists them all.", more=more))
    if as_json:
        output.print_json(result.to_json())
    for path in imports.save_rejected(result, rejected) if rejected else ():
        output.warn(tr("Wrote {file}.", file=path))
    if result.refused:
        raise InputError(imports.headline(result))
    if save_profile is not None:
        output.warn(
            tr("Saved the profile {name!r}.", name=profiles.save_profile(database, save_profile, answers, files[0]))
        )
    if not as_json:
        output.say(imports.headline(result))
        for file in imports.differently_read(result):
            output.print_table(imports.columns_table(file))


@commands.command()
def undo(
    context: typer.Context,
    run: Annotated[int | None, typer.Argument(help="Its number in `fms history`; otherwise the latest.")] = None,
    as_json: opt.Json = False,
) -> None:
    """Undo an import, a merge or a deletion as a whole."""
    from fms_app.presentation.inventory.entries import undone_text
    from fms_app.services.inventory.undo import undo_change

    undone = undo_change(opt.database(context), run)
    values = {"run": undone.run.id, "action": undone.run.action, "not_rejoined": undone.gone, "kept_tubes": undone.kept}
    output.conclude(as_json, values, undone_text(undone))


@commands.command("profiles")
def list_profiles(
    context: typer.Context,
    delete: Annotated[str | None, typer.Option(help="Delete this profile.", metavar="NAME")] = None,
    as_json: opt.Json = False,
) -> None:
    """Print the saved import profiles."""
    from fms_app.services.inventory.imports import profiles

    if delete is not None:
        profiles.delete_profile(opt.database(context), delete)
    saved = profiles.saved_profiles(opt.database(context))
    values = {name: each.model_dump(exclude_defaults=True) for name, each in saved.items()}
    output.conclude(
        as_json,
        {"profiles": values},
        "\n".join(f"# {name}\n{profiles.profile_text(each)}" for name, each in saved.items()),
    )


@commands.command()
def templates(
    folder: Annotated[Path, typer.Argument(help="Where to put them.")] = Path(), as_json: opt.Json = False
) -> None:
    """Write blank files for a ledger, inspections and works."""
    from fms_app.services.inventory.imports.profiles import copy_templates

    files = list(map(str, copy_templates(folder)))
    output.conclude(as_json, {"files": files}, "\n".join(files))


@commands.command()
@opt.also(opt.PLACE)
def export(
    context: typer.Context,
    part: Annotated[
        Literal["ledger", "inspections", "works", "all"],
        typer.Argument(help="What to write. `all` is all three, for every kind of asset."),
    ],
    where: opt.Where = None,
    path: Annotated[Path | None, typer.Option("--output", help="A .csv or .xlsx file.", metavar="FILE")] = None,
    as_json: opt.Json = False,
) -> None:
    """Write records in a form that `import` reads back; as CSV on standard output unless told otherwise."""
    from fms_app.presentation.spreadsheets import export_table, save_tables, write_csv
    from fms_app.services.inventory import exports

    if part == "all" and not (path or as_json):
        raise InputError(tr("`export all` makes three tables. Name a file for them with --output."))
    parts = exports.export_parts(opt.database(context), opt.selection(context), part)
    for written in save_tables(list(map(export_table, parts)), path) if path else ():
        output.warn(tr("Wrote {file}.", file=written))
    if as_json:
        output.print_json(
            {each.part: each.to_json()["rows"] for each in parts} if part == "all" else parts[0].to_json()
        )
    elif not path:
        write_csv(export_table(parts[0]), sys.stdout, "\n")
