"""Commands on groups of tubes."""

from typing import TYPE_CHECKING, Annotated, Literal

import typer

from fms_app.cli import options as opt
from fms_app.cli import output
from fms_app.errors import InputError
from fms_app.language import tr

if TYPE_CHECKING:
    from fms_app.services.inventory.groups import Group

commands = typer.Typer()
group = typer.Typer(help="Make and order the groups of tubes that share a budget.", no_args_is_help=True)
commands.add_typer(group, name="group")

Name = Annotated[str, typer.Argument(help="The group's name.", metavar="NAME")]
_LENGTHS: opt.Options = {
    "longer_than": (Annotated[float | None, typer.Option(help="Only tubes longer than this.", metavar="METRES")], None),
    "up_to": (Annotated[float | None, typer.Option(help="Only tubes up to this length.", metavar="METRES")], None),
}
Year = Annotated[int | None, typer.Option(help="A fiscal year; left out, it follows from the records.", metavar="YEAR")]


def _selected(context: typer.Context, within: str | None = None) -> list[int]:
    from fms_app.services.inventory.groups import tubes_in

    selection = opt.selection(context)
    if within and not selection.places:
        raise InputError(tr("Say which tubes, with --facility, --route or --office."))
    lengths = context.params.get("longer_than"), context.params.get("up_to")
    return tubes_in(opt.database(context), selection.model_copy(update={"group": within}), *lengths)


def _print(groups: list["Group"], as_json: bool) -> None:
    from fms_app.presentation.inventory.groups import groups_table

    if as_json:
        output.print_json({"groups": [{"name": each.name, "tubes": len(each.tube_ids)} for each in groups]})
    else:
        output.print_table(groups_table(groups))


@group.command("list")
def list_(context: typer.Context, as_json: opt.Json = False) -> None:
    """List the groups."""
    from fms_app.services.inventory.groups import list_groups

    _print(list_groups(opt.database(context)), as_json)


@group.command()
def show(
    context: typer.Context,
    name: Name,
    kind: opt.Kind = None,
    pdf: opt.Pdf = None,
    xlsx: opt.Xlsx = None,
    as_json: opt.Json = False,
) -> None:
    """Show a group's tubes, each with its model, policy and next dates."""
    from fms_app.presentation.inventory.groups import document
    from fms_app.services.inventory.members import members
    from fms_app.services.tubes.selected import load_tubes

    found, _ = load_tubes(opt.database(context), opt.settings(context, selection={"group": name}))
    output.deliver(
        context, lambda: {"name": name, "tubes": [each.to_json() for each in members(found)]}, document(found)
    )


@group.command()
@opt.also(opt.TUBES, _LENGTHS)
def create(context: typer.Context, name: Name, as_json: opt.Json = False) -> None:
    """Make a group of the selected tubes; of all of them, if there is no selection."""
    from fms_app.services.inventory.groups import create_group

    _print([create_group(opt.database(context), name, _selected(context))], as_json)


@group.command()
@opt.also(opt.only("office", "route"))
def divide(
    context: typer.Context,
    by: Annotated[Literal["office", "route", "length"], typer.Argument(help="What to divide the tubes by.")],
    bound: Annotated[
        list[float] | None,
        typer.Option(
            help="Where to divide lengths: 500, 1000 and 3000 unless given. Repeatable.", metavar="METRES", min=1
        ),
    ] = None,
    as_json: opt.Json = False,
) -> None:
    """Make one group for each office, route or band of length."""
    from fms_app.services.inventory import groups

    _print(
        groups.divide(opt.database(context), by, opt.selection(context), bound or groups.LENGTH_BOUNDS),
        as_json,
    )


@group.command()
@opt.also(opt.TUBES, _LENGTHS)
def add(context: typer.Context, name: Name, as_json: opt.Json = False) -> None:
    """Add the selected tubes at the end of a group."""
    from fms_app.services.inventory.groups import add_tubes

    _print([add_tubes(opt.database(context), name, _selected(context))], as_json)


@group.command()
@opt.also(opt.TUBES)
def remove(context: typer.Context, name: Name, as_json: opt.Json = False) -> None:
    """Take the selected tubes out of a group."""
    from fms_app.services.inventory.groups import remove_tubes

    _print([remove_tubes(opt.database(context), name, _selected(context, name))], as_json)


@group.command()
@opt.also(opt.TUBES)
def move(
    context: typer.Context,
    name: Name,
    position: Annotated[int, typer.Argument(help="The new place, from 1.", min=1)],
    as_json: opt.Json = False,
) -> None:
    """Move the selected tubes within a group; with no selection, move the group among the groups."""
    from fms_app.services.inventory import groups

    database = opt.database(context)
    if opt.selection(context).places:
        groups.move_tubes(database, name, _selected(context, name), position)
    else:
        groups.move_group(database, name, position)
    _print(groups.list_groups(database), as_json)


@group.command()
@opt.also(opt.only("facility", "route", "direction", "kind"))
def dates(
    context: typer.Context, name: Name, next_visit: Year = None, next_renewal: Year = None, as_json: opt.Json = False
) -> None:
    """Fix the year of the selected tubes' next visit or block renewal."""
    from fms_app.services.tubes.pins import fix_dates

    tubes = _selected(context, name)
    fix_dates(opt.database(context), opt.selection(context).kind, tubes, next_visit, next_renewal)
    output.conclude(as_json, {"tubes": len(tubes)}, tr("The dates were set."))


@group.command()
def rename(
    context: typer.Context,
    name: Name,
    new_name: Annotated[str, typer.Argument(help="Its new name.")],
    as_json: opt.Json = False,
) -> None:
    """Rename a group."""
    from fms_app.services.inventory.groups import rename_group

    _print([rename_group(opt.database(context), name, new_name)], as_json)


@group.command()
def delete(context: typer.Context, name: Name, as_json: opt.Json = False) -> None:
    """Delete a group. Its tubes and their policies stay."""
    from fms_app.services.inventory.groups import delete_group

    delete_group(opt.database(context), name)
    output.conclude(as_json, {"name": name}, tr("Deleted the group {name!r}.", name=name))
