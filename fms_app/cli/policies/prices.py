"""Commands on policies and their prices."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from fms_app.cli import options as opt
from fms_app.cli import output
from fms_app.cli.policies import lighting
from fms_app.language import tr

commands = typer.Typer()
optimise = typer.Typer(help="Find the cheapest policy for a risk.", no_args_is_help=True)
commands.add_typer(optimise, name="optimise")
optimise.add_typer(lighting.commands)


@optimise.command()
@opt.also(opt.PLACE, opt.OUTPUT)
def luminaires(
    context: typer.Context,
    model: opt.Model = None,
    risk_limit: opt.RiskLimit = None,
    cost_limit: Annotated[float | None, typer.Option(help="Yen for one asset a year.", metavar="YEN")] = None,
    repair_clock: Annotated[
        Literal["age", "restart"] | None, typer.Option(help="What a repair does to ageing.")
    ] = None,
    confidence: Annotated[
        str | None,
        typer.Option(help="Choose the policy that is this sure to meet the limit, such as 90%.", metavar="SHARE"),
    ] = None,
    adopt: Annotated[bool, typer.Option("--adopt", help="Give each selected tube its own best policy.")] = False,
    as_json: opt.Json = False,
) -> None:
    """Draw the cost-risk curve of sequential and block policies, and choose on it."""
    from fms_app.presentation.policies import luminaires as view
    from fms_app.services.policies import adoption
    from fms_app.services.policies import luminaires as optimisation

    search = {"risk_limit": opt.share(risk_limit), "cost_limit": cost_limit, "repair_clock": repair_clock}
    search |= {"confidence": opt.share(confidence), "cautious": True} if confidence else {}
    settings, database = opt.settings(context, search=search), opt.database(context)
    with output.progress_bar(tr("Optimising")) as progress:
        result = optimisation.optimise(optimisation.load_basis(database, settings), settings, progress)
        result = optimisation.with_doubt(result, progress)
    done: dict[str, Any] = {}
    if adopt:
        adopted = adoption.adopt(database, result)
        result, done = adopted.result, {"adopted": len(adopted.adopted)}
        output.warn(view.adoption_text(adopted))
    else:
        adoption.store_optimisation(database, result)
    if as_json and result.overall.nearest:
        output.warn(view.headline(result, result.overall.place))
    output.deliver(context, lambda: result.to_json() | done, lambda: view.document(result, result.overall.place))


@optimise.command()
@opt.also(opt.PLACE, opt.OUTPUT)
def network(
    context: typer.Context,
    budget: Annotated[
        str | None,
        typer.Option(help="Yen a year for all the tubes; otherwise what present practice costs.", metavar="YEN"),
    ] = None,
    risk_limit: opt.RiskLimit = None,
    tube_risk_limit: Annotated[
        str | None, typer.Option(help="A ceiling on any one tube's risk.", metavar="SHARE")
    ] = None,
    simulate: Annotated[bool, typer.Option("--simulate", help="Add the course from today's condition.")] = False,
    adopt: Annotated[bool, typer.Option("--adopt", help="Give every tube its policy.")] = False,
    model: opt.Model = None,
) -> None:
    """Choose a policy for every tube: the least risk within a budget, or the least cost for a risk."""
    from fms_app.presentation.policies.luminaires import adoption_text
    from fms_app.presentation.policies.network import document
    from fms_app.services.policies import network as service
    from fms_app.services.policies.luminaires import load_basis

    asked = {"risk_limit": opt.share(risk_limit), "tube_risk_limit": opt.share(tube_risk_limit)}
    settings = opt.settings(context, network=asked | {"budget": opt.amount(budget), "simulate": simulate or None})
    database, done = opt.database(context), {}
    with output.progress_bar(tr("Optimising")) as progress:
        result = service.share_budget(load_basis(database, settings), settings, progress)
        result = service.simulated(database, result, progress) if settings.network.simulate else result
    if adopt:
        adoption = service.adopt_network(database, result)
        result, done = replace(result, curves=adoption.result), {"adopted": len(adoption.adopted)}
        output.warn(adoption_text(adoption))
    else:
        service.store_network(database, result)
    output.deliver(context, lambda: result.to_json() | done, lambda: document(result))


@optimise.command()
@opt.also(opt.PLACE, opt.OUTPUT)
def repairs(
    context: typer.Context,
    model: opt.Model = None,
    discount_rate: Annotated[str | None, typer.Option(help="Such as 0.04 or 4%.", metavar="RATE")] = None,
) -> None:
    """Compare the repair rule of least average cost with that of least present value."""
    from fms_app.presentation.policies.repair_rules import document
    from fms_app.services.policies.repair_rules import best_rules, load_rules_basis, store_rules

    settings, database = (
        opt.settings(context, search={"discount_rate": opt.share(discount_rate)}),
        opt.database(context),
    )
    result = best_rules(load_rules_basis(database, settings.selection), settings)
    store_rules(database, result)
    output.deliver(context, result.to_json, lambda: document(result))


@commands.command()
def prices(
    context: typer.Context,
    save: Annotated[Path | None, typer.Option(help="Store this settings file's values.", metavar="FILE")] = None,
    kind: opt.Kind = None,
    as_json: opt.Json = False,
) -> None:
    """Print the office's stored prices, methods and search as a settings file, or change them."""
    import json

    from fms_app.services import prices as service
    from fms_app.services.settings.files import as_toml, read_settings

    settings, database = opt.settings(context), opt.database(context)
    if save:
        stored = service.save_prices(database, settings.over(read_settings(save)))
        output.warn(tr("The prices were saved."))
    else:
        stored = service.load_prices(database, settings.selection.kind)
    if as_json:
        output.print_json(json.loads(stored.model_dump_json(include=set(service.STORED_SECTIONS))))
    else:
        print(as_toml(stored, *service.STORED_SECTIONS), end="")
