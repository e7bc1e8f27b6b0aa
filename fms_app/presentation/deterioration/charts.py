"""A model's curves, with what was seen drawn over them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fms_app.core.arrays import Floats
from fms_app.core.hazards.curves import Curves, GradesByAge
from fms_app.language import tr
from fms_app.presentation import colours, wording
from fms_app.presentation.content import Axis, Gallery, Plot, Series, Style

# A share of a handful of inspections would only be noise on the chart.
_FEWEST_DRAWN = 5
_MOST_STEPS = 60
_MODEL = Style(colours.ACCENT, "solid", 2.2)


def shares_plot(curves: Curves) -> Plot:
    """With no work done. Inspections are not drawn over it, since replacement takes the worst out of them."""
    lines = _grade_lines(curves, curves.ages, curves.shares, wording.grade_names(curves.grades))
    return Plot(tr("Grade shares by age"), age_axis(curves), Axis(tr("Share"), 0, 1.03, True), lines)


def predicted_plot(curves: Curves, found: GradesByAge, predicted: Floats) -> Plot:
    drawn = _drawn(found)
    labels = [tr("{grade} predicted", grade=grade) for grade in wording.grade_names(curves.grades)]
    if drawn.sum() > 2:
        model = _grade_lines(curves, found.ages[drawn], predicted[drawn], labels)
    else:  # too few ages for a line
        styles = [
            Style(colours.grade_line_colour(rank, len(labels)), width=2.2, marker=colours.MARKERS[rank % 8], size=15)
            for rank in range(len(labels))
        ]
        model = [
            Series(label, found.ages[drawn], predicted[drawn, rank], styles[rank]) for rank, label in enumerate(labels)
        ]
    axis = Axis(age_axis(curves).title, 0, 1.08 * float(found.ages[drawn].max()))
    remark = tr("(without assets that were already in {worst})", worst=wording.grade_names(curves.grades)[-1])
    series = model + _found(curves, found)
    return Plot(tr("Found and predicted"), axis, Axis(tr("Share"), 0, 1.03, True), series, remark=remark)


def survival_plot(curves: Curves) -> Plot:
    series = [Series(tr("Model"), curves.ages, 1 - curves.shares[:, -1], _MODEL)]
    axis = age_axis(curves)
    if (seen := curves.survival) and len(seen.ages):
        label = tr("The records alone (Turnbull)")
        if len(seen.ages) > _MOST_STEPS:
            ages, shares = np.repeat(seen.ages, 2)[1:], np.repeat(seen.shares, 2)[:-1]
            series.append(Series(label, ages, shares, Style(colours.INK, "solid", 1.1)))
        else:
            series.append(
                Series(label, seen.ages, seen.shares, Style(colours.INK, marker="o", width=1, fill="#ffffff"))
            )
    lowest = 0.0
    if seen and len(seen.ages) and seen.ages[-1] < axis.high / 5 and seen.shares[-1] > 0.8:  # few have failed yet
        axis = Axis(axis.title, 0, 1.5 * float(seen.ages[-1]))
        lowest = 1 - 1.2 * max(1 - seen.shares[-1], np.interp(axis.high, curves.ages, curves.shares[:, -1]), 1e-3)
    title = (
        tr("Not yet in grade {worst}", worst=wording.grade_names(curves.grades)[-1])
        if len(curves.grades) > 2
        else tr("Still working")
    )
    return Plot(tr("Survival"), axis, Axis(title, max(lowest, 0), 1 + 0.03 * (1 - lowest), True), series)


def hazard_plot(curves: Curves) -> Plot:
    worst, alive = wording.grade_names(curves.grades)[-1], curves.shares[:, -1] < 1 - 1e-9
    span = tr("a year") if curves.in_years else tr("a time of {time:,g}", time=curves.unit)
    title = (
        tr("Reaching {worst} within {span}", worst=worst, span=span)
        if len(curves.grades) > 2
        else tr("Failing within {span}", span=span)
    )
    axis = Axis(title, 0, max(1.1 * curves.hazard[alive].max(), 1e-4), True)
    return Plot(tr("Hazard"), age_axis(curves), axis, [Series("", curves.ages[alive], curves.hazard[alive], _MODEL)])


def path_plot(curves: Curves, cases: Sequence[tuple[str, Floats]] = ()) -> Plot:
    """`cases` are other mean stays to draw, with their names."""
    paths = [(tr("All together") if cases else "", curves.mean_stays), *cases]
    series = []
    for place, (name, stays) in enumerate(paths):
        colour = colours.LINE_COLOURS[place % 8]
        style = Style(colour, colours.DASHES[place % 4], 1.5 if place else 2.2, colours.MARKERS[place % 8], fill=colour)
        series.append(path_series(name, stays, style))
    longest = min(max(float(stays.sum()) for _, stays in paths), 4 * float(curves.mean_stays.sum()))
    return Plot(tr("Expected path"), Axis(age_axis(curves).title, 0, 1.1 * longest), grade_axis(curves.grades), series)


def gallery(title: str, plots: Sequence[Plot], height: int = 250) -> Gallery:
    return Gallery(title, "", [replace(plot, height=height) for plot in plots], across=2)


def path_series(label: str, stays: Floats, style: Style) -> Series:
    """An expected path, which steps down one grade after each mean stay."""
    return Series(label, np.cumsum([0, *stays]), -np.arange(len(stays) + 1), style)


def age_axis(curves: Curves) -> Axis:
    return Axis(tr("Age (years)") if curves.in_years else tr("Age"), 0, float(curves.ages[-1]))


def grade_axis(grades: Sequence[str]) -> Axis:
    ticks = [(-float(rank), name) for rank, name in enumerate(wording.grade_names(grades))]
    return Axis(tr("Grade"), 0.7 - len(grades), 0.3, ticks=ticks)


def _drawn(observed: GradesByAge) -> np.ndarray:
    counts = observed.counts.sum(axis=1)
    return counts >= min(_FEWEST_DRAWN, counts.max(initial=0))


def _grade_lines(curves: Curves, ages: Floats, shares: Floats, labels: Sequence[str]) -> list[Series]:
    size = len(curves.grades)
    styles = [
        Style(colours.grade_line_colour(rank, size), colours.DASHES[(size - 1 - rank) % 4], 2.2) for rank in range(size)
    ]
    return [Series(label, ages, shares[:, rank], styles[rank]) for rank, label in enumerate(labels)]


def _found(curves: Curves, observed: GradesByAge) -> list[Series]:
    drawn, size = _drawn(observed), len(curves.grades)
    return [
        Series(
            tr("{grade} found", grade=grade),
            observed.ages[drawn],
            observed.shares[drawn, rank],
            Style(
                colours.INK, marker=colours.MARKERS[rank % 8], width=0.8, size=8, fill=colours.grade_colour(rank, size)
            ),
        )
        for rank, grade in enumerate(wording.grade_names(curves.grades) if drawn.any() else ())
    ]
