"""The commands on groups, with the one that gives a group's tubes their policies."""

from typing import Annotated

import typer

from fms_app.cli import options as opt
from fms_app.cli import output
from fms_app.cli.inventory.groups import Name, commands, group
from fms_app.registry.options import PREVENTIVE, RISK_HELP
from fms_app.services.settings import typed

__all__ = ["commands"]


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
