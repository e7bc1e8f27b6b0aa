"""A fit in words, and as a whole document."""

from collections.abc import Iterator

import numpy as np

from fms_app.core.hazards.signs import SHARPEST
from fms_app.language import in_context, later, listed, tr
from fms_app.presentation import wording
from fms_app.presentation.content import Block, Document, Facts, Paragraph, Table
from fms_app.presentation.deterioration import charts, fit_tables
from fms_app.services.deterioration.fitting.cautions import too_young
from fms_app.services.deterioration.fitting.choosing import recommendation
from fms_app.services.deterioration.fitting.family_fit import Fit
from fms_app.services.deterioration.fitting.fits import FitReport, LeastLife
from fms_app.services.deterioration.fitting.observations import Observations
from fms_app.services.deterioration.fitting.weaknesses import upper_end

LINKS = {"log": later("Log: rate = exp(xβ)"), "linear": later("Linear: rate = xβ")}
_REASONS = {
    "improved": later("improved with no recorded work"),
    "from_worst": later("started in the worst grade"),
    "same_day": later("no time had passed"),
    "missing_covariate": later("a covariate is missing"),
    "unknown_age": later("no installation date"),
    "after_repair": later("inspections after a first repair"),
    "counted_before": later("already counted by the prior"),
    "before_entry": later("nothing new since the records began"),
}
_MOST_PATHS = 7


def headline(report: FitReport) -> str:
    fit, without = report.fit, ""
    if report.life_without:
        life = wording.duration(report.life_without, fit.observations.in_years, fit_tables.time_form(fit))
        without = tr("Without allowing for how they were kept, they would give {life}.", life=life)
    return wording.sentences(recommendation(report.ranking), life_sentence(fit), without)


def life_sentence(fit: Fit) -> str:
    life, form = fit.life(), fit_tables.time_form(fit)
    words = {
        "life": wording.duration(life.value, fit.observations.in_years, form),
        "low": format(life.low, form),
        "high": format(life.high, form),
        "observations": wording.observations(fit.sample.count, fit.sample.noun),
    }
    if upper_end(life) is None:
        return tr("The expected life is at least {low}; {observations} set no upper bound on it.", **words)
    return tr(
        "The records give an expected life of {life} (95% interval {low} to {high}), from {observations}.", **words
    )


def observations_facts(observations: Observations) -> Iterator[tuple[str, str]]:
    records, asked = observations.records, observations.settings
    source = wording.source_description(records.source, records.kind.name) if records else observations.subject
    yield tr("Records"), source
    if not observations.in_years:
        text = tr("In the table's own unit. A saved model takes it to be years (--time-unit converts it).")
        yield tr("Unit of time"), text
    if observations.table is None or observations.table.layout == "histories":
        left = tr("Not counted: each asset is followed from its first inspection.")
        yield tr("Installation"), tr("Counted as an observation of the best grade.") if asked.installation else left
    if watch := observations.watch:
        text = tr(
            "Tubes whose failures are logged: {count:,}. There, a part with no logged failure is taken to have worked "
            "until it was replaced, or until {date}.",
            count=watch.tubes,
            date=watch.until,
        )
        ended = tr(
            "Logs that fell silent, and are taken to have ended at their last record: {tubes}.",
            tubes=listed(watch.ended, 3),
        )
        yield tr("Monitoring"), wording.sentences(text, ended if watch.ended else "")
    if began := asked.watched_from:
        yield tr("Late entry"), tr("Older parts count from {date}, given that they then worked.", date=began)
    if cleared := asked.cleared:
        text = tr("Up to {date}, assets found in the worst grade were replaced and their records lost.", date=cleared)
        yield tr("Lost records"), text
    if asked.replaced_when_found:
        yield tr("Replacement"), tr("An asset found in the worst grade and later found better was replaced when found.")


def left_out(excluded: dict[str, float]) -> tuple[str, str]:
    reasons = [f"{tr(_REASONS[reason])}: {count:,.0f}" for reason, count in excluded.items() if count]
    return tr("Records left out"), tr(in_context("between clauses", "; ")).join(reasons) or tr("none")


def model_fact(fit: Fit) -> tuple[str, str]:
    text = tr(
        "{family}, by maximum likelihood. {link}. Log-likelihood {loglik:,.2f}; AIC {aic:,.2f}.",
        family=wording.capitalised(wording.family_name(fit.family)),
        link=tr(LINKS[fit.estimates.link]),
        loglik=fit.estimates.loglik,
        aic=fit.estimates.aic,
    )
    return tr("Model"), text


