"""The cost-risk curve of one tube or many, and the policy that a limit picks."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fms_app.core.policies.confidence import Assurance, DrawnCurves, draw_count
from fms_app.core.policies.costs import TubeCosts
from fms_app.core.policies.curve import Curve, Outcome, pooled
from fms_app.core.policies.luminaires import evaluate
from fms_app.core.policies.policy import STATUTORY_INTERVAL, Policy, RepairClock, RepairMethod, candidates
from fms_app.errors import InputError
from fms_app.language import listed, tr
from fms_app.progress import Progress, part, unwatched
from fms_app.services import published
from fms_app.services.models.library import Library, model_for, models_by_tube, read_library
from fms_app.services.models.named import NamedModel, model_json, model_warnings
from fms_app.services.prices import (
    check_traffic,
    read_prices,
    repair_methods,
    still_published,
    tube_costs,
    tube_figures,
)
from fms_app.services.records import Records, read_records
from fms_app.services.selection import TubeRow, find_kind, place_json, place_name
from fms_app.services.settings.sections import PolicySettings, Search, TubeSettings
from fms_app.services.settings.whole import Settings
from fms_app.services.tubes.practice import Habits, Practice, habits, stated_policy
from fms_app.store.database import Database
from fms_app.store.decisions import policies

ANALYSIS = "luminaires"


@dataclass(frozen=True)
class Site:
    """A tube of the inventory, or with `tube` None, one that the settings describe."""

    tube: TubeRow | None
    assets: int
    named: NamedModel
    adopted: Policy | None = None

    @property
    def name(self) -> str:
        return place_name(self.tube.facility, self.tube.direction) if self.tube else tr("A tube given in the settings")


@dataclass(frozen=True, eq=False)
class Basis:
    """All that the optimiser needs from the database, so that a new price needs no query."""

    records: Records
    library: Library
    sites: list[Site]
    stored: Settings
    habits: Habits


@dataclass(frozen=True, eq=False)
class Choice:
    """What a limit picks on one curve. `place` is the nearest policy if none is `within`, and None with no limit."""

    curve: Curve
    place: int | None
    within: bool
    practice: Outcome
    assurance: Assurance | None = None
    sure: int | None = None  # the policy that meets the limit with the confidence asked for

    @property
    def chosen(self) -> Outcome | None:
        return self.curve.outcome(self.place) if self.place is not None and self.within else None

    @property
    def nearest(self) -> Outcome | None:
        return self.curve.outcome(self.place) if self.place is not None and not self.within else None


@dataclass(frozen=True, eq=False)
class TubeResult:
    site: Site
    figures: TubeSettings
    has_detour: bool
    costs: TubeCosts
    choice: Choice


@dataclass(frozen=True)
class Total:
    """Several tubes together: cost and risk are means over their assets."""

    assets: int
    cost: float
    risk: float
    yearly_budget: float

    @classmethod
    def of(cls, outcomes: list[Outcome]) -> "Total":
        assets = sum(each.assets for each in outcomes)
        cost = sum(each.cost * each.assets / assets for each in outcomes)
        risk = sum(each.risk * each.assets / assets for each in outcomes)
        return cls(assets, cost, risk, sum(each.yearly_budget for each in outcomes))


@dataclass(frozen=True, eq=False)
class Optimisation:
    """`overall` has every tube following one policy; each of `tubes` has its own best."""

    settings: Settings
    basis: Basis
    methods: tuple[RepairMethod, ...]
    practice: Practice
    overall: Choice
    tubes: list[TubeResult]
    skipped: list[Site]  # for want of a length
    drawn: DrawnCurves | None = None  # of `overall`, once the doubt about the models has been allowed for

    @property
    def name(self) -> str:
        return self.tubes[0].site.name if not self.basis.records.tubes else self.basis.records.name

    @property
    def grades(self) -> tuple[str, ...]:
        return self.tubes[0].site.named.model.grades

    @property
    def has_doubt(self) -> bool:
        return any(each.site.named.spread for each in self.tubes)

    @cached_property
    def own_best(self) -> Total:
        """Each tube following what the limit picks for it, or the nearest."""
        choices = [each.choice for each in self.tubes]
        return Total.of([choice.curve.outcome(choice.place) for choice in choices if choice.place is not None])

    @cached_property
    def warnings(self) -> list[str]:
        warnings = []
        if self.skipped:
            names = listed([site.name for site in self.skipped], most=5)
            warnings.append(tr("Left out, because the length is not known: {tubes}.", tubes=names))
        warnings += model_warnings([each.site.named for each in self.tubes])
        if self.settings.search.cautious and not all(each.site.named.spread for each in self.tubes):
            warnings.append(tr("A preset or corrected model states no doubt, so it is taken to be exactly right."))
        if self.settings.selection.kind not in published.scales() and "replacement" in still_published(self.settings):
            warnings.append(tr("The prices are still those of luminaires. Enter this kind's own."))
        if any(each.site.named.origin == "preset" for each in self.tubes) and self._has_stainless():
            warnings.append(tr("The presets are for steel. For stainless luminaires, correct the life or fit a model."))
        return warnings

    def to_json(self) -> dict[str, Any]:
        curve = self.overall.curve
        tubes = [
            {
                **(place_json(each.site.tube) if each.site.tube else {}),
                "assets": each.costs.assets,
                "length_m": each.figures.length_m,
                "model": model_json(each.site.named),
                **_choice_json(each.choice),
            }
            for each in self.tubes
        ]
        return {
            "policies": [_assured_json(self.overall, place) for place in range(len(curve.policies))],
            **_choice_json(self.overall),
            "repair_clock": self.settings.search.repair_clock,
            "tubes": tubes,
            "warnings": self.warnings,
        }

    def _has_stainless(self) -> bool:
        return any(asset.attributes.get("material") == "stainless" for asset in self.basis.records.assets)


def load_basis(database: Database, settings: Settings) -> Basis:
    selection = settings.selection
    if selection.where:
        raise InputError(tr("A policy is for a whole tube. Remove the filter on attributes (where)."))
    alone = settings.tube.assets is not None and not selection.places
    with database.read() as connection:
        kind = find_kind(connection, selection.kind)
        records = Records(kind, selection, [], [], [], []) if alone else read_records(connection, selection)
        library, stored = read_library(connection, kind), read_prices(connection, kind)
        adopted = {row.tube_id: policy_of(row.policy) for row in policies.load(connection, kind, ANALYSIS)}
    if alone:
        sites = [Site(None, settings.tube.assets or 0, model_for(library, settings.model, records))]
    else:
        named = models_by_tube(library, settings.model, settings.tubes, records)
        sites = [
            Site(tube, int((records.tube_of_asset == place).sum()), named[place], adopted.get(tube.id))
            for place, tube in enumerate(records.tubes)
        ]
    return Basis(records, library, sites, stored, habits(records))


def optimise(basis: Basis, given: Settings, progress: Progress = unwatched) -> Optimisation:
    settings = _in_force(basis, given)
    methods = repair_methods(settings.repairs, basis.sites[0].named.model.grades)
    search = settings.search
    searched = candidates(methods, search.intervals, search.cycles)
    practice = (
        Practice(stated_policy(settings.practice, methods), "stated")
        if settings.practice
        else basis.habits.practice(methods)
    )
    tubes, skipped, present = [], [], []
    for done, site in enumerate(basis.sites):
        progress(done / len(basis.sites))
        figures = tube_figures(site.tube, site.assets, settings.tube)
        if figures.length_m is None:
            skipped.append(site)
            continue
        has_detour = len(basis.sites) == 1 or (site.tube is not None and site.tube.is_two_way)
        costs = tube_costs(settings, figures, has_detour)
        curve = evaluate(site.named.model, search.repair_clock, methods, searched, costs)
        present.append(evaluate(site.named.model, search.repair_clock, methods, (practice.policy,), costs))
        tubes.append(TubeResult(site, figures, has_detour, costs, _choice(curve, present[-1], search)))
    if not tubes:
        message = tr(
            "The length of {tubes} is not known. Import it in a length_m (延長) column, or select one tube and "
            "enter its length (--settings, with length_m under [tube]).",
            tubes=listed([site.name for site in skipped], most=3),
        )
        raise InputError(message)
    overall = _choice(pooled([each.choice.curve for each in tubes]), pooled(present), search)
    result = Optimisation(settings, basis, methods, practice, overall, tubes, skipped)
    return with_doubt(result, progress) if search.cautious else result


def with_doubt(result: Optimisation, progress: Progress = unwatched) -> Optimisation:
    """With how sure each policy's figures are. This costs a dozen curves for each fitted model."""
    if result.drawn or not result.has_doubt:
        return result
    search, searched = result.settings.search, result.overall.curve.policies
    shape = draw_count(len(searched)), len(searched)
    tubes, total = [], DrawnCurves(np.zeros(shape), np.zeros(shape))
    for done, each in enumerate(result.tubes):
        watch = part(progress, done / len(result.tubes), (done + 1) / len(result.tubes))
        drawn = drawn_curves(each.site.named, search.repair_clock, result.methods, searched, each.costs, watch)
        share = each.costs.assets / result.overall.curve.assets
        total = DrawnCurves(total.risk + share * drawn.risk, total.cost + share * drawn.cost)
        tubes.append(replace(each, choice=_assured(each.choice, drawn, search)) if each.site.named.spread else each)
    return replace(result, overall=_assured(result.overall, total, search), tubes=tubes, drawn=total)


