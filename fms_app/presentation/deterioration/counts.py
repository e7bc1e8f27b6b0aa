"""Counts of defects: how many to expect, and the spares to hold."""

import math
from collections.abc import Iterator

import numpy as np

from fms_app.core.hazards.counts.prediction import Prediction
from fms_app.core.hazards.fitting.estimates import Z_95
from fms_app.language import in_context, later, listed, tr
from fms_app.presentation import colours, wording
from fms_app.presentation.content import (
    Axis,
    Block,
    Column,
    Document,
    Facts,
    Figures,
    Paragraph,
    Plot,
    Series,
    Style,
    Table,
)
from fms_app.services.deterioration.fitting.count_fit import DefectCounts
from fms_app.services.models.groupings import grouping_name

_REASONS = {"no_exposure": later("no exposure"), "missing_covariate": later("no value of a covariate or group")}
_MOST_PLOTTED, _LONGEST_NAME, _FEW_GROUPS = 15, 28, 5


def document(result: DefectCounts) -> Document:
    """The prediction first, and then what it was fitted to."""
    blocks: list[Block] = [Paragraph(_headline(result), "lead"), _figures(result)]
    blocks += [Paragraph(each.message, "warning") for each in result.cautions]
    blocks += [_plot(result), _spares_table(result)] if result.groups else []
    blocks += [_speeds_table(result)] if result.fit.variance else []
    blocks += [_coefficients_table(result), Facts(tr("What this rests on"), list(_facts(result)))]
    return Document(tr("Counts of defects"), result.sample.observations.subject, blocks)


def _headline(result: DefectCounts) -> str:
    table, ahead = result.sample.observations.table, result.ahead
    words = {"count": _amount(ahead.expected), "low": ahead.low, "high": ahead.high}
    if not table:
        first = tr("Expect {count} failures next year: from {low:,} to {high:,} in nine years out of ten.", **words)
    elif "next_exposure" in table.columns:
        first = tr("Expect {count} failures in the next exposure: from {low:,} to {high:,} nine times in ten.", **words)
    else:
        first = tr(
            "Expect {count} failures in the same exposure again: from {low:,} to {high:,} nine times in ten.", **words
        )
    faster = [wording.value_name(each.name) for each in result.groups if each.verdict == "faster"]
    return wording.sentences(
        first, tr("Clearly failing faster than average: {names}.", names=listed(faster, 3)) if faster else ""
    )


def _figures(result: DefectCounts) -> Figures:
    per = tr("Rate an asset-year") if result.sample.monitoring else tr("Rate a unit of exposure")
    return Figures(
        [
            (tr("Spares to hold"), f"{result.ahead.high:,}"),
            (tr("Failures counted"), f"{result.events:,.0f}"),
            (_exposure_title(result), _amount(result.exposure)),
            (per, f"{result.events / result.exposure:.3g}"),
        ]
    )


def _plot(result: DefectCounts) -> Plot:
    shown, rest = result.groups[:_MOST_PLOTTED], len(result.groups) - _MOST_PLOTTED
    places, bar = -np.arange(len(shown), dtype=float), Style(colours.FAINT, "solid", 3)
    series = [
        Series("" if place else tr("90% range"), [each.ahead.low, each.ahead.high], [place, place], bar)
        for place, each in zip(places, shown, strict=True)
    ]
    expected, spares = [each.ahead.expected for each in shown], [each.ahead.high for each in shown]
    series += [
        Series(tr("Failures expected"), expected, places, Style(colours.ACCENT, None, 1, "o", 8, colours.ACCENT)),
        Series(tr("Spares to hold"), spares, places, Style(colours.SECOND, None, 1, "d", 10, colours.SECOND)),
    ]
    names = [wording.value_name(each.name) for each in shown]
    names = [name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 9]}…{name[-8:]}" for name in names]
    title = tr("Failures next year") if result.sample.monitoring else tr("Failures to come")
    return Plot(
        title,
        Axis(title, 0, 1.08 * max(1, *spares, *expected)),
        Axis("", 0.4 - len(shown), 0.6, ticks=list(zip(places.tolist(), names, strict=True))),
        series,
        height=max(120 + 16 * len(shown), 200),
        remark=tr("({count:,} more are in the table)", count=rest) if rest > 0 else "",
    )


def _spares_table(result: DefectCounts) -> Table:
    def cells(ahead: Prediction) -> list[float]:
        return [ahead.exposure, ahead.expected, ahead.low, ahead.high]

    in_years = result.sample.monitoring is not None
    form = ",.0f" if in_years else _form(result.exposure / len(result.groups))
    columns = [
        Column(grouping_name(result.sample.grouping.by)),
        Column(tr("Failures counted"), ",.0f"),
        Column(_exposure_title(result), form),
        Column(tr("Assets") if in_years else tr("Next exposure"), form),
        Column(tr("Failures expected"), ",.1f"),
        Column(tr("90% from"), ",d"),
        Column(tr("90% to (spares)"), ",d"),
    ]
    rows = [[wording.value_name(each.name), each.events, each.exposure, *cells(each.ahead)] for each in result.groups]
    if len(rows) == 1:
        return Table(tr("Spares to hold"), columns, rows)
    rows.append([tr("All together"), result.events, result.exposure, *cells(result.ahead)])
    saves = result.ahead.high < sum(each.ahead.high for each in result.groups)
    note = tr("One shared store needs fewer spares than a store for each, since they seldom all have a bad year.")
    return Table(tr("Spares to hold"), columns, rows, frozenset({len(rows) - 1}), note if saves else "")


