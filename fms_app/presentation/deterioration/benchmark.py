"""A benchmark: which groups wear fastest, and how sure that is."""

from collections.abc import Sequence

import numpy as np

from fms_app.core.hazards.fitting.benchmark import GroupRating
from fms_app.language import later, listed, tr
from fms_app.presentation import colours, wording
from fms_app.presentation.content import (
    Axis,
    Block,
    Column,
    Document,
    Facts,
    Limit,
    Paragraph,
    Plot,
    Series,
    Style,
    Table,
    Tag,
)
from fms_app.presentation.deterioration import charts, fit_tables, fits
from fms_app.services.deterioration.fitting.benchmark import Benchmark
from fms_app.services.models.groupings import grouping_name

_VERDICTS = {
    "fastest": (later("Fastest 5%"), Style("#a3162b", None, 1, "d", 11, "#a3162b")),
    "faster": (later("Faster than average"), Style(colours.SECOND, None, 1, "t1", 9, colours.SECOND)),
    "unclear": (later("Not clearly different"), Style(colours.MUTED, None, 1.2, "o", 7, "#ffffff")),
    "slower": (later("Slower than average"), Style(colours.ACCENT, None, 1, "s", 7, colours.ACCENT)),
}
_MOST_RANKED, _MOST_PATHS, _MOST_NAMED = 28, 300, 5
_LONGEST_NAME = 28


def headline(result: Benchmark) -> str:
    fastest, faster = (_with(result, verdict) for verdict in ("fastest", "faster"))
    words = {"count": len(result.groups), "life": _years(result, result.fit.pooled.life().value)}
    if not (fastest or faster):
        return tr("None of the {count:,} clearly wears faster than the average, whose life is {life}.", **words)
    if not fastest:
        return tr(
            "Of the {count:,}, these clearly wear faster than the average, whose life is {life}: {names}.",
            names=listed([wording.value_name(each.name) for each in faster], _MOST_NAMED),
            **words,
        )
    names = [
        tr("{name} ({detail})", name=wording.value_name(each.name), detail=_years(result, each.life))
        for each in fastest
    ]
    first = tr(
        "Needing attention, with their lives: {names}. They wear fastest of the {count:,}, "
        "whose life at the average speed is {life}.",
        names=listed(names, _MOST_NAMED),
        **words,
    )
    return wording.sentences(
        first, tr("{count:,} more are clearly faster than average.", count=len(faster)) * bool(faster)
    )


def ranking_plot(result: Benchmark) -> Plot:
    shown, series = result.groups[:_MOST_RANKED], []
    for rank, each in enumerate(shown):
        style = Style(_VERDICTS[each.verdict][1].colour, "solid", 1.6)
        series.append(Series("", [each.frailty.low, each.frailty.high], [-rank, -rank], style))
    series += _points(shown, [each.frailty.value for each in shown], -np.arange(len(shown)))
    ticks = [(-float(rank), _short(each.name)) for rank, each in enumerate(shown)]
    x = Axis(tr("Speed of wear, with its 95% interval"), 0, 1.08 * max(1.2, *(each.frailty.high for each in shown)))
    rest = len(result.groups) - len(shown)
    return Plot(
        tr("Speeds"),
        x,
        Axis("", 0.3 - len(shown), 0.7 + 0.05 * len(shown), ticks=ticks),
        series,
        Limit("x", 1, tr("Average"), fixed=True),
        height=max(120 + 14 * len(shown), 230),
        remark=tr("({count:,} slower ones are in the table)", count=rest) if rest else "",
    )


def benchmark_plot(result: Benchmark) -> Plot:
    rates, frailties = np.array([(each.standard_rate, each.frailty.value) for each in result.groups]).T
    x = Axis(tr("Standard rate (1 ÷ life)"), 0.6 * rates.min(), 1.5 * rates.max())
    y, along = Axis(tr("Speed"), 0, 1.25 * frailties.max()), np.linspace(x.low, x.high, 80)
    curves = [
        Series(tr("50th percentile"), along, result.percentiles[0] / along, Style(colours.INK, "dash", 1.3)),
        Series(tr("95th percentile"), along, result.percentiles[1] / along, Style("#a3162b", "solid", 1.6)),
    ]
    tags: list[Tag] = []
    for each in _with(result, "fastest")[:_MOST_NAMED]:
        if all(abs(each.frailty.value - tag.y) > 0.06 * y.high for tag in tags):
            tags.append(Tag(each.standard_rate, each.frailty.value, _short(each.name)))
    remark = "" if result.fit.effects else tr("(with no covariates, all have one standard rate)")
    series = [*curves, *_points(result.groups, rates, frailties)]
    return Plot(tr("Benchmark chart"), x, y, series, tags=tags, remark=remark)