def drawn_curves(
    named: NamedModel,
    clock: RepairClock,
    methods: Sequence[RepairMethod],
    searched: tuple[Policy, ...],
    costs: TubeCosts,
    progress: Progress = unwatched,
    draws: int | None = None,
) -> DrawnCurves:
    """The same draws for every tube, so that tubes which share a fit err together."""
    doubt, curves, draws = named.uncertainty, [], draws or draw_count(len(searched))
    for done, model in enumerate(nodes := doubt.nodes if doubt else (named.model,)):
        progress(done / len(nodes))
        curves.append(evaluate(model, clock, methods, searched, costs))
    return DrawnCurves.of(curves, doubt.weights(draws, 0) if doubt else np.ones((draws, 1)))


def policy_of(values: dict[str, Any]) -> Policy:
    return Policy(values["rule"], values["interval"], values["cycle"], tuple(values["repairs"]))


def policy_settings(policy: Policy) -> PolicySettings:
    return PolicySettings(**asdict(policy))


def policy_json(policy: Policy) -> dict[str, Any]:
    return {"rule": policy.rule, "interval": policy.interval, "cycle": policy.cycle, "repairs": list(policy.repairs)}


def outcome_json(outcome: Outcome) -> dict[str, Any]:
    policy = outcome.policy
    return {
        **policy_json(policy),
        "cost": outcome.cost,
        "risk": outcome.risk,
        "efficient": outcome.efficient,
        "social_cost": outcome.social,
        "yearly_budget": outcome.yearly_budget,
        "life": outcome.life,
        "beyond_statutory": policy.interval > STATUTORY_INTERVAL,
    }


