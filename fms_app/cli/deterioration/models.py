"""Commands on deterioration models: forecast, outlook and model."""

from typing import Annotated

import typer

from fms_app.cli import options as opt
from fms_app.cli import output
from fms_app.language import tr, trn

commands = typer.Typer()
model_commands = typer.Typer(help="List, assign and delete saved models.", no_args_is_help=True)
commands.add_typer(model_commands, name="model")

ModelName = Annotated[str, typer.Argument(help="As `fms model list` shows it.", metavar="NAME")]


@commands.command()
@opt.also(opt.PLACE, opt.OUTPUT)
def forecast(
    context: typer.Context,
    model: opt.Model = None,
    expected_life: Annotated[
        float | None, typer.Option(help="Correct the model to this life.", metavar="YEARS")
    ] = None,
    at: opt.At = None,
    save: opt.Save = None,
    where: opt.Where = None,
) -> None:
    """Show a model's grade shares by age, and expected and remaining life."""
    from fms_app.presentation.deterioration import forecasts
    from fms_app.services.deterioration import forecasting, saved_models
    from fms_app.services.runs import store_run

    settings = opt.settings(
        context, model={"name": model, "expected_life": expected_life, "covariates": opt.pairs(at) or None}
    )
    database = opt.database(context)
    result = forecasting.forecast(database, settings)
    run_id = store_run(database, result.record())
    if save is not None:
        output.warn(tr("Saved the model {name!r}.", name=saved_models.save_model(database, save, result.named, run_id)))
    output.deliver(context, result.to_json, lambda: forecasts.document(result))


@commands.command()
@opt.also(opt.PLACE, opt.OUTPUT)
def outlook(
    context: typer.Context,
    model: opt.Model = None,
    next_visit: Annotated[str | None, typer.Option(help="Otherwise each tube's own.", metavar="DATE")] = None,
    where: opt.Where = None,
) -> None:
    """List each asset's remaining life, and its chance of reaching the worst grade before the next visit."""
    from fms_app.presentation.deterioration.remaining_life import document
    from fms_app.services.deterioration import remaining_life as service
    from fms_app.services.records import load_records

    settings, database = (
        opt.settings(context, forecast={"next_visit": opt.day(next_visit, "--next-visit")}),
        opt.database(context),
    )
    with output.progress_bar(tr("Forecasting")) as progress:
        result = service.outlook(database, load_records(database, settings.selection), settings, progress=progress)
    service.store_outlook(database, result)
    output.deliver(context, result.to_json, lambda: document(result), excerpts=True)


@model_commands.command("list")
def list_models(context: typer.Context, kind: opt.Kind = None, as_json: opt.Json = False) -> None:
    """List the presets and saved models."""
    from fms_app.presentation.deterioration.forecasts import library_table
    from fms_app.services.models.library import load_library
    from fms_app.services.models.named import model_json

    library = load_library(opt.database(context), opt.settings(context).selection.kind)
    if as_json:
        assigned = list(library.assigned.values())
        rows = [model_json(m) | {"origin": m.origin, "tubes": assigned.count(m.name)} for m in library.models]
        output.print_json({"models": rows})
    else:
        output.print_table(library_table(library))


@model_commands.command()
@opt.also(opt.PLACE)
def assign(
    context: typer.Context,
    name: ModelName,
    as_json: opt.Json = False,
) -> None:
    """Make a model the one that the selected tubes use."""
    from fms_app.services.deterioration.saved_models import assign_model

    tubes = assign_model(opt.database(context), name, opt.settings(context).selection)
    text = trn("{n} tube now uses {name}.", "{n} tubes now use {name}.", tubes, name=name)
    output.conclude(as_json, {"model": name, "tubes": tubes}, text)


@model_commands.command()
def delete(context: typer.Context, name: ModelName, as_json: opt.Json = False) -> None:
    """Delete a saved model. Its tubes go back to the preset."""
    from fms_app.services.deterioration.saved_models import delete_model

    delete_model(opt.database(context), name)
    output.conclude(as_json, {"model": name}, tr("Deleted the model {name!r}.", name=name))
