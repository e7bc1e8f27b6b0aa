"""Commands on deterioration models: forecast, fit and model."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from fms_app.cli import options as opt
from fms_app.cli import output
from fms_app.errors import InputError
from fms_app.language import tr, trn

commands = typer.Typer()
model_commands = typer.Typer(help="List, assign and delete saved models.", no_args_is_help=True)
commands.add_typer(model_commands, name="model")

Save = Annotated[str | None, typer.Option(help="Save the model under this name.", metavar="NAME")]
ModelName = Annotated[str, typer.Argument(help="As `fms model list` shows it.", metavar="NAME")]


@commands.command()
def forecast(
    context: typer.Context,
    model: opt.Model = None,
    expected_life: Annotated[
        float | None, typer.Option(help="Correct the model to this life.", metavar="YEARS")
    ] = None,
    save: Save = None,
    group: opt.Group = None,
    office: opt.Office = None,
    route: opt.Route = None,
    facility: opt.Facility = None,
    direction: opt.Direction = None,
    kind: opt.Kind = None,
    where: opt.Where = None,
    settings_file: opt.SettingsFile = None,
    pdf: opt.Pdf = None,
    xlsx: opt.Xlsx = None,
    chart: opt.ChartFile = None,
    as_json: opt.Json = False,
) -> None:
    """Show a model's grade shares by age, and expected and remaining life."""
    from fms_app.presentation import deterioration
    from fms_app.services import forecasting, models
    from fms_app.services.records import load_records

    settings = opt.settings(context, model={"name": model, "expected_life": expected_life})
    database = opt.database(context)
    records = load_records(database, settings.selection)
    result = forecasting.forecast(models.load_library(database, settings.selection.kind), records, settings)
    run_id = forecasting.store_forecast(database, result)
    if save is not None:
        output.warn(tr("Saved the model {name!r}.", name=models.save_model(database, save, result.named, run_id)))
    output.deliver(context, result.to_json, lambda: deterioration.document(result))


@commands.command()
def fit(
    context: typer.Context,
    family: Annotated[Literal["markov"], typer.Argument(help="The kind of model.")],
    covariate: Annotated[
        list[str] | None, typer.Option(help="Let the rates depend on this. Repeatable.", metavar="NAME")
    ] = None,
    link: Annotated[Literal["log", "linear"] | None, typer.Option(help="How covariates act; log unless given.")] = None,
    no_installation: Annotated[
        bool, typer.Option("--no-installation", help="Do not count installation as an observation.")
    ] = False,
    save: Save = None,
    table: Annotated[Path | None, typer.Option(help="Fit a plain table, not the inventory.", metavar="FILE")] = None,
    grades: Annotated[str | None, typer.Option(help="The table's grades, best first.", metavar="A,B,...")] = None,
    sheet: opt.Sheet = None,
    encoding: opt.Encoding = None,
    decimal: opt.Decimal = None,
    group: opt.Group = None,
    office: opt.Office = None,
    route: opt.Route = None,
    facility: opt.Facility = None,
    direction: opt.Direction = None,
    kind: opt.Kind = None,
    where: opt.Where = None,
    settings_file: opt.SettingsFile = None,
    pdf: opt.Pdf = None,
    xlsx: opt.Xlsx = None,
    chart: opt.ChartFile = None,
    as_json: opt.Json = False,
) -> None:
    """Fit a deterioration model to the records."""
    from fms_app.presentation import fits
    from fms_app.services import fitting, forecasting, models
    from fms_app.services.records import load_records

    flags = {
        "covariates": covariate or None,
        "link": link,
        "installation": False if no_installation else None,
        "table": table and str(table),
        "grades": grades and grades.split(","),
        "sheet": sheet,
        "encoding": encoding,
        "decimal": decimal,
    }
    settings, database = opt.settings(context, fit=flags), opt.database(context)
    if save is not None:
        models.check_model_name(save)
    if settings.fit.table and (settings.selection.places or settings.selection.where):
        raise InputError(tr("Give either a table or a selection, not both."))
    with output.progress_bar(tr("Fitting")) as progress:
        if settings.fit.table:
            result = fitting.fit_table(settings, progress)
        else:
            result = fitting.fit_records(load_records(database, settings.selection), settings, progress)
    run_id = fitting.store_fit(database, result)
    if save is not None:
        output.warn(tr("Saved the model {name!r}.", name=models.save_model(database, save, result.named, run_id)))
    shown = forecasting.forecast_of(result.named, result.records, settings)
    output.deliver(context, result.to_json, lambda: fits.document(result, shown))


@model_commands.command("list")
def list_models(context: typer.Context, kind: opt.Kind = None, as_json: opt.Json = False) -> None:
    """List the presets and saved models."""
    from fms_app.presentation.deterioration import library_table
    from fms_app.services.forecasting import model_json
    from fms_app.services.models import load_library

    library = load_library(opt.database(context), opt.settings(context).selection.kind)
    if as_json:
        assigned = list(library.assigned.values())
        rows = [model_json(m) | {"origin": m.origin, "tubes": assigned.count(m.name)} for m in library.models]
        output.print_json({"models": rows})
    else:
        output.print_table(library_table(library))


@model_commands.command()
def assign(
    context: typer.Context,
    name: ModelName,
    group: opt.Group = None,
    office: opt.Office = None,
    route: opt.Route = None,
    facility: opt.Facility = None,
    direction: opt.Direction = None,
    kind: opt.Kind = None,
    as_json: opt.Json = False,
) -> None:
    """Make a model the one that the selected tubes use."""
    from fms_app.services.models import assign_model

    tubes = assign_model(opt.database(context), name, opt.settings(context).selection)
    text = trn("{n} tube now uses {name}.", "{n} tubes now use {name}.", tubes, name=name)
    output.conclude(as_json, {"model": name, "tubes": tubes}, text)


@model_commands.command()
def delete(context: typer.Context, name: ModelName, as_json: opt.Json = False) -> None:
    """Delete a saved model. Its tubes go back to the preset."""
    from fms_app.services.models import delete_model

    delete_model(opt.database(context), name)
    output.conclude(as_json, {"model": name}, tr("Deleted the model {name!r}.", name=name))
