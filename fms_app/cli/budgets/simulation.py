"""Commands on budgets: simulate and report."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from fms_app.cli import options as opt
from fms_app.cli import output
from fms_app.language import tr

if TYPE_CHECKING:
    from fms_app.services.settings.whole import Settings

commands = typer.Typer()

Budget = Annotated[list[str] | None, typer.Option(help="Yen a year. Repeat it to compare several.", metavar="YEN")]
ByYear = Annotated[str | None, typer.Option(help="A sum for each year; the last goes on.", metavar="YEN/YEN/...")]
Least = Annotated[
    str | None,
    typer.Option(help="Find the least budget that leaves at most this share in the worst grade.", metavar="LIMIT"),
]
Reserve = Annotated[
    list[float] | None,
    typer.Option(help="Save up over this allocation period. Repeat it to compare several.", metavar="YEARS"),
]
Years = Annotated[int | None, typer.Option(help="30 unless given.")]
Paths = Annotated[int | None, typer.Option(help="Sample paths; 500 unless given.")]
Seed = Annotated[int | None, typer.Option(help="The same seed gives the same result; 1 unless given.")]
Start = Annotated[Literal["current", "new", "steady"] | None, typer.Option(help="From the records unless given.")]
FoundJobs = Annotated[
    bool | None,
    typer.Option(
        "--found-jobs/--no-found-jobs", help="Whether jobs already found wait in the first year; they do unless told."
    ),
]
FirstYear = Annotated[int | None, typer.Option(help="The next fiscal year unless given.", metavar="YEAR")]
Inflation = Annotated[str | None, typer.Option(help="The yearly rise in prices, such as 0.02.", metavar="RATE")]
Level = Annotated[bool, typer.Option("--level", help="Spend what is left on early visits and early replacement.")]
EarlyVisits = Annotated[bool, typer.Option("--early-visits", help="Only the first kind of levelling.")]
EarlyReplacement = Annotated[bool, typer.Option("--early-replacement", help="Only the second kind.")]
Doubt = Annotated[
    bool | None, typer.Option("--doubt/--no-doubt", help="Let each path draw its own model from the fit.")
]
_SIMULATING: opt.Options = {
    "budget_by_year": (ByYear, None),
    "least_budget": (Least, None),
    "reserve": (Reserve, None),
    "years": (Years, None),
    "paths": (Paths, None),
    "seed": (Seed, None),
    "start": (Start, None),
    "found_jobs": (FoundJobs, None),
    "first_year": (FirstYear, None),
    "inflation": (Inflation, None),
    "level": (Level, False),
    "early_visits": (EarlyVisits, False),
    "early_replacement": (EarlyReplacement, False),
    "doubt": (Doubt, None),
}


def _settings(context: typer.Context) -> "Settings":
    from fms_app.importing.vocabulary.values import parse_amounts

    given = context.params
    sums: list[Any] = [parse_amounts(given["budget_by_year"])] if given["budget_by_year"] else []
    sums += map(opt.amount, given["budget"] or ())
    values = {name: given[name] for name in ("years", "paths", "seed", "start", "found_jobs", "first_year", "doubt")}
    values |= {name: opt.share(given[name]) for name in ("least_budget", "inflation")}
    values |= {name: given[name] or None for name in ("reserve", "level", "early_visits", "early_replacement")}
    if sums and values["least_budget"] is None and not values["reserve"]:
        values["budget"] = sums.pop(0)
    return opt.settings(context, simulation=values | {"compare": sums or None})


@commands.command()
@opt.also(_SIMULATING, opt.PLACE, opt.OUTPUT)
def simulate(
    context: typer.Context,
    budget: Budget = None,
    model: opt.Model = None,
    as_json: opt.Json = False,
) -> None:
    """Simulate condition and cost under a budget."""
    from fms_app.presentation.budgets import simulation as view
    from fms_app.services.budgets.simulation import run_simulation, store_simulation
    from fms_app.services.budgets.starts import load_setup

    settings, database = _settings(context), opt.database(context)
    with output.progress_bar(tr("Simulating")) as progress:
        result = run_simulation(load_setup(database, settings), progress)
    store_simulation(database, result)
    if as_json and result.least and result.least.budget is None:
        output.warn(view.headline(result, result.runs[0], result.runs[0].group))
    output.deliver(context, result.to_json, lambda: view.document(result))


@commands.command()
@opt.also(_SIMULATING, opt.PLACE)
def report(
    context: typer.Context,
    budget: Annotated[
        list[str] | None,
        typer.Option(help="Yen a year to ask for; otherwise one that does nearly as well as any.", metavar="YEN"),
    ] = None,
    model: opt.Model = None,
    settings_file: opt.SettingsFile = None,
    pdf: opt.Pdf = None,
    xlsx: opt.Xlsx = None,
    as_json: opt.Json = False,
) -> None:
    """Write the budget meeting's report as a PDF and a workbook, named report unless you name one of them."""
    from fms_app.presentation.budgets import report as view
    from fms_app.services.budgets.report import make_report
    from fms_app.services.budgets.simulation import store_simulation

    settings, database = _settings(context), opt.database(context)
    named = pdf or xlsx or Path("report")
    files = {"pdf": str(pdf or named.with_suffix(".pdf")), "xlsx": str(xlsx or named.with_suffix(".xlsx"))}
    with output.progress_bar(tr("Simulating")) as progress:
        result = make_report(database, settings, progress)
    store_simulation(database, result.simulation, "report")
    context.params |= files
    output.deliver(context, lambda: result.to_json() | files, lambda: view.document(result), first_page_only=True)
