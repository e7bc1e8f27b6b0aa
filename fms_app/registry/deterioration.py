"""The analyses of deterioration: forecasts, remaining lives, fits and their tests."""

import re
from dataclasses import replace
from operator import not_

from fms_app.language import later
from fms_app.registry.analysis import Option, Sections, Steps, analysis
from fms_app.registry.options import AT, MODEL, SAVE, WHERE
from fms_app.services.settings.typed import pairs

_PLACES = ("group", "office", "route", "facility", "direction")


def _by_grade(texts: list[str]) -> dict[str, list[str]]:
    found = [pair for text in texts for pair in pairs([text]).items()]
    return {grade: [name for other, name in found if other == grade] for grade, _ in found}


def _other_side(sections: Sections) -> None:
    """In the inventory some names are places; in a table all are columns."""
    if wanted := sections.get("compare", {}).get("against"):
        places = {
            name: wanted.pop(name) for name in _PLACES if name in wanted and "table" not in sections.get("fit", {})
        }
        sections["compare"]["against"] = places | {"where": wanted}


_FAMILY = Option(
    "fit.family", "The kind of model. best, the default, tries those that suit the records.", flag="family"
)
_CENSORING = (
    Option("fit.watched_from", "The day that records of failures began.", "DATE"),
    Option("fit.watched_until", "Every failure up to this day is logged.", "DATE"),
)
_FITTING = (
    Option(
        "fit.covariates",
        "A covariate on which every grade's rate depends. Repeatable.",
        "NAME",
        flag="--covariate",
        typed=list[str],
    ),
    Option(
        "fit.by_grade",
        "A covariate on which one grade's rate depends. Repeatable.",
        "GRADE=NAME",
        _by_grade,
        "--grade-covariate",
        list[str],
    ),
    Option("fit.categorical", "A covariate whose numbers are only codes.", "NAME", typed=list[str]),
    Option("fit.link", "Whether covariates multiply the rate (log) or add to it (linear); log unless given."),
    Option(
        "fit.installation",
        "Follow each asset from its first inspection, not from its installation.",
        None,
        not_,
        "--no-installation",
        bool,
    ),
    Option(
        "fit.replaced_when_found",
        "Assume that a failed part, later seen working, was replaced on the day that it was found failed.",
    ),
    Option("fit.table", "Fit to the table in this file, not to the inventory.", "FILE"),
    Option("fit.grades", "The table's grades, best first.", "A,B,...", lambda text: text.split(",")),
    Option("fit.time_unit", "The table's unit of time, which is then converted to years."),
)


@analysis(
    "forecast",
    later("Forecast"),
    later("Forecasting"),
    MODEL,
    Option("model.expected_life", "Correct the model to this life.", "YEARS"),
    AT,
    SAVE,
    WHERE,
)
def forecast() -> Steps:
    """Show a model's grade shares by age, and expected and remaining life."""
    from fms_app.presentation.deterioration.forecasts import document
    from fms_app.services.deterioration.forecasting import forecast

    return Steps(forecast, document)


@analysis(
    "outlook",
    later("Remaining lives"),
    later("Forecasting"),
    MODEL,
    Option("forecast.next_visit", "The date of the next visit; otherwise each tube's own.", "DATE"),
    WHERE,
    terminal="excerpts",
)
def remaining_lives() -> Steps:
    """List each asset's remaining life, and its chance of reaching the worst grade before the next visit."""
    from fms_app.presentation.deterioration.remaining_life import document
    from fms_app.services.deterioration.remaining_life import list_remaining_lives

    return Steps(list_remaining_lives, document)


@analysis(
    "fit",
    later("Fit a model"),
    later("Fitting"),
    _FAMILY,
    Option("fit.select", "Keep only the covariates that matter, grade by grade."),
    Option(
        "fit.signs",
        "With --select, keep this covariate only if it makes wear faster, or slower. Repeatable.",
        "NAME=faster|slower",
        pairs,
        "--sign",
        list[str],
    ),
    AT,
    Option("fit.by", "Benchmark: compare the speed of wear by facility, tube or another column.", "COLUMN"),
    Option("fit.bayes", "Fit by Bayesian updating. The prior is vague unless one is given."),
    Option("prior.model", "Take this preset or saved model as the prior.", "NAME", flag="--prior"),
    Option("prior.confidence", "How far to trust the prior."),
    Option("prior.life", "Take this expected life as the prior.", "YEARS", flag="--prior-life"),
    Option(
        "prior.life_range",
        "The prior's 95% range for the expected life, in years, such as 15-40.",
        "LOW-HIGH",
        re.compile(r"\s*[-~〜,]\s*").split,
        "--prior-range",
    ),
    Option("fit.seed", "The same seed gives the same update; 1 unless given."),
    Option("fit.cleared", "Up to this day, the records of replaced assets were lost.", "DATE", typed=str),
    Option(
        "fit.grading_error",
        "Whether to allow for inspections that misjudge the grade by one step.",
        flag="--grading-error/--no-grading-error",
    ),
    *_CENSORING,
    SAVE,
    Option("fit.sheet", 'A workbook\'s sheet, by name or number; "*" for all.', "NAME"),
    Option("fit.encoding", "The file's encoding, such as cp932; detected unless given.", "NAME"),
    Option("fit.decimal", "The decimal mark, where it is ambiguous."),
    WHERE,
    *_FITTING,
    also={"benchmark": later("Benchmark"), "update": later("Update a prior")},
)
def fit() -> Steps:
    """Fit a deterioration model to the records, benchmark groups of them, or update a prior."""
    from fms_app.presentation.deterioration.fitting import document
    from fms_app.services.deterioration.fitting.fits import fit

    return Steps(fit, document)


@analysis(
    "compare chow",
    later("Compare tunnels"),
    later("Fitting"),
    _FAMILY,
    Option(
        "compare.against",
        "What to compare with, such as facility=Aoba or lighting=basic; otherwise all the rest. Repeatable.",
        "NAME=VALUE",
        pairs,
        typed=list[str],
    ),
    *_CENSORING,
    WHERE,
    *_FITTING,
    adjust=_other_side,
)
def chow() -> Steps:
    """Test whether the selection deteriorates differently from another."""
    from fms_app.presentation.deterioration.comparisons import chow_document
    from fms_app.services.deterioration.fitting.chow import chow_test

    return Steps(chow_test, chow_document)


@analysis(
    "compare backtest",
    later("Back-test"),
    later("Fitting"),
    _FAMILY,
    Option("compare.since", "Predict the inspections from this day on; otherwise the latest round.", "DATE"),
    replace(MODEL, help="A saved model to compare, in place of the preset."),
    WHERE,
    *_FITTING,
)
def backtest() -> Steps:
    """Fit to the earlier inspections and predict the latest, beside the preset and simple counting."""
    from fms_app.presentation.deterioration.comparisons import backtest_document
    from fms_app.services.deterioration.fitting.backtest import backtest

    return Steps(backtest, backtest_document)
