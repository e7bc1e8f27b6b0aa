"""Commands that keep the inventory by hand."""

from typing import TYPE_CHECKING, Annotated, Literal

import typer

from fms_app.cli import options as opt
from fms_app.cli import output
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.services.settings import typed

if TYPE_CHECKING:
    from fms_app.services.inventory.browsing import Entry
    from fms_app.services.inventory.deleting import Deletion

commands = typer.Typer()
inventory = typer.Typer(help="Search, add, edit, merge and delete the entries of the inventory.", no_args_is_help=True)
kinds = typer.Typer(help="List, add, rename and delete the kinds of asset.", no_args_is_help=True)
commands.add_typer(inventory, name="inventory")
commands.add_typer(kinds, name="kind")

Level = Annotated[
    Literal["office", "route", "facility", "tube", "asset", "inspection", "work"],
    typer.Argument(help="What sort of entry."),
]
Values = Annotated[list[str], typer.Argument(help="Columns as in a file, such as number=12.", metavar="NAME=VALUE...")]
Number = Annotated[str | None, typer.Option(help="The asset's number.", metavar="NUMBER")]
Lane = Annotated[str | None, typer.Option(help="The asset's lane.")]
Day = Annotated[str | None, typer.Option("--date", help="The record's date.", metavar="DATE")]
Work = Annotated[str | None, typer.Option(help="The work's name.")]
Yes = Annotated[bool, typer.Option("--yes", help="Really delete. Without it, only say what would go.")]
KindName = Annotated[str, typer.Argument(help="The kind's name.", metavar="NAME")]


_ENTRY: opt.Options = {"number": (Number, None), "lane": (Lane, None), "day": (Day, None), "work": (Work, None)}


def _named(context: typer.Context) -> "Entry":
    from fms_app.services.inventory.browsing import Query, find_entry

    given, day = context.params, typed.day(context.params.get("day"), "--date")
    where = (opt.database(context), given["level"], opt.selection(context))
    return find_entry(*where, given["number"], given["lane"], Query(since=day, until=day), given.get("work"))


def _require_yes(yes: bool, deletion: "Deletion") -> None:
    from fms_app.presentation.inventory.entries import deletion_text

    if not yes:
        raise InputError(f"{deletion_text(deletion)} {tr('Add --yes to go ahead.')}")


@inventory.command("list")
@opt.also(opt.PLACE)
def list_(
    context: typer.Context,
    level: Level,
    search: Annotated[str, typer.Option(help="Words in names, numbers, attributes or notes.", metavar="TEXT")] = "",
    grade: Annotated[str | None, typer.Option(help="Only inspections that found this grade.", metavar="GRADE")] = None,
    since: Annotated[str | None, typer.Option(help="Only records from this date on.", metavar="DATE")] = None,
    until: Annotated[str | None, typer.Option(help="Only records up to this date.", metavar="DATE")] = None,
    page: Annotated[int, typer.Option(help="The page to show. Each has 500 entries.", min=1, max=10**9)] = 1,
    as_json: opt.Json = False,
) -> None:
    """List entries, a page at a time."""
    from fms_app.presentation.inventory.entries import page_table, page_text
    from fms_app.services.inventory.browsing import PAGE_SIZE, Query, browse

    query = Query(search, grade=grade, since=typed.day(since, "--since"), until=typed.day(until, "--until"))
    found = browse(opt.database(context), level, opt.selection(context), query, (page - 1) * PAGE_SIZE)
    if not as_json:
        output.print_table(page_table(found))
    output.conclude(as_json, found.to_json(), page_text(found))


@inventory.command()
def add(context: typer.Context, level: Level, values: Values, kind: opt.Kind = None, as_json: opt.Json = False) -> None:
    """Add an entry; or for assets, a range such as number=1~200."""
    from fms_app.services.inventory.editing import add_entry

    added = add_entry(opt.database(context), level, opt.selection(context).kind, typed.pairs(values))
    output.conclude(as_json, {"added": added}, tr("Added: {count:,}.", count=added))


