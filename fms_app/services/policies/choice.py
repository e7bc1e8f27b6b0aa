"""What a limit picks on one cost–risk curve, with or without allowing for uncertainty in the model."""

from dataclasses import dataclass, replace

from fms_app.core.arrays import Flags
from fms_app.core.policies.confidence import Confidence, DrawnCurves
from fms_app.core.policies.curve import Curve, Outcome
from fms_app.core.policies.policy import STATUTORY_INTERVAL
from fms_app.services.runs import Json
from fms_app.services.settings.sections.policies import Search
from fms_app.services.tubes.practice import policy_json


@dataclass(frozen=True, eq=False)
class Choice:
    """What a limit picks on one curve, beside present `practice`.

    `place` is that policy's place on the curve: the nearest if none is `within` the limit, and None with no limit.
    Once the model's uncertainty is allowed for, `sure` is the policy that meets the limit with the confidence asked.
    Both are picked from those marked in `among`, [policy], if that is given.
    """

    curve: Curve
    place: int | None
    within: bool
    practice: Outcome
    confidence: Confidence | None = None
    sure: int | None = None
    among: Flags | None = None

    @property
    def picked(self) -> Outcome | None:
        """The figures of the policy picked, whether or not it is within the limit."""
        return None if self.place is None else self.curve.outcome(self.place)

    @property
    def chosen(self) -> Outcome | None:
        """The figures of the policy picked, if it is within the limit."""
        return self.picked if self.within else None

    def policy_json(self, place: int) -> Json:
        """One policy's figures, with its chance of meeting the limit and its bands where those are known."""
        values = outcome_json(self.curve.outcome(place))
        if known := self.confidence:
            values["chance"] = None if known.chance is None else float(known.chance[place])
            values |= {"risk_interval": known.risk[place].tolist(), "cost_interval": known.cost[place].tolist()}
        return values

    def to_json(self) -> Json:
        """The chosen or nearest policy, the sure one, and present practice."""
        picked = {"chosen": self.place if self.within else None, "nearest": None if self.within else self.place}
        picked |= {"sure": self.sure} if self.confidence else {}
        practice = outcome_json(self.practice)
        del practice["efficient"]  # it is costed on its own
        return {key: None if at is None else self.policy_json(at) for key, at in picked.items()} | {
            "practice": practice
        }


def outcome_json(outcome: Outcome) -> Json:
    """A policy and its long-run figures."""
    return {
        **policy_json(outcome.policy),
        "cost": outcome.cost,
        "risk": outcome.risk,
        "efficient": outcome.efficient,
        "social_cost": outcome.social,
        "yearly_budget": outcome.yearly_budget,
        "life": outcome.life,
        "beyond_statutory": outcome.policy.interval > STATUTORY_INTERVAL,
    }


def choose(curve: Curve, present: Curve, search: Search, among: Flags | None = None) -> Choice:
    """What the limit of `search` picks on `curve`. `present` is the curve of present practice alone."""
    if search.risk_limit is None and search.cost_limit is None:
        return Choice(curve, None, False, present.outcome(0))
    return Choice(curve, *curve.choose(search.risk_limit, search.cost_limit, among), present.outcome(0), among=among)


def with_confidence(choice: Choice, drawn: DrawnCurves, search: Search) -> Choice:
    """A cautious search picks the sure policy; failing that, the likeliest to meet the limit is the nearest."""
    known, by_risk = drawn.confidence(search.risk_limit, search.cost_limit), search.risk_limit is not None
    choice = replace(
        choice, confidence=known, sure=known.sure_policy(choice.curve, by_risk, search.confidence, choice.among)
    )
    if not search.cautious or known.chance is None or not known.chance.any():
        return replace(choice, within=choice.within and not search.cautious)
    likeliest = (known.chance if choice.among is None else known.chance[choice.among]).max()
    place = known.sure_policy(choice.curve, by_risk, min(search.confidence, likeliest), choice.among)
    return replace(choice, place=place, within=choice.sure is not None)
