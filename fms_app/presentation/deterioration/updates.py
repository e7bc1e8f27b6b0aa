"""A Bayesian update: the prior, the records and the posterior together, in years of life."""

import numpy as np

from fms_app.core.hazards.fitting.inference import Summary
from fms_app.language import later, tr
from fms_app.presentation import colours, wording
from fms_app.presentation.content import Axis, Block, Column, Document, Facts, Paragraph, Plot, Series, Style, Table
from fms_app.presentation.deterioration import charts, fit_tables, fits
from fms_app.services.deterioration.fitting.updating import Update

CONFIDENCES = {
    "high": later("High: within a factor of 1.25"),
    "medium": later("Medium: within a factor of 1.6"),
    "low": later("Low: within a factor of 2.5"),
}
_SOURCES = {
    "prior": (later("Before (prior)"), Style(colours.MUTED, "dash", 1.8)),
    "data": (later("The records alone"), Style(colours.SECOND, "dot", 2)),
    "posterior": (later("Together (posterior)"), Style(colours.ACCENT, "solid", 2.6)),
}


def headline(result: Update) -> str:
    def words(life: Summary) -> dict[str, str]:
        ends = {"low": format(life.low, form), "high": format(life.high, form)}
        return ends | {"life": wording.duration(life.median, result.observations.in_years, form)}

    form, sample = _form(result), result.sample
    texts = [tr("The expected life is now {life} (90% interval {low} to {high}).", **words(result.inference.life()))]
    if not sample.count:
        return wording.sentences(*texts, tr("There are no new records, so this is the prior."))
    if "prior" in result.inference.lives:
        texts.append(tr("Before the records it was {life} ({low} to {high}).", **words(result.inference.life("prior"))))
    seen = wording.observations(sample.count, sample.noun)
    if "data" in result.inference.lives:
        texts.append(
            tr(
                "Alone, the {observations} give {life} ({low} to {high}).",
                observations=seen,
                **words(result.inference.life("data")),
            )
        )
    else:
        texts.append(tr("Alone, the {observations} are too few to tell.", observations=seen))
    return wording.sentences(*texts)


def life_plot(result: Update) -> Plot:
    """Each curve is scaled to one height, so that a wide prior does not vanish beside a narrow posterior."""
    series = [
        Series(tr(label), *result.inference.life_density(name), style)
        for name, (label, style) in _SOURCES.items()
        if name in result.inference.lives
    ]
    first = min(np.min(each.x) for each in series)
    last = min(max(np.max(each.x) for each in series), 5 * result.inference.life().high)
    x = Axis(_titled(result, tr("Expected life")), max(first - 0.3 * (last - first), 0), last)
    return Plot(tr("What is known of the life"), x, Axis(tr("How likely"), 0, 1.08, ticks=[(0, "")]), series)


def path_plot(result: Update) -> Plot:
    levels, (_, low, high) = -np.arange(len(result.grades)), result.inference.entry_ages()
    band = Style(colours.BAND, None, 0, fill=colours.BAND)
    series = [Series(tr("90% interval"), np.r_[low, high[::-1]], np.r_[levels, levels[::-1]], band, base=0)]
    for name, (label, style) in _SOURCES.items():
        if name in result.inference.lives:
            series.append(Series(tr(label), result.inference.entry_ages(name)[0], levels, style))
    end = min(max(float(np.max(each.x)) for each in series), 3 * high[-1])
    age = Axis(tr("Age (years)") if result.observations.in_years else tr("Age"), 0, 1.05 * end)
    return Plot(tr("Expected path"), age, charts.grade_axis(result.grades), series)


def life_table(result: Update) -> Table:
    titles = (_titled(result, tr("Median")), _titled(result, tr("Mean")), tr("90% from"), tr("90% to"))
    columns = [Column(tr("Grade")), Column(tr("Basis")), *(Column(title, _form(result)) for title in titles)]
    grades, rows = wording.grade_names(result.grades)[:-1], []
    for stay, grade in [(None, tr("Whole life")), *(enumerate(grades) if len(grades) > 1 else ())]:
        for name, (label, _) in _SOURCES.items():
            if name in result.inference.lives:
                life = result.inference.life(name, stay)
                rows.append([grade, tr(label), life.median, life.mean, life.low, life.high])
    return Table(tr("Expected life"), columns, rows, frozenset({len(result.inference.lives) - 1}))


def parameters_table(result: Update) -> Table:
    columns = [
        Column(tr("Grade")),
        Column(tr("Parameter")),
        *(Column(title, ".4g") for title in (tr("Mean"), tr("90% from"), tr("90% to"))),
        Column(tr("R-hat"), ".3f"),
        Column(tr("Effective draws"), ",.0f"),
        Column(tr("Geweke"), ".1f"),
    ]
    names, grades = (
        {"stay": tr("mean stay"), "shape": tr("shape"), "intercept": tr("intercept")},
        wording.grade_names(result.grades),
    )
    rows = [
        [
            *(grades[each.stay], names.get(each.name) or wording.term_name(each.name)),
            *(each.summary.mean, each.summary.low, each.summary.high),
            *(each.rhat, each.effective_size, each.geweke),
        ]
        for each in result.inference.parameters
    ]
    note = tr("The chains agree where R-hat is at most 1.01. Geweke's statistic is then seldom beyond ±2.")
    return Table(tr("Parameters and diagnostics"), columns, rows, note=note)


def facts(result: Update) -> Facts:
    source, texts = result.source, []
    if source.life:
        low, life, high = (format(each, _form(result)) for each in source.life)
        texts.append(
            tr("A life of about {life}, and with 95% confidence from {low} to {high}.", life=life, low=low, high=high)
        )
    if source.named:
        texts.append(tr("From {model}", model=wording.model_description(source.named)))
    method = tr(
        "{family}, by Bayesian updating: {draws:,} draws in four chains; seed {seed}.",
        family=wording.capitalised(wording.family_name(result.family)),
        draws=len(result.inference.draws),
        seed=result.observations.settings.seed,
    )
    items = [
        (tr("Model"), wording.sentences(method, tr("The chains converged.") * result.inference.converged)),
        (tr("Prior"), wording.sentences(*texts) or tr("Vague: the records speak for themselves.")),
        *fits.observations_facts(result.observations),
        fits.left_out(result.sample.excluded),
    ]
    return Facts(tr("What this rests on"), items)


def document(result: Update) -> Document:
    blocks: list[Block] = [
        Paragraph(headline(result), "lead"),
        *(Paragraph(each, "warning") for each in result.warnings),
    ]
    blocks += [life_plot(result), life_table(result), facts(result), path_plot(result), parameters_table(result)]
    return Document(tr("Deterioration updated with the records"), result.observations.subject, blocks)


def _form(result: Update) -> str:
    return fit_tables.life_form(result.inference.life().median)


def _titled(result: Update, title: str) -> str:
    return tr("{title} (years)", title=title) if result.observations.in_years else title
