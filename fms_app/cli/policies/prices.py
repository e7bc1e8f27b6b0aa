"""Commands on the office's prices, and on giving a group's tubes their policies."""

import json
from pathlib import Path
from typing import Annotated

import typer

from fms_app.cli import options as opt
from fms_app.cli import output
from fms_app.cli.inventory.groups import Name, group
from fms_app.language import tr
from fms_app.registry import options as typed
from fms_app.registry.options import PREVENTIVE, RISK_HELP

commands = typer.Typer()


@commands.command()
def prices(
    context: typer.Context,
    save: Annotated[Path | None, typer.Option(help="Store this settings file's values.", metavar="FILE")] = None,
    kind: opt.Kind = None,
    as_json: opt.Json = False,
) -> None:
    """Print the office's stored prices, methods and search as a settings file, or change them."""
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


@group.command()
def adopt(
    context: typer.Context,
    name: Name,
    risk_limit: Annotated[str | None, typer.Option(help=RISK_HELP, metavar="SHARE")] = None,
    preventive: Annotated[bool | None, typer.Option(PREVENTIVE.flag, help=PREVENTIVE.help)] = None,
    kind: opt.Kind = None,
    settings_file: opt.SettingsFile = None,
    as_json: opt.Json = False,
) -> None:
    """Give each tube that has no policy its cheapest one within a risk limit."""
    from fms_app.presentation.policies.luminaires import group_adoption_text
    from fms_app.services.policies.adoption import adopt_where_lacking

    search = {"risk_limit": typed.share(risk_limit), "preventive": preventive}
    settings = opt.settings(context, selection={"group": name, "kind": kind}, search=search)
    done = adopt_where_lacking(opt.database(context), settings)
    for warning in done.result.warnings if done else ():
        output.warn(warning)
    counts = {"adopted": len(done.adopted), "unmet": len(done.unmet)} if done else {"adopted": 0, "unmet": 0}
    saving = done.result.saving if done else None
    output.conclude(as_json, counts | {"saving": saving and saving.to_json()}, group_adoption_text(done))
