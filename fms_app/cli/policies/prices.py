"""The command on the office's prices."""

import json
from pathlib import Path
from typing import Annotated

import typer

from fms_app.cli import options as opt
from fms_app.cli import output
from fms_app.language import tr

commands = typer.Typer()


@commands.command()
def prices(
    context: typer.Context,
    save: Annotated[Path | None, typer.Option(help="Store this settings file's values.", metavar="FILE")] = None,
    kind: opt.Kind = None,
    as_json: opt.Json = False,
) -> None:
    """Print the office's prices, repair methods and search range as a settings file, or change them."""
    from fms_app.services import prices as service
    from fms_app.services.settings.files import checked, read_settings

    settings, database = opt.settings(context), opt.database(context)
    if save:
        file = read_settings(save)
        settings = settings.over(file).over(checked({"selection": file.prices.model_dump(exclude_none=True)}))
        service.save_prices(database, settings)
        output.warn(tr("The prices were saved."))
        if file.search.preventive:
            output.warn(tr("preventive = true is not kept with the prices. Give --preventive to each command."))
    if as_json:
        stored = service.load_prices(database, settings.selection.kind)
        output.print_json(json.loads(stored.model_dump_json(include=set(service.STORED_SECTIONS))))
    else:
        print(service.printed_prices(database, settings.selection.kind), end="")
