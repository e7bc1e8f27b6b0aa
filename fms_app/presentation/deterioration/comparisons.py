"""The Chow test and the back-test."""

import numpy as np

from fms_app.language import in_context, tr, trn
from fms_app.presentation import colours, wording
from fms_app.presentation.content import Axis, Block, Column, Document, Facts, Paragraph, Plot, Series, Style, Table
from fms_app.presentation.deterioration import charts, fit_tables, fits
from fms_app.services.deterioration.fitting.backtest import Backtest, Forecaster
from fms_app.services.deterioration.fitting.chow import Chow


def chow_headline(result: Chow) -> str:
    first, second = result.first, result.second
    words = {
        "first": first.observations.subject,
        "second": second.observations.subject,
        "one": wording.duration(first.life().value, first.observations.in_years),
        "other": wording.duration(second.life().value, first.observations.in_years),
        "p": "p < 0.001" if result.p_value < 0.001 else f"p = {result.p_value:.3f}",
    }
    if result.differ:
        return tr("They deteriorate differently ({p}). Expected life: {first}, {one}; {second}, {other}.", **words)
    return tr(
        "The records show no difference ({p}), so one model will do. Expected life: {first}, {one}; {second}, {other}.",
        **words,
    )


def chow_document(result: Chow) -> Document:
    sides, pooled = (result.first, result.second, result.pooled), result.pooled
    stays = [*wording.grade_names(pooled.grades[:-1]), tr("Whole life")]
    ranks = [*range(len(stays) - 1), None][-1 if len(stays) == 2 else 0 :]
    columns = [
        Column(tr("Grade")),
        Column(tr("Records")),
        *fit_tables.life_columns(pooled, tr("Mean stay")),
        Column(tr("Observations"), ",.0f"),
    ]
    rows = [
        [
            stays[-1 if stay is None else stay],
            fit.observations.subject,
            *fit_tables.life_cells(fit.life(stay)),
            fit.sample.count,
        ]
        for stay in (ranks[-1], *ranks[:-1])
        for fit in sides
    ]
    paths = []
    for place, fit in enumerate(sides):
        colour = (colours.ACCENT, colours.SECOND, colours.MUTED)[place]
        style = Style(colour, colours.DASHES[place], 2.2 if place < 2 else 1.2, colours.MARKERS[place], fill=colour)
        paths.append(charts.path_series(fit.observations.subject, np.exp(fit.mean_stays.log_stays), style))
    ages = Axis(
        tr("Age (years)") if pooled.observations.in_years else tr("Age"),
        0,
        1.1 * max(fit.life().value for fit in sides),
    )
    test = tr(
        "Likelihood ratio of separate fits to one pooled fit: {statistic:,.2f}, on {degrees} degrees of freedom. "
        "With many records even a small difference shows, so judge by the years too.",
        statistic=result.statistic,
        degrees=pooled.estimates.size,
    )
    model = wording.capitalised(wording.family_name(pooled.family))
    effects = fit_tables.effects_text(pooled.effects, pooled.grades)
    items = [
        (tr("Chow test"), test),
        (tr("Model"), tr("{name} ({detail})", name=model, detail=effects) if effects else model),
    ]
    blocks: list[Block] = [
        Paragraph(chow_headline(result), "lead"),
        *(
            Paragraph(f"{fit.observations.subject}: {text}", "warning")
            for fit in sides[:2]
            for text in fit.weaknesses[:1]
        ),
        Plot(tr("Expected path"), ages, charts.grade_axis(pooled.grades), paths),
        Table(tr("Expected life"), columns, rows, marked=frozenset({0, 1})),
        Facts(
            tr("What this rests on"),
            [*items, *fits.observations_facts(pooled.observations), fits.left_out(pooled.sample.excluded)],
        ),
    ]
    return Document(tr("Tunnels compared"), result.subject, blocks)


def backtest_headline(result: Backtest) -> str:
    best, *others = result.forecasters
    assert best.score
    close = [_name(each) for each in others if each.score and not result.clearly_beaten(each)]
    first = tr(
        "Best at predicting the latest round: {method}. It expected {predicted:,.0f} in grade {worst}, and "
        "{found:,.0f} were found.",
        method=_name(best),
        predicted=best.score.predicted[-1],
        worst=wording.grade_names(result.observations.grades)[-1],
        found=result.held_out.found[-1],
    )
    return wording.sentences(
        first,
        tr("Not clearly worse: {methods}.", methods=tr(in_context("between clauses", "; ")).join(close))
        if close
        else "",
    )


def backtest_document(result: Backtest) -> Document:
    grades = wording.grade_names(result.observations.grades)
    scored = [(wording.capitalised(_name(each)), each.score) for each in result.forecasters if each.score]
    counts = [(tr("Found"), result.held_out.found), *((name, score.predicted) for name, score in scored)]
    fills = (colours.INK, colours.ACCENT, "#f0b27a", "#7fc4ab", "#e6d5ea", "#ffffff", colours.FAINT)
    width = 0.8 / len(counts)
    bars = [
        Series(
            name,
            np.arange(len(grades)) - 0.4 + width * (place + 0.5),
            values,
            Style(colours.INK, width=0.6, fill=fills[place % 7]),
            0,
            width,
        )
        for place, (name, values) in enumerate(counts)
    ]
    across = Axis(tr("Grade"), -0.5, len(grades) - 0.5, ticks=list(enumerate(grades)))
    plot = Plot(
        tr("Found and predicted"),
        across,
        Axis(tr("Assets"), 0, 1.08 * max(float(values.max()) for _, values in counts)),
        bars,
    )
    columns = [
        Column(tr("Method")),
        Column(tr("Error score"), ".4f"),
        Column(tr("Numbers off by"), ".1%"),
        *(Column(grade, ",.0f") for grade in grades),
    ]
    rows: list[list[object]] = [[counts[0][0], None, None, *result.held_out.found.tolist()]]
    rows += [[name, score.mean, score.misplaced, *score.predicted.tolist()] for name, score in scored]
    note = tr("The error score judges each asset's forecast: 0 is perfect, and lower is better.")
    tested = trn(
        "{n:,.0f} inspection, predicted from the asset's record before it, {time} earlier on average.",
        "{n:,.0f} inspections, each predicted from the asset's record before it, {time} earlier on average.",
        round(result.held_out.found.sum()),
        time=wording.duration(result.held_out.tested.mean_interval, result.observations.in_years),
    )
    dates = (
        tr("{text}.", text=tr("{first} to {last}", first=result.dates[0], last=result.dates[1])) if result.dates else ""
    )
    items = [
        (tr("Held out"), wording.sentences(dates, tested)),
        (
            tr("Simple counting"),
            tr("The shares of the moves counted in the earlier records, repeated to cover each interval."),
        ),
        (tr("Error score"), tr("The mean ranked probability score.")),
        *fits.observations_facts(result.observations),
        fits.left_out(result.held_out.excluded),
    ]
    blocks: list[Block] = [Paragraph(backtest_headline(result), "lead")]
    blocks += [
        Paragraph(f"{wording.capitalised(_name(each))}: {each.fault}", "warning")
        for each in result.forecasters
        if each.fault
    ]
    blocks += [
        plot,
        Table(tr("Forecasts"), columns, rows, frozenset({1}), note),
        Facts(tr("What this rests on"), items),
    ]
    return Document(tr("Back-test"), result.observations.subject, blocks)


def _name(each: Forecaster) -> str:
    if each.method == "counting":
        return tr("simple counting")
    return (
        wording.model_name(each.named) if each.method == "preset" and each.named else wording.family_name(each.method)
    )