def _speeds_table(result: DefectCounts) -> Table:
    verdicts = {"faster": tr("Faster than average"), "slower": tr("Slower than average")}
    columns = [Column(title, ".2f") for title in (tr("Speed"), tr("95% from"), tr("95% to"))]
    rows = [
        [
            wording.value_name(each.name),
            *(each.frailty.value, each.frailty.low, each.frailty.high),
            verdicts.get(each.verdict, tr("Not clearly different")),
        ]
        for each in sorted(result.groups, key=lambda each: -each.frailty.value)
    ]
    note = tr("A group with few observations is drawn towards the average, and has a wide interval.")
    columns = [Column(grouping_name(result.sample.grouping.by)), *columns, Column(tr("Verdict"))]
    return Table(tr("Speeds"), columns, rows, note=note)


def _coefficients_table(result: DefectCounts) -> Table:
    columns = [Column(tr("Estimate"), ".4g"), Column(tr("Standard error"), ".3g"), Column(tr("t-value"), ".1f")]
    rows: list[list[object]] = []
    for name, (value, error) in result.coefficients.items():
        clear = tr("more failures") if value > 0 else tr("fewer failures")
        effect = tr("unclear") if abs(value) < Z_95 * error else clear
        label = wording.term_name(name) if rows else tr("intercept")
        rows.append([label, value, error, value / error, effect if rows else None])
    references = [wording.attribute_name(name, each[0]) for name, each in result.sample.levels.items() if each]
    note = tr("Compared with: {references}.", references=listed(references)) if references else ""
    return Table(tr("Coefficients"), [Column(tr("Parameter")), *columns, Column(tr("Effect"))], rows, note=note)


def _facts(result: DefectCounts) -> Iterator[tuple[str, str]]:
    fit, rate, sample = result.fit, result.fit.rate, result.sample
    model = tr(
        "Failures are Poisson, at a rate of {rate:.3g} (95% interval {low:.3g} to {high:.3g}), by maximum likelihood. "
        "Log-likelihood {loglik:,.2f}; AIC {aic:,.2f}.",
        rate=rate.value,
        low=rate.low,
        high=rate.high,
        loglik=fit.loglik,
        aic=result.aic,
    )
    typical = tr("That is the rate of a typical group.") if fit.variance else ""
    link = tr("Covariates multiply the rate.") if fit.scale.link == "log" else tr("Covariates add to the rate.")
    yield tr("Model"), wording.sentences(model, typical, link if sample.terms else "")
    if result.by_group and len(result.groups) > 1:
        varied = tr(
            "Each group multiplies the rate by its speed. Speeds are gamma-distributed with mean 1 and variance "
            "{variance:.3g}. The chance of such differences among equal groups is {chance}.",
            variance=fit.variance,
            chance=wording.percent(fit.p_value),
        )
        varied = varied if fit.variance else tr("The groups differ no more than chance would make them.")
        few = tr("With only {count} groups, how much they vary is itself uncertain.", count=len(result.groups))
        yield tr("Speed"), wording.sentences(varied, few if len(result.groups) < _FEW_GROUPS else "")
    yield from _counting_facts(result)
    reasons = [f"{tr(_REASONS[reason])}: {count:,.0f}" for reason, count in sample.excluded.items() if count]
    yield tr("Records left out"), tr(in_context("between clauses", "; ")).join(reasons) or tr("none")
    spares = tr(
        "The top of the 90% range, which is enough 19 times in 20. The range allows for chance and for uncertainty "
        "in the rate. It takes the rate to stay as it was, and leaves out planned replacement."
    )
    yield tr("Spares to hold"), spares


def _counting_facts(result: DefectCounts) -> Iterator[tuple[str, str]]:
    observations, monitoring = result.sample.observations, result.sample.monitoring
    if not (observations.records and monitoring):
        yield tr("Records"), tr("The table {file}, with exposure in its own unit.", file=observations.subject)
        return
    yield tr("Records"), wording.source_description(observations.records.source, observations.records.kind.name)
    texts, asked = [], observations.settings
    if watch := observations.watch:
        text = tr(
            "Tubes whose failures are logged: {count:,}. There, every failure counts, and every year until {date}.",
            count=watch.tubes,
            date=watch.until,
        )
        ended = tr(
            "Logs that fell silent, and are taken to have ended at their last record: {tubes}.",
            tubes=listed(watch.ended, 3),
        )
        texts += [text, ended if watch.ended else ""]
    if not monitoring.logged.all():
        text = tr(
            "On rounds, a failure is an asset newly graded {grade}, so two failures between rounds count as one.",
            grade=wording.grade_names(observations.grades)[-1],
        )
        texts.append(text)
    if asked.replaced_when_found:
        texts.append(tr("An asset found in the worst grade and later found better was replaced when found."))
    if asked.watched_from:
        texts.append(tr("Counted from {date}.", date=asked.watched_from))
    yield tr("Failures counted"), wording.sentences(*texts)


def _exposure_title(result: DefectCounts) -> str:
    return tr("Asset-years") if result.sample.monitoring else tr("Exposure")


def _form(size: float) -> str:
    """The format that gives about three significant digits."""
    return f",.{min(max(2 - math.floor(math.log10(size)), 0), 8) if size else 0}f"


def _amount(value: float) -> str:
    return format(value, ",.0f" if value >= 10 else _form(10 * value))
