"""A model's forecast."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from fms_app.language import listed, tr, trn
from fms_app.presentation import colours, wording
from fms_app.presentation.content import Axis, Block, Column, Document, Facts, Paragraph, Plot, Series, Style, Table
from fms_app.services.forecasting import Forecast
from fms_app.services.models import Library

# A share of a handful of inspections would only be noise on the chart.
_FEWEST_DRAWN = 5


def headline(forecast: Forecast) -> str:
    model = forecast.named.model
    return tr(
        "{name}: on average {life:,.1f} years from new to grade {worst}, with no repairs.",
        name=wording.model_name(forecast.named),
        life=model.expected_life,
        worst=wording.grade_names(model.grades)[-1],
    )


def shares_plot(forecast: Forecast) -> Plot:
    grades, observed = wording.grade_names(forecast.named.model.grades), forecast.observed
    counts = observed.counts.sum(axis=1)
    drawn = counts >= min(_FEWEST_DRAWN, counts.max(initial=0))
    lines, points = [], []
    for rank, grade in enumerate(grades):
        colour = colours.grade_line_colour(rank, len(grades))
        line = Style(colour, colours.DASHES[(len(grades) - 1 - rank) % 4], width=2.2)
        lines.append(Series(grade, forecast.drawn_ages, forecast.drawn_shares[:, rank], line))
        if drawn.any():
            marker = Style(
                colours.INK,
                marker=colours.MARKERS[rank % 8],
                width=0.8,
                size=8,
                fill=colours.grade_colour(rank, len(grades)),
            )
            label = tr("{grade} found", grade=grade)
            points.append(Series(label, observed.ages[drawn], observed.shares[drawn, rank], marker))
    return Plot(tr("Grade shares by age"), _age_axis(forecast), Axis(tr("Share"), 0, 1.03, True), lines + points)


def survival_plot(forecast: Forecast) -> Plot:
    worst, observed = wording.grade_names(forecast.named.model.grades)[-1], forecast.observed
    series = [
        Series(tr("Model"), forecast.drawn_ages, 1 - forecast.drawn_shares[:, -1], Style(colours.ACCENT, "solid", 2.2))
    ]
    if (drawn := observed.counts.sum(axis=1) >= _FEWEST_DRAWN).any():
        points = Style(colours.INK, marker="o", width=1, fill="#ffffff")
        series.append(Series(tr("Inspections"), observed.ages[drawn], 1 - observed.shares[drawn, -1], points))
    return Plot(
        tr("Survival"), _age_axis(forecast), Axis(tr("Not yet in grade {worst}", worst=worst), 0, 1.03, True), series
    )


def hazard_plot(forecast: Forecast) -> Plot:
    worst = wording.grade_names(forecast.named.model.grades)[-1]
    alive = forecast.drawn_shares[:, -1] < 1 - 1e-9
    hazard = forecast.drawn_hazard[alive]
    axis = Axis(tr("Reaching {worst} within a year", worst=worst), 0, max(1.1 * hazard.max(), 1e-4), True)
    series = Series("", forecast.drawn_ages[alive], hazard, Style(colours.ACCENT, "solid", 2.2))
    return Plot(tr("Hazard"), _age_axis(forecast), axis, [series])


def path_plot(forecast: Forecast) -> Plot:
    model = forecast.named.model
    ages, levels = np.cumsum([0, *model.mean_stays]), -np.arange(len(model.grades))
    ticks = list(zip(levels.tolist(), wording.grade_names(model.grades), strict=True))
    style = Style(colours.ACCENT, "solid", 2.2, "o", fill=colours.ACCENT)
    axis = Axis(tr("Grade"), levels[-1] - 0.3, 0.3, ticks=ticks)
    return Plot(
        tr("Expected path"), Axis(tr("Age (years)"), 0, 1.1 * ages[-1]), axis, [Series("", ages, levels, style)]
    )


def plots(forecast: Forecast) -> list[Plot]:
    return [shares_plot(forecast), survival_plot(forecast), hazard_plot(forecast), path_plot(forecast)]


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
    grades, spans = wording.grade_names(forecast.named.model.grades), forecast.settings.forecast.lasting_years
    columns = [Column(tr("Age (years)"), "g")]
    columns += [Column(tr("Years left if {grade}", grade=grade), ",.1f") for grade in grades[:-1]]
    columns += [
        Column(tr("Lasts {years:g} more if {grade}", years=years, grade=grade), ".0%")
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
    grades, asked = wording.grade_names(forecast.named.model.grades), forecast.settings.forecast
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
        Column(tr("Grades")),
        Column(tr("Life (years)"), ",.1f"),
        Column(tr("Tubes"), "d"),
    ]
    assigned = list(library.assigned.values())
    rows = [
        [
            each.name,
            wording.model_name(each),
            " ".join(each.model.grades),
            each.model.expected_life,
            assigned.count(each.name),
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


def facts(forecast: Forecast) -> Facts:
    records, items = forecast.records, [(tr("Model"), wording.model_description(forecast.named))]
    if forecast.named.own_rates:
        items.append((tr("Rates"), tr("The mean over the selected assets, each by its own covariates.")))
    if records and len(forecast.observed.ages):
        items.append((tr("Records"), wording.source_description(records.source, records.kind.name)))
        points = tr(
            "{count:,} inspections of assets of known age that had not been repaired. Where the worst are repaired or "
            "replaced, the older points look better than the model.",
            count=int(forecast.observed.counts.sum()),
        )
        items.append((tr("Points"), points))
    return Facts(tr("What this rests on"), items)


def document(forecast: Forecast) -> Document:
    blocks: list[Block] = [
        Paragraph(headline(forecast), "lead"),
        shares_plot(forecast),
        *tables(forecast),
        facts(forecast),
    ]
    records = forecast.records
    subject = records.name if records and len(forecast.observed.ages) else wording.model_name(forecast.named)
    return Document(tr("Deterioration"), subject, blocks)


def _age_axis(forecast: Forecast) -> Axis:
    return Axis(tr("Age (years)"), 0, float(forecast.drawn_ages[-1]))
