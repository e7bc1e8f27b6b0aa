"""The command that shows the condition."""

from typing import Annotated

import typer

from fms_app.cli import options as opt
from fms_app.cli import output
from fms_app.services.settings import typed

commands = typer.Typer()


@commands.command()
@opt.also(opt.PLACE, opt.OUTPUT)
def overview(
    context: typer.Context,
    where: opt.Where = None,
    as_of: Annotated[str | None, typer.Option(help="The condition on this date.", metavar="DATE")] = None,
    compare_with: Annotated[str | None, typer.Option(help="Another date to show beside it.", metavar="DATE")] = None,
) -> None:
    """Show the share of each grade, and rank the tunnels."""
    from fms_app.presentation.inventory import condition
    from fms_app.services.inventory import overview as service
    from fms_app.services.records import load_records

    dates = typed.day(as_of, "--as-of"), typed.day(compare_with, "--compare-with")
    selection, database = opt.selection(context), opt.database(context)
    result = service.flagged(database, service.overview(load_records(database, selection), *dates))
    output.deliver(context, result.to_json, condition.document(result))
