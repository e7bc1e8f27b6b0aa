"""The cost–risk curve of luminaire policies for one tube or many, and the policy that a limit picks on it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fms_app.core.policies.confidence import Confidence, DrawnCurves, draw_count, drawn_curves
from fms_app.core.policies.curve import Curve, Outcome, Total, pooled
from fms_app.core.policies.luminaires import evaluate
from fms_app.core.policies.policy import STATUTORY_INTERVAL, RepairMethod, candidates
from fms_app.language import tr
from fms_app.progress import Progress, part, unwatched
from fms_app.services import published
from fms_app.services.models.named import model_json, model_warnings
from fms_app.services.prices import check_traffic, repair_methods
from fms_app.services.runs import Json, RunRecord
from fms_app.services.settings.files import sections_toml
from fms_app.services.settings.sections import PolicySettings, Search, Section
from fms_app.services.settings.whole import Settings
from fms_app.services.tubes.practice import Practice, habits, policy_json, stated_policy
from fms_app.services.tubes.selected import Selected, load_tubes
from fms_app.services.tubes.tube import Tube
from fms_app.store.database import Database


@dataclass(frozen=True, eq=False)
class Choice:
    """What a limit picks on one curve, beside present `practice`.

    `place` is that policy's place on the curve: the nearest if none is `within` the limit, and None with no limit.
    Once the model's uncertainty is allowed for, `sure` is the policy that meets the limit with the confidence asked.
    """

    curve: Curve
    place: int | None
    within: bool
    practice: Outcome
    confidence: Confidence | None = None
    sure: int | None = None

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


@dataclass(frozen=True, eq=False)
class Optimisation:
    """The curves of a selection. In `overall` all its tubes follow one policy, and in `by_tube` each has its own best.

    `drawn` holds the overall curve under each drawn model, once uncertainty has been allowed for.
    """

    selected: Selected
    search: Search
    methods: tuple[RepairMethod, ...]
    practice: Practice
    overall: Choice
    by_tube: dict[Tube, Choice]
    drawn: DrawnCurves | None = None

    @property
    def tubes(self) -> list[Tube]:
        """The tubes that have a curve: those whose length is known."""
        return list(self.by_tube)

    @property
    def is_uncertain(self) -> bool:
        """Whether any tube's model states its uncertainty."""
        return any(tube.model.spread for tube in self.by_tube)

    @cached_property
    def own_best(self) -> Total:
        """The total if each tube follows what the limit picks for it, or the nearest."""
        return Total.of([picked for choice in self.by_tube.values() if (picked := choice.picked)])

    @cached_property
    def warnings(self) -> list[str]:
        """What the reader should know before relying on the curve."""
        models, selected = [tube.model for tube in self.by_tube], self.selected
        warnings = selected.left_out() + model_warnings(models)
        if self.search.cautious and not all(each.spread for each in models):
            warnings.append(tr("A preset or corrected model states no doubt, so it is taken to be exactly right."))
        if selected.kind not in published.scales() and "replacement" in selected.prices.published:
            warnings.append(tr("The prices are still those of luminaires. Enter this kind's own."))
        materials = (asset.attributes.get("material") for asset in selected.records.assets)
        if any(each.origin == "preset" for each in models) and "stainless" in materials:
            warnings.append(tr("The presets are for steel. For stainless luminaires, correct the life or fit a model."))
        return warnings

    def to_json(self) -> Json:
        """Every policy of the overall curve, and what the limit picks overall and for each tube."""
        tubes = [
            {
                **tube.place_json(),
                "assets": tube.assets,
                "length_m": tube.figures.length_m,
                "model": model_json(tube.model),
                **choice.to_json(),
            }
            for tube, choice in self.by_tube.items()
        ]
        return {
            "policies": list(map(self.overall.policy_json, range(len(self.overall.curve.policies)))),
            **self.overall.to_json(),
            "repair_clock": self.search.repair_clock,
            "tubes": tubes,
            "warnings": self.warnings,
        }

    def record(self) -> RunRecord:
        """What the history keeps."""
        fingerprint = self.selected.records.source.fingerprint
        return RunRecord("optimise luminaires", self.selected.name, self.to_json(), self.toml(), fingerprint)

    def toml(self, tube: Tube | None = None, **more: Section) -> str:
        """Settings that give the curves again, or one tube's, whatever then happens to the saved models and prices."""
        tube = tube or (self.tubes[0] if len(self.selected.tubes) == 1 else None)
        prices, practice = self.selected.prices, PolicySettings(**policy_json(self.practice.policy))
        where: dict[str, Any] = {
            "selection": self.selected.records.selection,
            "tubes": [each.case() for each in self.tubes],
            "traffic": prices.traffic,
        }
        if tube:
            where = {
                "selection": tube.selection,
                "model": tube.model.written_out(),
                "tube": tube.figures,
                "tubes": (),
                "traffic": tube.prices.traffic,
            }
        return sections_toml(
            None, **where, costs=prices.costs, repairs=prices.repairs, search=self.search, practice=practice, **more
        )