def fan_plot(result: Benchmark) -> Plot:
    standard, path = np.exp(result.fit.pooled.log_stays), charts.path_series
    rest = [each for each in result.groups if each.verdict != "fastest"]
    series = []
    for groups, label, style in (
        (rest[:: len(rest) // _MOST_PATHS + 1], tr("The others"), Style(colours.FAINT, "solid", 0.9)),
        (_with(result, "fastest")[:_MOST_PATHS], tr("Fastest 5%"), Style("#a3162b", "dash", 1.6)),
    ):
        series += [path("" if place else label, each.stays, style) for place, each in enumerate(groups)]
    series.append(path(tr("Average speed"), standard, Style(colours.INK, "solid", 2.6)))
    longest = min(max(each.life for each in result.groups), 3 * standard.sum())
    age = Axis(tr("Age (years)") if result.fit.observations.in_years else tr("Age"), 0, 1.05 * longest)
    return Plot(tr("Expected paths"), age, charts.grade_axis(result.fit.grades), series)


def ranking_table(result: Benchmark) -> Table:
    columns = [
        Column(tr("Rank"), "d"),
        Column(grouping_name(result.by)),
        Column(tr("Speed"), ".2f"),
        Column(tr("95% from"), ".2f"),
        Column(tr("95% to"), ".2f"),
        fit_tables.life_columns(result.fit, tr("Life"))[0],
        Column(tr("Observations"), ",.0f"),
        Column(tr("Verdict")),
    ]
    rows = [
        [
            rank,
            wording.value_name(each.name),
            *(each.frailty.value, each.frailty.low, each.frailty.high),
            *(each.life, each.observations, tr(_VERDICTS[each.verdict][0])),
        ]
        for rank, each in enumerate(result.groups, start=1)
    ]
    marked = frozenset(row for row, each in enumerate(result.groups) if each.verdict == "fastest")
    note = tr("A group with few observations is drawn towards the average, and has a wide interval.")
    return Table(tr("Ranking"), columns, rows, marked, note)


def facts(result: Benchmark) -> Facts:
    fit, frailties = result.fit, result.frailties
    variation = tr(
        "Each group multiplies all its rates by its speed. Speeds are gamma-distributed with mean 1 and variance "
        "{variance:.3g}. The chance of such differences among equal groups is {chance}.",
        variance=frailties.variance,
        chance=wording.percent(frailties.p_value),
    )
    fastest = tr("Speed × standard rate is at or above its 95th percentile, and its interval is wholly above the 50th.")
    items = [
        fits.model_fact(fit),
        (
            tr("Speed"),
            variation if frailties.variance else tr("The groups differ no more than chance would make them."),
        ),
        (tr("Fastest 5%"), fastest),
        *fits.observations_facts(fit.observations),
        fits.left_out(fit.sample.excluded),
    ]
    return Facts(tr("What this rests on"), items)


def document(result: Benchmark) -> Document:
    blocks: list[Block] = [
        Paragraph(headline(result), "lead"),
        *(Paragraph(text, "warning") for text in result.warnings),
        ranking_plot(result),
        charts.gallery(tr("Against the average"), [benchmark_plot(result), fan_plot(result)], 320),
        ranking_table(result),
        fit_tables.life_table(result.fit),
        fit_tables.coefficients_table(result.fit),
        facts(result),
    ]
    return Document(tr("Benchmark of wear"), result.fit.observations.subject, blocks)


def _with(result: Benchmark, verdict: str) -> list[GroupRating]:
    return [each for each in result.groups if each.verdict == verdict]


def _years(result: Benchmark, life: float) -> str:
    return wording.duration(life, result.fit.observations.in_years, fit_tables.time_form(result.fit))


def _short(name: str) -> str:
    name = wording.value_name(name)
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 9]}…{name[-8:]}"


def _points(groups: Sequence[GroupRating], x: Sequence[float] | np.ndarray, y: np.ndarray) -> list[Series]:
    verdicts = np.array([each.verdict for each in groups])
    return [
        Series(tr(label), np.asarray(x)[verdicts == verdict], y[verdicts == verdict], style)
        for verdict, (label, style) in _VERDICTS.items()
        if verdict in verdicts
    ]
