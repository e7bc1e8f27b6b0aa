"""What doubt about the model means for a policy: in a sentence, and on the curve."""

import numpy as np

from fms_app.language import tr
from fms_app.presentation import colours, wording
from fms_app.presentation.content import Axis, Series, Style
from fms_app.services.budgets.report import Report
from fms_app.services.policies.luminaires import Optimisation

_SURE = Style("#8f3f97", None, 1.6, "star", 20)


def chance_text(chance: float) -> str:
    return tr("over 99%") if chance > 0.99 else tr("under 1%") if chance < 0.01 else f"{chance:.0%}"


def policy_sentence(result: Optimisation, shown: int | None) -> str:
    overall, confidence = result.overall, wording.limit_percent(result.settings.search.confidence)
    if shown is None or overall.assurance is None or overall.assurance.chance is None:
        return ""
    first = tr(
        "Allowing for doubt in the model, the chance that it really meets the limit is {chance}.",
        chance=chance_text(overall.assurance.chance[shown]),
    )
    if overall.assurance.chance[shown] >= result.settings.search.confidence - 1e-9:
        return first
    if overall.sure is None:
        return wording.sentences(first, tr("No policy is {confidence} sure to.", confidence=confidence))
    sure = overall.curve.outcome(overall.sure)
    offer = tr(
        "To be {confidence} sure: {policy} ({budget} a year).",
        confidence=confidence,
        policy=wording.policy_name(sure.policy),
        budget=wording.budget(sure.yearly_budget),
    )
    return wording.sentences(first, offer)


def band(result: Optimisation, x: Axis, y: Axis) -> list[Series]:
    if result.drawn is None:
        return []
    limits = np.linspace(0, x.high, 240)
    low, high = np.minimum(result.drawn.least_cost_band(limits), 2 * y.high)
    return [Series(tr("5–95% of the least cost"), limits, high, Style(colours.BAND, None, 0, fill=colours.BAND), low)]


def marks(result: Optimisation, shown: int | None) -> list[Series]:
    """The range of the shown policy's risk, and the sure policy."""
    overall, series = result.overall, []
    if overall.assurance and shown is not None:
        bar = Style(colours.INK, "solid", 1.2, "+", 8, colours.INK)
        series.append(
            Series(tr("5–95% of its risk"), overall.assurance.risk[shown], [overall.curve.cost[shown]] * 2, bar)
        )
    if (at := overall.sure) is not None and at != shown:
        label = tr("{confidence} sure", confidence=wording.limit_percent(result.settings.search.confidence))
        series.append(Series(label, overall.curve.risk[[at]], overall.curve.cost[[at]], _SURE, keys=[at]))
    return series


def report_sentence(report: Report) -> str:
    if (known := report.sureness) is None:
        return tr("The model states no doubt about itself, so these figures take it to be right.")
    words = {"low": wording.percent(known.risk[0]), "high": wording.percent(known.risk[1])}
    texts = [
        tr(
            "If no job ever waited for money, the long-run risk would very likely be between {low} and {high}, "
            "allowing for doubt in the model.",
            **words,
        )
    ]
    if known.limit is None or known.chance is None:
        return texts[0]
    limit, confidence = wording.limit_percent(known.limit), wording.limit_percent(known.confidence)
    texts.append(
        tr(
            "The chance of its being within {limit} would then be {chance}.",
            limit=limit,
            chance=chance_text(known.chance),
        )
    )
    if known.sure_budget is None:
        texts.append(tr("No policies make every tube {confidence} sure of that.", confidence=confidence))
    elif (more := known.sure_budget - report.adopted_total.yearly_budget) >= 1000:
        text = tr(
            "Making every tube {confidence} sure of that would take {more} a year more.",
            confidence=confidence,
            more=wording.budget(more),
        )
        texts.append(text)
    return wording.sentences(*texts)