def optimise_luminaires(database: Database, given: Settings, progress: Progress = unwatched) -> Optimisation:
    """The curves of the selected tubes. Unless the search is cautious, `with_uncertainty` is left to the caller."""
    selected, settings = load_tubes(database, given)
    return optimise(selected, settings.search, settings.practice, progress)


def optimise(
    selected: Selected, search: Search, stated: PolicySettings | None, progress: Progress = unwatched
) -> Optimisation:
    """Cost every policy of a search in each tube (thesis chapter 6). Present practice is `stated`, or read from
    records.
    """
    tubes, clock = selected.to_optimise(), search.repair_clock
    check_traffic(selected.prices.traffic)
    methods = repair_methods(selected.prices.repairs, selected.grades)
    searched = candidates(methods, search.intervals, search.cycles)
    practice = (
        Practice(stated_policy(stated, methods), "stated") if stated else habits(selected.records).practice(methods)
    )
    by_tube, present = {}, []
    for done, tube in enumerate(tubes):
        progress(done / len(tubes))
        present.append(evaluate(tube.model.model, clock, methods, (practice.policy,), tube.costs))
        by_tube[tube] = _choice(evaluate(tube.model.model, clock, methods, searched, tube.costs), present[-1], search)
    overall = _choice(pooled([each.curve for each in by_tube.values()]), pooled(present), search)
    result = Optimisation(selected, search, methods, practice, overall, by_tube)
    return with_uncertainty(result, progress) if search.cautious else result


def with_uncertainty(result: Optimisation, progress: Progress = unwatched) -> Optimisation:
    """The same result with each policy's bands and its chance of meeting the limit: a dozen curves for each fit."""
    if result.drawn or not result.is_uncertain:
        return result
    search, searched = result.search, result.overall.curve.policies
    by_tube, total = {}, DrawnCurves(*np.zeros((2, draw_count(len(searched)), len(searched))))
    for done, (tube, choice) in enumerate(result.by_tube.items()):
        watch = part(progress, done / len(result.by_tube), (done + 1) / len(result.by_tube))
        drawn = drawn_curves(
            tube.model.uncertainty or tube.model.model, search.repair_clock, result.methods, searched, tube.costs, watch
        )
        share = tube.assets / result.overall.curve.assets
        total = DrawnCurves(total.risk + share * drawn.risk, total.cost + share * drawn.cost)
        by_tube[tube] = _with_confidence(choice, drawn, search) if tube.model.spread else choice
    return replace(result, overall=_with_confidence(result.overall, total, search), by_tube=by_tube, drawn=total)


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


def _choice(curve: Curve, present: Curve, search: Search) -> Choice:
    if search.risk_limit is None and search.cost_limit is None:
        return Choice(curve, None, False, present.outcome(0))
    return Choice(curve, *curve.choose(search.risk_limit, search.cost_limit), present.outcome(0))


def _with_confidence(choice: Choice, drawn: DrawnCurves, search: Search) -> Choice:
    """A cautious search picks the sure policy; failing that, the likeliest to meet the limit is the nearest."""
    known, by_risk = drawn.confidence(search.risk_limit, search.cost_limit), search.risk_limit is not None
    choice = replace(choice, confidence=known, sure=known.sure_policy(choice.curve, by_risk, search.confidence))
    if not search.cautious or known.chance is None or not known.chance.any():
        return replace(choice, within=choice.within and not search.cautious)
    place = known.sure_policy(choice.curve, by_risk, min(search.confidence, known.chance.max()))
    return replace(choice, place=place, within=choice.sure is not None)