@inventory.command()
@opt.also(_ENTRY, opt.TUBES, opt.only("kind"))
def edit(context: typer.Context, level: Level, values: Values, as_json: opt.Json = False) -> None:
    """Change the one entry that the options name. An empty value clears a field."""
    from fms_app.services.inventory.editing import edit_entry

    edit_entry(opt.database(context), _named(context), opt.selection(context).kind, typed.pairs(values))
    output.conclude(as_json, {"edited": 1}, tr("The change was saved."))


@inventory.command()
@opt.also(_ENTRY, opt.TUBES, opt.only("kind"))
def delete(context: typer.Context, level: Level, yes: Yes = False, as_json: opt.Json = False) -> None:
    """Delete the one entry that the options name, with all that it holds. `fms undo` brings it back."""
    from fms_app.language import sentences
    from fms_app.presentation.inventory.entries import deleted_text
    from fms_app.services.inventory.deleting import consequences, delete_entries

    database, entry = opt.database(context), _named(context)
    _require_yes(yes, consequences(database, [entry]))
    deleted = delete_entries(database, [entry])
    said = sentences(deleted_text(deleted), tr("`fms undo` brings it back."))
    output.conclude(as_json, {"deleted": deleted.counts}, said)


@inventory.command()
@opt.also({name: _ENTRY[name] for name in ("number", "lane")}, opt.TUBES, opt.only("kind"))
def merge(
    context: typer.Context,
    level: Annotated[Literal["facility", "tube", "asset"], typer.Argument(help="What sort of entry to merge.")],
    into: Annotated[
        list[str],
        typer.Argument(
            help="The entry to keep, named by what differs, such as facility=Aoba or number=12.",
            metavar="NAME=VALUE...",
        ),
    ],
    conflicts: Annotated[
        Literal["stop", "keep", "replace"],
        typer.Option(help="Where their records disagree: stop, keep those of the entry that stays, or replace them."),
    ] = "stop",
    yes: Annotated[bool, typer.Option("--yes", help="Really merge. Without it, only say what would happen.")] = False,
    as_json: opt.Json = False,
) -> None:
    """Merge the entry that the options name into another that is really the same. `fms undo` parts them again."""
    from fms_app.presentation.inventory.entries import merge_text, merged_text
    from fms_app.services.inventory.duplicates import find_other, merge_entries

    database, gone = opt.database(context), _named(context)
    kept = find_other(database, gone, opt.selection(context).kind, typed.pairs(into))
    merged = merge_entries(database, gone, kept, conflicts, dry_run=not yes)
    if not yes:
        raise InputError(f"{merge_text(merged)} {tr('Add --yes to go ahead.')}")
    output.conclude(as_json, {"into": merged.kept, "gains": vars(merged.gains)}, merged_text(merged))


@kinds.command("list")
def list_kinds(context: typer.Context, as_json: opt.Json = False) -> None:
    """List the kinds."""
    from fms_app.presentation.inventory.entries import kinds_table
    from fms_app.services.selection import contents

    found = contents(opt.database(context))
    if as_json:
        output.print_json({"kinds": [{"name": kind.name, "grades": kind.grades} for kind in found.kinds]})
    else:
        output.print_table(kinds_table(found))


@kinds.command("add")
def add_kind(
    context: typer.Context,
    name: KindName,
    grades: Annotated[str, typer.Option(help="Its grades, best first.", metavar="A,B,...")],
    as_json: opt.Json = False,
) -> None:
    """Define a kind of asset with its own grades."""
    from fms_app.services.inventory import kinds

    kinds.add_kind(opt.database(context), name, grades.split(","))
    list_kinds(context, as_json)


@kinds.command("rename")
def rename_kind(
    context: typer.Context,
    name: KindName,
    new_name: Annotated[str, typer.Argument(help="Its new name.")],
    as_json: opt.Json = False,
) -> None:
    """Rename one of the office's own kinds."""
    from fms_app.services.inventory import kinds

    kinds.rename_kind(opt.database(context), name, new_name)
    list_kinds(context, as_json)


@kinds.command("delete")
def delete_kind(context: typer.Context, name: KindName, yes: Yes = False, as_json: opt.Json = False) -> None:
    """Delete one of the office's own kinds, with its assets. `fms undo` brings it back."""
    from fms_app.services.inventory import deleting

    _require_yes(yes, deleting.kind_consequences(opt.database(context), name))
    deleting.delete_kind(opt.database(context), name)
    list_kinds(context, as_json)