def facts(report: FitReport) -> Facts:
    fit = report.fit
    items = [model_fact(fit), *observations_facts(fit.observations), left_out(fit.sample.excluded)]
    if (errors := fit.estimates.grading_error) is not None:
        better, worse = (f"{chance:.1%} ± {error:.1%}" for chance, error in errors)
        text = tr(
            "A recorded grade is a step too good with a chance of {better}, and a step too bad with {worse}. The "
            "model is of the true grades.",
            better=better,
            worse=worse,
        )
        items.append((tr("Grading error"), text))
    if fit.pooled.life().value < 0.98 * fit.life().value:
        text = tr(
            "A tube is planned at the mean of its assets' rates, which is cautious: for all of these it gives a life "
            "of {life}.",
            life=wording.duration(fit.pooled.life().value, fit.observations.in_years),
        )
        items.append((tr("Mean rates"), text))
    if fit.sample.unused:
        unused = tr(
            "{count:,} gave nothing usable, as happens with no inspection, or with one and no installation date.",
            count=fit.sample.unused,
        )
        overall = tr("An asset with a covariate value that the fit did not see gets the overall rates.")
        items.append((tr("Assets not used"), wording.sentences(unused, overall if fit.effects else "")))
    if fit.subsets:
        tried = listed(list(map(wording.column_name, fit.sample.columns))) or tr("none")
        items.append(
            (tr("Candidates"), wording.sentences(tr("{text}.", text=wording.capitalised(tried)), *fit.subsets.refused))
        )
    for each in report.ranking[1:]:
        if remark := each.fault or wording.sentences(
            *(text for text in each.fit.weaknesses if text not in fit.weaknesses) if each.fit else ()
        ):
            items.append((wording.capitalised(wording.family_name(each.family)), remark))
    items.append(
        (tr("95% intervals"), tr("They take assets to be independent, so they are too narrow if whole tunnels differ."))
    )
    return Facts(tr("What this rests on"), items)


def document(report: FitReport) -> Document:
    fit, curves, check, cases = report.fit, report.diagnosis.curves, report.diagnosis.check, report.diagnosis.cases
    paths = [(wording.case_name(case.values), np.exp(case.mean_stays.log_stays)) for case in cases[:_MOST_PATHS]]
    plots = [charts.survival_plot(curves), charts.hazard_plot(curves)]
    plots += [charts.path_plot(curves, paths)] if paths or len(fit.grades) > 2 else []
    if len(fit.grades) > 2:
        plots.insert(0, charts.shares_plot(curves))
    if check and len(check.found.ages):
        plots.insert(len(fit.grades) == 2, charts.predicted_plot(curves, check.found, check.predicted))
    lives: list[Table] = [fit_tables.life_table(fit), *([fit_tables.cases_table(fit, cases)] if cases else [])]
    lives += [fit_tables.ranking_table(report.ranking)] if report.ranking else []
    details = [fit_tables.coefficients_table(fit), *([fit_tables.matrix_table(fit, check)] if check else [])]
    details += [fit_tables.subsets_table(fit)] if fit.subsets and len(fit.subsets.ranked) > 1 else []
    blocks: list[Block] = [Paragraph(headline(report), "lead"), *(Paragraph(text, "warning") for text in fit.warnings)]
    blocks += [*lives, plots[0], charts.gallery(tr("The fitted model"), plots[1:]), *details, facts(report)]
    return Document(tr("Deterioration fitted to the records"), fit.observations.subject, blocks)


def least_life_document(result: LeastLife) -> Document:
    seen = result.observations
    lead, advice = too_young(result.young, seen.in_years)
    warnings = [advice if each.code == "no-events" else each.message for each in result.cautions]
    method = tr(
        "A Weibull life with a shape from 1 to {shape:g}, at the lowest scale that the time without failure allows.",
        shape=SHARPEST,
    )
    blocks: list[Block] = [Paragraph(lead, "lead"), *(Paragraph(each, "warning") for each in warnings)]
    blocks.append(Facts(tr("What this rests on"), [*observations_facts(seen), (tr("Bound"), method)]))
    return Document(tr("Deterioration fitted to the records"), seen.subject, blocks)
