"""A model's forecast."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from fms_app.language import listed, tr, trn
from fms_app.presentation import wording
from fms_app.presentation.content import Block, Column, Document, Facts, Paragraph, Table
from fms_app.presentation.deterioration import charts
from fms_app.services.deterioration.forecasting import Forecast
from fms_app.services.models.library import Library
from fms_app.services.models.named import model_warnings


def headline(forecast: Forecast) -> str:
    model, name, case = forecast.named.model, wording.model_name(forecast.named), forecast.named.case
    return tr(
        "{name}: on average {life:,.1f} years from new to grade {worst}, with no repairs.",
        name=tr("{name} ({detail})", name=name, detail=wording.case_name(case)) if case else name,
        life=model.expected_life,
        worst=wording.grade_names(model.grades)[-1],
    )


def life_table(forecast: Forecast) -> Table:
    model = forecast.named.model
    columns = [
        Column(tr("Grade")),
        Column(tr("Mean stay (years)"), ",.2f"),
        Column(tr("Mean age on leaving"), ",.2f"),
        Column(tr("Shape"), ".4g"),
        Column(tr("Rate"), ".4g"),
    ]
    stays = (model.mean_stays, np.cumsum(model.mean_stays).tolist(), model.shapes, model.rates)
    return Table(tr("Expected life"), columns, list(zip(wording.grade_names(model.grades)[:-1], *stays, strict=True)))


def remaining_life_table(forecast: Forecast) -> Table:
    grades, spans = wording.grade_names(forecast.named.model.grades), forecast.settings.lasting_years
    columns = [Column(tr("Age (years)"), "g")]
    columns += [Column(tr("Years left if {grade}", grade=grade), ",.1f") for grade in grades[:-1]]
    columns += [
        Column(
            trn(
                "From {grade}: not {worst} in {n:g} year",
                "From {grade}: not {worst} in {n:g} years",
                years,
                grade=grade,
                worst=grades[-1],
            ),
            ".0%",
        )
        for years in spans
        for grade in grades[:-1]
    ]
    rows = [
        [age, *forecast.years_to[row, :, -1].tolist(), *forecast.lasting[row].T.ravel().tolist()]
        for row, age in enumerate(forecast.ages.tolist())
    ]
    note = tr(
        "Expected years until grade {worst}, and the chance of not reaching it, by age and grade now.", worst=grades[-1]
    )
    return Table(tr("Remaining life"), columns, rows, note=note)


def shares_table(forecast: Forecast) -> Table:
    grades = wording.grade_names(forecast.named.model.grades)
    rows = [[age, *shares] for age, shares in zip(forecast.ages.tolist(), forecast.shares.tolist(), strict=True)]
    return Table(tr("Shares by age"), [Column(tr("Age (years)"), "g"), *(Column(g, ".1%") for g in grades)], rows)


def matrix_table(forecast: Forecast) -> Table:
    grades, asked = wording.grade_names(forecast.named.model.grades), forecast.settings
    note = tr("From age {start:g} to age {end:g}.", start=asked.matrix_age, end=asked.matrix_age + asked.matrix_years)
    rows = [[grade, *row] for grade, row in zip(grades, forecast.matrix.tolist(), strict=True)]
    return Table(tr("Transitions"), [Column(tr("From")), *to_columns(grades, ".4f")], rows, note=note)


def to_columns(grades: Sequence[str], form: str) -> list[Column]:
    return [Column(tr("To {grade}", grade=grade), form) for grade in grades]


def tables(forecast: Forecast) -> list[Table]:
    return [life_table(forecast), remaining_life_table(forecast), shares_table(forecast), matrix_table(forecast)]


def library_table(library: Library) -> Table:
    columns = [
        Column(tr("Name")),
        Column(tr("Model")),
        Column(tr("Grade scale")),
        Column(tr("Life (years)"), ",.1f"),
        Column(tr("Tubes"), "d"),
        Column(tr("Remark")),
    ]
    assigned = list(library.assigned.values())
    rows = [
        [
            each.name,
            wording.model_name(each),
            " ".join(each.model.grades),
            each.model.expected_life,
            assigned.count(each.name),
            tr("stale") if each.stale else None,
        ]
        for each in library.models
    ]
    return Table(tr("Models"), columns, rows)


def usage(library: Library, tube_ids: Sequence[int]) -> str:
    """Which models the selected tubes use now."""
    counts = Counter(filter(None, map(library.name_for, tube_ids)))
    parts = [
        trn("{name} in {n} tube", "{name} in {n:,} tubes", count, name=wording.model_name(library.find(name)))
        for name, count in counts.most_common()
    ]
    return tr("In use now: {models}.", models=listed(parts, most=3)) if parts else ""


def _rests_on_records(forecast: Forecast) -> bool:
    named, records = forecast.named, forecast.records
    return bool(records.source.last) and named.suits(records.kind) and not named.case


def facts(forecast: Forecast) -> Facts:
    records, items = forecast.records, [(tr("Model"), wording.model_description(forecast.named))]
    if forecast.named.case:
        items.append((tr("Case"), wording.case_name(forecast.named.case)))
    elif forecast.named.own_rates:
        items.append((tr("Rates"), tr("The mean over the selected assets, each by its own covariates.")))
    if _rests_on_records(forecast):
        items.append((tr("Records"), wording.source_description(records.source, records.kind.name)))
    if len(forecast.curves.observed.ages):
        points = trn(
            "{n:,} inspection, beside what the model predicts for it from the record before.",
            "{n:,} inspections, beside what the model predicts for each from the record before. So repairs and "
            "replacements do not pull the points off the lines.",
            int(forecast.curves.observed.counts.sum()),
        )
        items.append((tr("Points"), points))
    elif _rests_on_records(forecast):
        why = tr(
            "None. A fair comparison needs inspections at known ages, and cannot use a log of failures or the past of "
            "a ledger that lists only survivors."
        )
        items.append((tr("Points"), why))
    return Facts(tr("What this rests on"), items)


def document(forecast: Forecast) -> Document:
    curves, found = forecast.curves, forecast.curves.observed
    blocks: list[Block] = [
        Paragraph(headline(forecast), "lead"),
        *(Paragraph(text, "warning") for text in model_warnings([forecast.named])),
        *([charts.predicted_plot(curves, found, forecast.predicted)] if len(found.ages) else []),
        charts.shares_plot(curves),
        *tables(forecast),
        charts.gallery(
            tr("The model's other curves"),
            [
                charts.survival_plot(curves),
                charts.hazard_plot(curves),
                *[charts.path_plot(curves)] * (len(curves.grades) > 2),
            ],
        ),
        facts(forecast),
    ]
    subject = forecast.records.name if _rests_on_records(forecast) else wording.model_name(forecast.named)
    return Document(tr("Deterioration"), subject, blocks)
