"""A fit, with years of life first and coefficients second."""

from fms_app.language import later, listed, tr
from fms_app.presentation import deterioration, wording
from fms_app.presentation.content import Block, Column, Document, Facts, Paragraph, Table
from fms_app.services.fitting import Z_95, Fit
from fms_app.services.forecasting import Forecast

_REASONS = {
    "improved": later("improved with no recorded work"),
    "from_worst": later("started in the worst grade"),
    "same_day": later("no time between the two"),
    "missing_covariate": later("a covariate is missing"),
}
LINKS = {"log": later("Log: rate = exp(xβ)"), "linear": later("Linear: rate = xβ")}


def headline(fit: Fit) -> str:
    life = fit.life()
    found = tr(
        "The records give an expected life of {life:,.1f} years (95% interval {low:,.1f} to {high:,.1f}), "
        "from {pairs:,.0f} pairs of observations.",
        life=life.value,
        low=life.low,
        high=life.high,
        pairs=fit.observations,
    )
    return wording.sentences(
        found, tr("Assets that could not be used: {count:,}.", count=fit.unused) if fit.unused else ""
    )


def life_table(fit: Fit) -> Table:
    model = fit.named.model
    columns = [
        Column(tr("Grade")),
        Column(tr("Mean stay (years)"), ",.2f"),
        Column(tr("95% from"), ",.2f"),
        Column(tr("95% to"), ",.2f"),
        Column(tr("Rate"), ".4g"),
        Column(tr("Seen to leave"), ",.0f"),
    ]
    rows: list[list[object]] = [
        [grade, *vars(fit.life(rank)).values(), model.rates[rank], float(fit.markov.departures[rank])]
        for rank, grade in enumerate(wording.grade_names(model.grades)[:-1])
    ]
    rows.append([tr("Whole life"), *vars(fit.life()).values(), None, None])
    return Table(tr("Expected life"), columns, rows, marked=frozenset({len(rows) - 1}))


def coefficients_table(fit: Fit) -> Table:
    columns = [
        Column(tr("Grade")),
        Column(tr("Covariate")),
        Column(tr("Estimate"), ".4g"),
        Column(tr("Standard error"), ".3g"),
        Column(tr("t-value"), ".1f"),
        Column(tr("Effect")),
    ]
    rows = []
    for rank, grade in enumerate(wording.grade_names(fit.named.model.grades)[:-1]):
        estimates = zip(fit.markov.coefficients[rank].tolist(), fit.markov.standard_errors[rank].tolist(), strict=True)
        for term, (value, error) in zip((None, *fit.terms), estimates, strict=True):
            effect = (
                tr("unclear") if abs(value / error) < Z_95 else tr("wears faster") if value > 0 else tr("wears slower")
            )
            name = tr("intercept") if term is None else wording.term_name(term)
            rows.append([grade, name, value, error, value / error, None if term is None else effect])
    levels = fit.named.regression.levels if fit.named.regression else {}
    references = [wording.attribute_name(name, each[0]) for name, each in levels.items() if each]
    note = tr("Compared with: {references}.", references=listed(references)) if references else ""
    return Table(tr("Coefficients"), columns, rows, note=note)


def matrix_table(fit: Fit) -> Table:
    grades = wording.grade_names(fit.named.model.grades)
    columns = [
        Column(tr("From")),
        Column(tr("Pairs"), ",.0f"),
        Column(tr("Basis")),
        *deterioration.to_columns(grades, ".1%"),
    ]
    rows = []
    for rank, grade in enumerate(grades[:-1]):
        if total := float(fit.counted[rank].sum()):
            rows.append([grade, total, tr("counted"), *(fit.counted[rank] / total).tolist()])
            rows.append([grade, total, tr("fitted"), *(fit.expected[rank] / total).tolist()])
    note = tr("Over each pair's own interval, {years:,.1f} years on average.", years=fit.mean_interval)
    return Table(tr("Counted and fitted"), columns, rows, note=note)


def tables(fit: Fit) -> list[Table]:
    return [life_table(fit), coefficients_table(fit), matrix_table(fit)]


def facts(fit: Fit) -> Facts:
    left_out = [f"{tr(_REASONS[reason])}: {count:,.0f}" for reason, count in fit.excluded.items() if count]
    asked, records = fit.settings.fit, fit.records
    model = tr(
        "Markov hazard model, by maximum likelihood. {link}. Log-likelihood {loglik:,.2f}; AIC {aic:,.2f}.",
        link=tr(LINKS[asked.link]),
        loglik=fit.markov.loglik,
        aic=fit.markov.aic,
    )
    installation = tr("Counted as an observation of the best grade.") if asked.installation else tr("Not used.")
    items = [
        (tr("Model"), model),
        (tr("Records"), wording.source_description(records.source, records.kind.name) if records else fit.subject),
        (tr("Installation"), installation),
        (tr("Pairs left out"), listed(left_out) or tr("none")),
    ]
    if fit.unused:
        unused = tr(
            "{count:,} gave no usable pair, as happens with one inspection and no installation date.", count=fit.unused
        )
        overall = (
            tr("An asset with a covariate value that the fit did not see gets the overall rates.") if fit.terms else ""
        )
        items.append((tr("Assets not used"), wording.sentences(unused, overall)))
    return Facts(tr("What this rests on"), items)


def document(fit: Fit, forecast: Forecast) -> Document:
    blocks: list[Block] = [Paragraph(headline(fit), "lead"), *(Paragraph(text, "warning") for text in fit.warnings)]
    blocks.append(deterioration.shares_plot(forecast))
    return Document(tr("Deterioration fitted to the records"), fit.subject, [*blocks, *tables(fit), facts(fit)])
