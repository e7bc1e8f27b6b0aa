"""The cost–risk curve of luminaire policies for one tube or many, and the policy that a limit picks on it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fms_app.core.policies.confidence import DrawnCurves, draw_count, drawn_curves
from fms_app.core.policies.curve import Total, pooled
from fms_app.core.policies.luminaires import evaluate
from fms_app.core.policies.policy import RepairMethod, candidates
from fms_app.core.policies.preventive_search import PreventiveSearch
from fms_app.language import tr
from fms_app.progress import Progress, part, unwatched
from fms_app.services import published
from fms_app.services.models.named import model_json, model_warnings
from fms_app.services.policies.choice import Choice, choose, with_confidence
from fms_app.services.policies.saving import Answer, Saving
from fms_app.services.prices import check_traffic, repair_methods
from fms_app.services.runs import Json, RunRecord
from fms_app.services.settings.files import sections_toml
from fms_app.services.settings.sections.base import Section
from fms_app.services.settings.sections.policies import PolicySettings, Search
from fms_app.services.settings.whole import Settings
from fms_app.services.tubes.practice import Practice, habits, policy_json, stated_policy
from fms_app.services.tubes.selected import Selected, load_tubes
from fms_app.services.tubes.tube import Tube
from fms_app.store.database import Database

STARTING_RISK_LIMIT = 0.1  # where the user has given none


@dataclass(frozen=True, eq=False)
class Optimisation:
    """The curves of a selection. In `overall` all its tubes follow one policy, and in `by_tube` each has its own best.

    `drawn` holds the overall curve under each drawn model, once uncertainty has been allowed for.
    `saving` is that of the preventive rule, once `with_saving` has worked it out.
    """

    selected: Selected
    search: Search
    methods: tuple[RepairMethod, ...]
    practice: Practice
    overall: Choice
    by_tube: dict[Tube, Choice]
    drawn: DrawnCurves | None = None
    saving: Saving | None = None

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
            warnings.append(
                tr("A preset or corrected model states no uncertainty, so it is taken to be exactly right.")
            )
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
            "saving": self.saving and self.saving.to_json(),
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
    """The curves of the selected tubes. What takes longer and may not be wanted is left to `completed`."""
    selected, settings = load_tubes(database, given)
    result = optimise(selected, settings.search, settings.practice, part(progress, 0, 0.8))
    return with_saving(result, part(progress, 0.8, 1)) if result.search.preventive else result


def completed(result: Optimisation, progress: Progress = unwatched) -> Optimisation:
    """The same result with its bands, and with what the preventive rule would save if that was not searched."""
    result = with_uncertainty(result, part(progress, 0, 0.7))
    return result if result.saving else with_saving(result, part(progress, 0.7, 1))


def optimise(
    selected: Selected, search: Search, stated: PolicySettings | None, progress: Progress = unwatched
) -> Optimisation:
    """Cost every policy of a search in each tube (thesis chapter 6). Present practice is `stated`, or read from
    records.
    """
    selected.to_optimise()  # a selection with nothing in it is the first thing to tell
    check_traffic(selected.prices.traffic)
    methods = repair_methods(selected.prices.repairs, selected.grades)
    practice = (
        Practice(stated_policy(stated, methods), "stated") if stated else habits(selected.records).practice(methods)
    )
    return _optimise(selected, search, methods, practice, progress)


def searched_again(result: Optimisation, search: Search, progress: Progress = unwatched) -> Optimisation:
    """The same tubes, prices and practice under another search."""
    return _optimise(result.selected, search, result.methods, result.practice, progress)


def with_saving(result: Optimisation, progress: Progress = unwatched, each_tube: bool = False) -> Optimisation:
    """The same result with what the preventive rule saves at its limit, or with none, at `STARTING_RISK_LIMIT`.

    That is for one policy in all the tubes, unless `each_tube` is to have its own.
    """

    def answer(search: Search) -> Answer:
        found = result if search == result.search else searched_again(result, search, progress)
        choices = list(found.by_tube.values()) if each_tube else [found.overall]
        total = Total.of([picked for each in choices if (picked := each.picked)])
        return Answer(total, all(each.within for each in choices))

    search = result.search
    if result.overall.place is None:
        search = search.model_copy(update={"risk_limit": STARTING_RISK_LIMIT, "cautious": False})
    return replace(result, saving=Saving.of(search, answer(search), answer, search.risk_limit))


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
        by_tube[tube] = with_confidence(choice, drawn, search) if tube.model.spread else choice
    return replace(result, overall=with_confidence(result.overall, total, search), by_tube=by_tube, drawn=total)


def _optimise(
    selected: Selected, search: Search, methods: tuple[RepairMethod, ...], practice: Practice, progress: Progress
) -> Optimisation:
    tubes, clock, middle = selected.to_optimise(), search.repair_clock, 0.7 * search.preventive
    searched = candidates(methods, search.intervals, search.cycles)
    ages = PreventiveSearch(clock, methods, search.intervals, search.repair_from, search.replace_from)
    if search.preventive:  # listed last, so that a thesis's policy is chosen where a preventive one only equals it
        cases = [(tube.model.model, tube.costs) for tube in tubes]
        searched += ages.policies(cases, searched, part(progress, 0, middle))
    by_tube, present = {}, []
    for done, tube in enumerate(tubes):
        part(progress, middle, 1)(done / len(tubes))
        present.append(evaluate(tube.model.model, clock, methods, (practice.policy,), tube.costs))
        curve = evaluate(tube.model.model, clock, methods, searched, tube.costs)
        by_tube[tube] = choose(curve, present[-1], search, ages.worth_having(curve) if search.preventive else None)
    overall = choose(pooled([each.curve for each in by_tube.values()]), pooled(present), search)
    result = Optimisation(selected, search, methods, practice, overall, by_tube)
    return with_uncertainty(result, progress) if search.cautious else result
