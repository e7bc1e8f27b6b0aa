"""Commands that fit models to records, and test them: fit and compare."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from fms_app.cli import options as opt
from fms_app.cli import output
from fms_app.language import tr

if TYPE_CHECKING:
    from fms_app.services.settings.whole import Settings

commands = typer.Typer()
compare = typer.Typer(help="Test whether records differ, or how well models predict.", no_args_is_help=True)
commands.add_typer(compare, name="compare")

Family = Annotated[
    Literal["best", "markov", "multistage", "weibull", "exponential", "lognormal"] | None,
    typer.Argument(help="The kind of model. best, the default, tries those that suit the records."),
]
Covariate = Annotated[
    list[str] | None, typer.Option(help="Let every grade's rate depend on this. Repeatable.", metavar="NAME")
]
GradeCovariate = Annotated[
    list[str] | None, typer.Option(help="Let one grade's rate depend on this. Repeatable.", metavar="GRADE=NAME")
]
Categorical = Annotated[
    list[str] | None, typer.Option(help="A covariate whose numbers are only codes.", metavar="NAME")
]
Link = Annotated[Literal["log", "linear"] | None, typer.Option(help="How covariates act; log unless given.")]
NoInstallation = Annotated[bool, typer.Option("--no-installation", help="Follow each asset from its first inspection.")]
ReplacedWhenFound = Annotated[
    bool, typer.Option("--replaced-when-found", help="A failed part later found working was replaced when found.")
]
WatchedFrom = Annotated[str | None, typer.Option(help="The day that records of failures began.", metavar="DATE")]
WatchedUntil = Annotated[str | None, typer.Option(help="Every failure up to this day is logged.", metavar="DATE")]
PlainTable = Annotated[Path | None, typer.Option(help="Use a plain table, not the inventory.", metavar="FILE")]
Grades = Annotated[str | None, typer.Option(help="The table's grades, best first.", metavar="A,B,...")]
TimeUnit = Annotated[
    Literal["years", "months", "days", "hours"] | None, typer.Option(help="The table's unit of time, to convert from.")
]
_PLACES = ("group", "office", "route", "facility", "direction")
_FITTING: opt.Options = {
    "covariate": (Covariate, None),
    "grade_covariate": (GradeCovariate, None),
    "categorical": (Categorical, None),
    "link": (Link, None),
    "no_installation": (NoInstallation, False),
    "replaced_when_found": (ReplacedWhenFound, False),
    "table": (PlainTable, None),
    "grades": (Grades, None),
    "time_unit": (TimeUnit, None),
}


@commands.command()
@opt.also(_FITTING, opt.PLACE, opt.OUTPUT)
def fit(
    context: typer.Context,
    family: Family = None,
    select: Annotated[
        bool, typer.Option("--select", help="Keep only the covariates that matter, grade by grade.")
    ] = False,
    sign: Annotated[
        list[str] | None,
        typer.Option(help="In selecting, the only way that a covariate may act.", metavar="NAME=faster|slower"),
    ] = None,
    at: opt.At = None,
    by: Annotated[
        str | None, typer.Option(help="Benchmark: a speed for each facility, tube or value of this.", metavar="COLUMN")
    ] = None,
    bayes: Annotated[bool, typer.Option("--bayes", help="Update a prior, which is vague unless given.")] = False,
    prior: Annotated[str | None, typer.Option(help="Update this preset or saved model.", metavar="NAME")] = None,
    confidence: Annotated[
        Literal["high", "medium", "low"] | None, typer.Option(help="How far to trust the prior.")
    ] = None,
    prior_life: Annotated[float | None, typer.Option(help="Start from this expected life.", metavar="YEARS")] = None,
    prior_range: Annotated[
        str | None, typer.Option(help="The life is surely in this range.", metavar="LOW-HIGH")
    ] = None,
    seed: Annotated[int | None, typer.Option(help="The same seed gives the same update; 1 unless given.")] = None,
    watched_from: WatchedFrom = None,
    watched_until: WatchedUntil = None,
    save: opt.Save = None,
    sheet: opt.Sheet = None,
    encoding: opt.Encoding = None,
    decimal: opt.Decimal = None,
    where: opt.Where = None,
) -> None:
    """Fit a deterioration model to the records, benchmark groups of them, or update a prior."""
    from fms_app.presentation.deterioration.fitting import document
    from fms_app.services.deterioration import saved_models
    from fms_app.services.deterioration.fitting import fits
    from fms_app.services.runs import store_run

    ends = re.split(r"\s*[-~〜,]\s*", prior_range) if prior_range else None
    start = {"model": prior, "confidence": confidence, "life": prior_life, "life_range": ends}
    settings = _settings(context, model={"covariates": opt.pairs(at) or None}, prior=start)
    database = opt.database(context)
    if save is not None:
        saved_models.check_model_name(save)
    with output.progress_bar(tr("Fitting")) as progress:
        result = fits.fit(database, settings, progress)
    run_id = store_run(database, result.record())
    if save is not None:
        output.warn(tr("Saved the model {name!r}.", name=saved_models.save_model(database, save, result.named, run_id)))
    output.deliver(context, result.to_json, lambda: document(result))


@compare.command()
@opt.also(_FITTING, opt.PLACE, opt.OUTPUT)
def chow(
    context: typer.Context,
    family: Family = None,
    against: Annotated[
        list[str] | None,
        typer.Option(
            help="The other side, as facility=X or lighting=basic; otherwise all the rest. Repeatable.",
            metavar="NAME=VALUE",
        ),
    ] = None,
    watched_from: WatchedFrom = None,
    watched_until: WatchedUntil = None,
    table: PlainTable = None,
    where: opt.Where = None,
) -> None:
    """Test whether the selection deteriorates differently from another."""
    from fms_app.presentation.deterioration.comparisons import chow_document
    from fms_app.services.deterioration.fitting.chow import chow_test
    from fms_app.services.runs import store_run

    wanted = opt.pairs(against)
    places = {} if table else {name: wanted.pop(name) for name in _PLACES if name in wanted}
    settings = _settings(context, compare={"against": places | {"where": wanted} if against else None})
    database = opt.database(context)
    with output.progress_bar(tr("Fitting")) as progress:
        result = chow_test(database, settings, progress)
    store_run(database, result.record())
    output.deliver(context, result.to_json, lambda: chow_document(result))


@compare.command()
@opt.also(_FITTING, opt.PLACE, opt.OUTPUT)
def backtest(
    context: typer.Context,
    family: Family = None,
    since: Annotated[
        str | None, typer.Option(help="Hold out from this day; otherwise the latest round.", metavar="DATE")
    ] = None,
    model: Annotated[
        str | None, typer.Option(help="A saved model to compare, in place of the preset.", metavar="NAME")
    ] = None,
    where: opt.Where = None,
) -> None:
    """Fit to the earlier inspections and predict the latest, beside the preset and simple counting."""
    from fms_app.presentation.deterioration.comparisons import backtest_document
    from fms_app.services.deterioration.fitting import backtest as service
    from fms_app.services.runs import store_run

    settings, database = _settings(context, compare={"since": opt.day(since, "--since")}), opt.database(context)
    with output.progress_bar(tr("Fitting")) as progress:
        result = service.backtest(database, settings, progress)
    store_run(database, result.record())
    output.deliver(context, result.to_json, lambda: backtest_document(result))


def _settings(context: typer.Context, **sections: dict[str, Any]) -> "Settings":
    """[fit] from whichever of its options the command has."""
    given: dict[str, Any] = {name: value for name, value in context.params.items() if value}
    by_grade: dict[str, list[str]] = {}
    for text in given.get("grade_covariate", ()):
        [(grade, name)] = opt.pairs([text]).items()
        by_grade.setdefault(grade, []).append(name)
    plain = (
        "family",
        "categorical",
        "select",
        "link",
        "replaced_when_found",
        "time_unit",
        "sheet",
        "encoding",
        "decimal",
        "by",
        "bayes",
    )
    flags = {name: given.get(name) for name in plain} | {
        "covariates": given.get("covariate"),
        "by_grade": by_grade or None,
        "seed": context.params.get("seed"),
        "signs": opt.pairs(given.get("sign")) or None,
        "installation": False if "no_installation" in given else None,
        "watched_from": opt.day(given.get("watched_from"), "--watched-from"),
        "watched_until": opt.day(given.get("watched_until"), "--watched-until"),
        "table": str(given["table"]) if "table" in given else None,
        "grades": given["grades"].split(",") if "grades" in given else None,
    }
    return opt.settings(context, fit=flags, **sections)