def _choice_json(choice: Choice) -> dict[str, Any]:
    picked = {
        "chosen": choice.place if choice.within else None,
        "nearest": None if choice.within else choice.place,
        **({"sure": choice.sure} if choice.assurance else {}),
    }
    practice = outcome_json(choice.practice)
    del practice["efficient"]  # it is costed on its own
    return {key: None if at is None else _assured_json(choice, at) for key, at in picked.items()} | {
        "practice": practice
    }


def _assured_json(choice: Choice, place: int) -> dict[str, Any]:
    values = outcome_json(choice.curve.outcome(place))
    if known := choice.assurance:
        values["chance"] = None if known.chance is None else float(known.chance[place])
        values |= {"risk_interval": known.risk[place].tolist(), "cost_interval": known.cost[place].tolist()}
    return values


def _assured(choice: Choice, drawn: DrawnCurves, search: Search) -> Choice:
    """A cautious search picks the sure policy; failing that, the likeliest to meet the limit is the nearest."""
    assurance, by_risk = drawn.assurance(search.risk_limit, search.cost_limit), search.risk_limit is not None
    choice = replace(choice, assurance=assurance, sure=assurance.sure_policy(choice.curve, by_risk, search.confidence))
    if not search.cautious or assurance.chance is None or not assurance.chance.any():
        return replace(choice, within=choice.within and not search.cautious)
    place = assurance.sure_policy(choice.curve, by_risk, min(search.confidence, assurance.chance.max()))
    return replace(choice, place=place, within=choice.sure is not None)


def _in_force(basis: Basis, given: Settings) -> Settings:
    if not basis.sites:
        message = tr(
            "The selection has no assets. Import an inspection file first, or describe a tube in a settings file."
        )
        raise InputError(message)
    if len(basis.sites) > 1 and given.tube.model_dump(exclude_none=True):
        message = tr("[tube] describes one tube, but {count} are selected. Select one.", count=len(basis.sites))
        raise InputError(message)
    stored = basis.stored
    if not basis.sites[0].named.suits(basis.records.kind):  # the office's methods are for other grades
        stored = stored.model_copy(update={"repairs": (), "practice": None})
    settings = given.over(stored)
    names = {repair.name for repair in settings.repairs}
    if "practice" not in given.model_fields_set and settings.practice and not names >= set(settings.practice.repairs):
        settings = settings.model_copy(update={"practice": None})
    check_traffic(settings.traffic)
    return settings


def _choice(curve: Curve, present: Curve, search: Search) -> Choice:
    if search.risk_limit is None and search.cost_limit is None:
        return Choice(curve, None, False, present.outcome(0))
    return Choice(curve, *curve.choose(search.risk_limit, search.cost_limit), present.outcome(0))
