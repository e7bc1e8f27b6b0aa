"""What uncertainty in the model means for a policy: in a sentence, and on the curve."""

import numpy as np

from fms_app.language import tr
from fms_app.presentation import colours, wording
from fms_app.presentation.content import Axis, Series, Style
from fms_app.services.policies.luminaires import Optimisation

_SURE = Style("#8f3f97", None, 1.6, "star", 20)


def chance_text(chance: float) -> str:
    return tr("over 99%") if chance > 0.99 else tr("under 1%") if chance < 0.01 else f"{chance:.0%}"


def policy_sentence(result: Optimisation, shown: int | None) -> str:
    overall, confidence = result.overall, wording.limit_percent(result.search.confidence)
    if shown is None or overall.confidence is None or overall.confidence.chance is None:
        return ""
    first = tr(
        "Allowing for uncertainty in the model, the chance that it really meets the limit is {chance}.",
        chance=chance_text(overall.confidence.chance[shown]),
    )
    if overall.confidence.chance[shown] >= result.search.confidence - 1e-9:
        return first
    if overall.sure is None:
        return wording.sentences(first, tr("No policy meets it with {confidence} confidence.", confidence=confidence))
    sure = overall.curve.outcome(overall.sure)
    offer = tr(
        "For {confidence} confidence: {policy} ({budget} a year).",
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
    if overall.confidence and shown is not None:
        bar = Style(colours.INK, "solid", 1.2, "+", 8, colours.INK)
        series.append(
            Series(tr("5–95% of its risk"), overall.confidence.risk[shown], [overall.curve.cost[shown]] * 2, bar)
        )
    if (at := overall.sure) is not None and at != shown:
        label = tr("{confidence} confidence", confidence=wording.limit_percent(result.search.confidence))
        series.append(Series(label, overall.curve.risk[[at]], overall.curve.cost[[at]], _SURE, keys=[at]))
    return series
