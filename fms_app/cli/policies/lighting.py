"""Commands on lamp policies and lighting schedules. They join `optimise`."""

from typing import Annotated, Any, Literal

import typer

from fms_app.cli import options as opt
from fms_app.cli import output
from fms_app.language import tr

commands = typer.Typer()

LampType = Annotated[
    Literal["low-pressure", "high-pressure", "fluorescent"] | None,
    typer.Option(help="With --circuit, chooses the lamp's preset."),
]
Circuit = Annotated[
    Literal["day", "night", "late-night", "emergency", "sunny-1", "sunny-2", "cloudy-1", "cloudy-2"] | None,
    typer.Option(help="It gives the hours lit a day."),
]
Adopt = Annotated[bool, typer.Option("--adopt", help="Give each selected tube its own best.")]


def _share(help_text: str) -> Any:
    return typer.Option(help=help_text, metavar="SHARE")


@commands.command()
@opt.also(opt.PLACE, opt.OUTPUT)
def lamps(
    context: typer.Context,
    model: opt.Model = None,
    lamp_type: LampType = None,
    circuit: Circuit = None,
    risk_limit: Annotated[str | None, _share("The share dark, such as 0.1 or 10%.")] = None,
    cost_limit: Annotated[float | None, typer.Option(help="Yen for one lamp a year.", metavar="YEN")] = None,
    exceedance: Annotated[
        str | None, _share("How often a visit may find more dark than that; 5% unless given.")
    ] = None,
    adopt: Adopt = False,
    next_visit: Annotated[str | None, typer.Option(help="For the list of lamps due.", metavar="DATE")] = None,
    kind: Annotated[str | None, typer.Option(help="A kind of two grades; lamp unless given.", metavar="NAME")] = None,
    as_json: opt.Json = False,
) -> None:
    """Find the interval and the longest use for lamps, and list those due under an adopted policy."""
    from fms_app.presentation.policies import lamps as view
    from fms_app.presentation.policies.schedule import adoption_text
    from fms_app.services.policies import lamps as service
    from fms_app.services.policies.lamps_due import lamps_due

    settings = opt.settings(
        context,
        search={"risk_limit": opt.share(risk_limit), "cost_limit": cost_limit, "exceedance": opt.share(exceedance)},
        lamp={"type": lamp_type, "circuit": circuit},
        forecast={"next_visit": opt.day(next_visit, "--next-visit")},
    )
    database, done = opt.database(context), dict[str, Any]()
    with output.progress_bar(tr("Optimising")) as progress:
        result = service.optimise_lamps(service.load_lamp_basis(database, settings), settings, progress)
    if adopt:
        result, done["adopted"] = service.adopt_lamps(database, result)
        output.warn(adoption_text(done["adopted"], len(result.tubes)))
    else:
        service.store_lamps(database, result)
    best, due = result.overall.best, lamps_due(result)
    if as_json and best is not None and not result.overall.within:
        output.warn(view.headline(result, best))
    done["due"] = [row for each in due for row in each.to_json()]
    output.deliver(context, lambda: result.to_json() | done, lambda: view.document(result, best, due))


@commands.command()
@opt.also(opt.OUTPUT)
def schedule(
    context: typer.Context,
    lamp_risk_limit: Annotated[str | None, _share("The highest share of lamps dark; 32% unless given.")] = None,
    body_risk_limit: Annotated[
        str | None, _share("The highest share of bodies in the worst grade; 65% unless given.")
    ] = None,
    discount_rate: Annotated[str | None, _share("A year; 4% unless given.")] = None,
    lamp_type: LampType = None,
    circuit: Circuit = None,
    lamp_model: opt.Model = None,
    ballast_model: opt.Model = None,
    body_model: opt.Model = None,
    renewed: Annotated[
        str | None, typer.Option(help="The last renewal; otherwise from the ledger.", metavar="DATE")
    ] = None,
    adopt: Adopt = False,
    save_inputs: Annotated[
        bool, typer.Option("--save-inputs", help="Keep these prices and limits as the office's.")
    ] = False,
    group: opt.Group = None,
    office: opt.Office = None,
    route: opt.Route = None,
    facility: opt.Facility = None,
    direction: opt.Direction = None,
    as_json: opt.Json = False,
) -> None:
    """Find the visit dates and renewal cycles for lamps, ballasts and bodies together."""
    from fms_app.presentation.policies import schedule as view
    from fms_app.services.policies import schedule as service
    from fms_app.services.policies.schedule_inputs import load_schedule_basis, save_schedule_inputs

    shares = {"lamp_risk_limit": lamp_risk_limit, "body_risk_limit": body_risk_limit, "discount_rate": discount_rate}
    settings = opt.settings(
        context,
        search={key: opt.share(text) for key, text in shares.items()},
        lamp={"type": lamp_type, "circuit": circuit, "name": lamp_model},
        ballast={"name": ballast_model},
        body={"name": body_model},
        schedule={"renewed": opt.day(renewed, "--renewed")},
    )
    database, done = opt.database(context), dict[str, Any]()
    with output.progress_bar(tr("Optimising")) as progress:
        result = service.optimise_schedule(load_schedule_basis(database, settings), settings, progress)
    if save_inputs:
        save_schedule_inputs(database, result.settings)
        output.warn(tr("The prices were saved."))
    if adopt:
        result, done["adopted"] = service.adopt_schedule(database, result)
        output.warn(view.adoption_text(done["adopted"], len(result.tubes)))
    else:
        service.store_schedule(database, result)
    if as_json and not result.overall.within:
        output.warn(view.headline(result))
    output.deliver(context, lambda: result.to_json() | done, lambda: view.document(result))
