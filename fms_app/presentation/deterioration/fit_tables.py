"""The tables of a fit, with years of life first and coefficients second."""

from collections.abc import Sequence

from fms_app.core.hazards.fitting.diagnostics import GoodnessOfFit
from fms_app.core.hazards.fitting.estimates import Z_95, Interval
from fms_app.language import listed, tr
from fms_app.presentation import wording
from fms_app.presentation.content import Column, Table
from fms_app.presentation.deterioration.forecasts import to_columns
from fms_app.services.deterioration.fitting.choosing import Candidate
from fms_app.services.deterioration.fitting.diagnosis import Case
from fms_app.services.deterioration.fitting.family_fit import Fit
from fms_app.services.deterioration.fitting.weaknesses import upper_end
from fms_app.services.wording import life_form

_MOST_SUBSETS = 8


def time_form(fit: Fit) -> str:
    return life_form(fit.life().value)


def life_columns(fit: Fit, title: str) -> list[Column]:
    title = tr("{title} (years)", title=title) if fit.observations.in_years else title
    return [Column(each, time_form(fit)) for each in (title, tr("95% from"), tr("95% to"))]


def life_cells(interval: Interval) -> list[float | str]:
    return [interval.value, interval.low, upper_end(interval) or tr("unknown")]


def effects_text(effects: dict[str, list[str]], grades: Sequence[str]) -> str:
    return listed(
        [
            wording.column_name(name)
            if len(grades) == 2
            else tr("{name} ({detail})", name=wording.column_name(name), detail=listed(wording.grade_names(acting)))
            for name, acting in effects.items()
        ]
    )


def life_table(fit: Fit) -> Table:
    estimates, grades = fit.estimates, wording.grade_names(fit.grades)
    columns = [Column(tr("Grade")), *life_columns(fit, tr("Mean stay")), Column(tr("Seen to leave"), ",.0f")]
    rows: list[list[object]] = [
        [grade, *life_cells(fit.life(stay)), float(estimates.departures[stay])]
        for stay, grade in enumerate(grades[:-1])
    ]
    if estimates.free_shapes and estimates.distribution == "weibull":
        columns.append(Column(tr("With time in the grade")))
        for stay, row in enumerate(rows):
            shape = estimates.shape(stay)
            slower = tr("wear slows down") if shape.high < 1 else tr("no clear change")
            row.append(tr("wear speeds up") if shape.low > 1 else slower)
    if len(rows) > 1:
        rows.append([tr("Whole life"), *life_cells(fit.life()), *[None] * (len(columns) - 4)])
    return Table(tr("Expected life"), columns, rows, marked=frozenset({len(rows) - 1}))


def cases_table(fit: Fit, cases: Sequence[Case]) -> Table:
    rows = [[wording.case_name(case.values), *life_cells(case.mean_stays.life())] for case in cases]
    note = tr("Any other covariates are as in the records.") if len(fit.effects) > 1 else ""
    return Table(tr("Cases"), [Column(tr("Case")), *life_columns(fit, tr("Expected life"))], rows, note=note)


def coefficients_table(fit: Fit) -> Table:
    estimates, terms = fit.estimates, fit.sample.problem.design.terms
    columns = [
        Column(tr("Grade")),
        Column(tr("Parameter")),
        Column(tr("Estimate"), ".4g"),
        Column(tr("Standard error"), ".3g"),
        Column(tr("t-value"), ".1f"),
        Column(tr("Effect")),
    ]
    rows: list[list[object]] = []
    stages = fit.to_json()["stages"]
    for stay, (grade, stage) in enumerate(zip(wording.grade_names(fit.grades), stages, strict=False)):
        for term, name in enumerate(("intercept", *(each.name for each in terms)), start=-1):
            if estimates.used[stay, term + 1]:
                found, score = stage["coefficients"][name], estimates.effect_score(stay, term)
                effect = tr("unclear") if abs(score) < Z_95 else tr("wears faster") if score > 0 else tr("wears slower")
                label = tr("intercept") if term < 0 else wording.term_name(name)
                rows.append([grade, label, found["value"], found["se"], found["t"], None if term < 0 else effect])
        for key, label in (("shape", tr("shape")), ("sigma", "σ"), ("mu", "μ"), ("rate", tr("mean rate"))):
            if key in stage and (key != "shape" or estimates.free_shapes):
                rows.append([grade, label, stage[key], stage.get(f"{key}_se"), None, None])
    levels = fit.sample.levels
    references = [wording.attribute_name(name, levels[name][0]) for name in fit.effects if levels[name]]
    note = tr("Compared with: {references}.", references=listed(references)) if references else ""
    return Table(tr("Coefficients"), columns, rows, note=note)


def matrix_table(fit: Fit, check: GoodnessOfFit) -> Table:
    grades = wording.grade_names(fit.grades)
    columns = [Column(tr("From")), Column(tr("Pairs"), ",.0f"), Column(tr("Basis")), *to_columns(grades, ".1%")]
    rows = []
    for rank, grade in enumerate(grades[:-1]):
        if total := float(check.counted[rank].sum()):
            rows.append([grade, total, tr("counted"), *(check.counted[rank] / total).tolist()])
            rows.append([grade, total, tr("fitted"), *(check.expected[rank] / total).tolist()])
    note = tr(
        "Over each pair's own interval, which is {time} on average.",
        time=wording.duration(check.mean_interval, fit.observations.in_years),
    )
    return Table(tr("Counted and fitted"), columns, rows, note=note)


def ranking_table(ranking: Sequence[Candidate]) -> Table:
    best = ranking[0].fit
    assert best
    columns = [
        Column(tr("Model")),
        *life_columns(best, tr("Life")),
        Column("AIC", ",.1f"),
        Column(tr("Covariates")),
        Column(tr("Remark")),
    ]
    rows: list[list[object]] = []
    for each in ranking:
        name = wording.capitalised(wording.family_name(each.family))
        if each.fit is None:
            rows.append([name, None, None, None, None, None, tr("not fitted")])
        else:
            remark = tr("uncertain") if len(each.fit.weaknesses) > len(best.weaknesses) else ""
            effects = effects_text(each.fit.effects, each.fit.grades) or tr("none")
            rows.append([name, *life_cells(each.fit.life()), each.aic, effects, remark])
    rows[0][-1] = tr("recommended")
    note = tr("AIC is on the records that all the models can use. Lower is better, and a gap under 2 means nothing.")
    return Table(tr("Models ranked"), columns, rows, marked=frozenset({0}), note=note)


def subsets_table(fit: Fit) -> Table:
    assert fit.subsets
    rows = []
    for trial in fit.subsets.ranked[:_MOST_SUBSETS]:
        effects: dict[str, list[str]] = {}
        for stay, name in sorted(trial.subset):
            effects.setdefault(name, []).append(fit.grades[stay])
        rows.append([effects_text(effects, fit.grades) or tr("none"), trial.estimates.aic])
    note = tr("Only sets in which every effect is significant and has an allowed sign.")
    return Table(tr("Subsets"), [Column(tr("Covariates")), Column("AIC", ",.1f")], rows, frozenset({0}), note)
