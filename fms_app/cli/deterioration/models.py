"""Commands on saved deterioration models."""

from typing import Annotated

import typer

from fms_app.cli import options as opt
from fms_app.cli import output
from fms_app.language import sentences, tr, trn

commands = typer.Typer()
model_commands = typer.Typer(help="List, assign and delete saved models.", no_args_is_help=True)
commands.add_typer(model_commands, name="model")

ModelName = Annotated[str, typer.Argument(help="As `fms model list` shows it.", metavar="NAME")]


@model_commands.command("list")
def list_models(context: typer.Context, kind: opt.Kind = None, as_json: opt.Json = False) -> None:
    """List the presets and saved models."""
    from fms_app.presentation.deterioration.forecasts import library_table
    from fms_app.services.models.library import load_library
    from fms_app.services.models.named import model_json

    library = load_library(opt.database(context), opt.selection(context).kind)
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

    tubes = assign_model(opt.database(context), name, opt.selection(context))
    text = trn("{n} tube now uses {name}.", "{n} tubes now use {name}.", tubes, name=name)
    output.conclude(as_json, {"model": name, "tubes": tubes}, text)


@model_commands.command()
def delete(context: typer.Context, name: ModelName, as_json: opt.Json = False) -> None:
    """Delete a saved model. Its tubes go back to the preset."""
    from fms_app.services.deterioration.saved_models import delete_model

    tubes = delete_model(opt.database(context), name)
    back = tr("Tubes that go back to the preset: {count:,}.", count=tubes) * bool(tubes)
    output.conclude(
        as_json, {"model": name, "tubes": tubes}, sentences(tr("Deleted the model {name!r}.", name=name), back)
    )
