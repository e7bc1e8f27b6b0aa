"""The five-year plan: visits and work played forward from today's records, within the budget."""

from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

from fms_app.core.budgets.benefit import SpendingPlan
from fms_app.core.budgets.first_year import spend_first_year
from fms_app.core.budgets.simulation import simulate
from fms_app.core.budgets.yardsticks import yardsticks
from fms_app.core.policies.policy import STATUTORY_INTERVAL
from fms_app.language import tr
from fms_app.names import name_key
from fms_app.progress import Progress, part, unwatched
from fms_app.services.budgets.first_year import FirstYear
from fms_app.services.budgets.plans import Plan, Terms, digests
from fms_app.services.budgets.scenarios import check_spending
from fms_app.services.budgets.shortfalls import (
    lamps_left_out,
    outdone,
    overspending,
    unpaid_visits,
    unrecorded_conversions,
)
from fms_app.services.budgets.versions import Grounds, PlannedTube, Version, planned_years
from fms_app.services.costs import prices_paid
from fms_app.services.models.named import NamedModel, model_warnings
from fms_app.services.runs import Json, log_run, stale_edit
from fms_app.services.settings.files import sections_toml
from fms_app.services.settings.sections.budgets import RequestSettings
from fms_app.services.settings.sections.selection import Selection
from fms_app.services.tubes.selected import Selected, tube_names
from fms_app.store.database import Connection, Database
from fms_app.store.decisions import plans
from fms_app.store.decisions.plans import Pins

_FIT_DETAILS = ("observations", "noun", "subject", "updated")


@dataclass(frozen=True, eq=False)
class Draft:
    """A version of a plan that has not been saved, with the terms that it was made on."""

    plan: Plan
    terms: Terms
    version: Version

    def for_request(self, request: RequestSettings | None) -> "Draft":
        """The same, marked as adopted from this request."""
        grounds = self.version.grounds.model_copy(update={"request": request})
        return replace(self, version=self.version.model_copy(update={"grounds": grounds}))


def draft_plan(plan: Plan, terms: Terms, progress: Progress = unwatched) -> Draft:
    """Simulate five years on these terms; and if anything is pinned, again without, to show what the pins cost."""
    tubes, first, unpinned, against = plan.first_years(terms), terms.first_year, None, None
    check_spending(terms.scenario)
    starts = terms.starts(tubes)
    run = simulate(starts, terms.scenario, part(progress, 0, 0.5))
    if run.plan:
        by_policy = terms.starts(plan.first_years(replace(terms, spending="policy")))
        against = yardsticks(starts, by_policy, run, part(progress, 0.5, 0.7))
    if any(each.visits or each.renewal for each in terms.pins.values()):
        free = replace(terms, pins={tube: Pins(renewal_begun=each.renewal_begun) for tube, each in terms.pins.items()})
        without = simulate(terms.starts(plan.first_years(free)), terms.scenario, part(progress, 0.7, 1))
        unpinned = planned_years(without.group, first)
    if terms.foresees:
        run = spend_first_year(starts, terms.scenario, run.plan).opening(run)
    planned = tuple(
        PlannedTube(
            id=each.tube.id,
            name=each.tube.name,
            assets=course.assets,
            pinned_visits=each.tube.pins.visits,
            pinned_renewal=each.tube.pins.renewal,
            years=planned_years(course, first, each.dates.renewal, [each.tube]),
        )
        for each, course in zip(tubes, run.tubes, strict=True)
    )
    over = overspending(sum(start.spent for start in starts), terms.scenario.budget_in(1))
    left_out = [] if terms.lamps else lamps_left_out(plan.selected.tubes)
    version = Version(
        name=plan.name,
        number=len(plan.versions) + 1,
        made=date.today(),
        worst_grade=plan.records.kind.grades[-1],
        years=planned_years(run.group, first, tubes=plan.selected.tubes),
        unpinned=unpinned,
        tubes=planned,
        warnings=tuple(
            _warnings(tubes, planned)
            + over
            + outdone(run.group, against)
            + left_out
            + unrecorded_conversions(plan.selected.tubes, first)
        ),
        grounds=_grounds(plan.selected, tubes, run.plan),
        **{key: value for key, value in vars(terms).items() if key not in ("first_year", "pins")},
        by_policy=against and planned_years(against.by_policy, first),
        bound=against and against.bound,
    )
    return Draft(plan, terms, version)


def save_plan(database: Database, draft: Draft) -> Version:
    """Keep a draft as the plan's next version, with its pins. Refuses if another user has saved one meanwhile."""
    with database.write() as connection:
        store_version(connection, draft)
    return draft.version


def store_version(connection: Connection, draft: Draft) -> None:
    """Like `save_plan`, in a transaction that does more."""
    plan, version = draft.plan, draft.version
    known = {name_key(each.name): len(each.runs) for each in plans.load(connection, plan.records.kind)}
    if known.get(name_key(plan.name), 0) != len(plan.versions):
        raise stale_edit()
    action, values = "close year" if version.closed else "save plan", version.model_dump(mode="json")
    run_id = log_run(connection, action, plan.name, values, version.grounds.prices, plan.records.source.fingerprint)
    pins = {tube.id: draft.terms.pins.get(tube.id, Pins()) for tube in version.tubes}
    plans.add_version(connection, plan.records.kind, plan.name, pins, version.number, run_id)


def _grounds(selected: Selected, years: list[FirstYear], spending: SpendingPlan | None) -> Grounds:
    def kept(named: NamedModel) -> tuple[str, str, Json, Json]:
        details = {key: value for key, value in named.fit_details.items() if key in _FIT_DETAILS}
        return named.name, named.origin, replace(named, regression=None, speeds=None).definition(), details

    tubes, prices = selected.tubes, selected.prices
    return Grounds(
        kind=selected.kind,
        source=selected.records.source,
        models=tuple(map(kept, {(tube.model.name, tube.model.model): tube.model for tube in tubes}.values())),
        prices=sections_toml(None, selection=Selection(kind=selected.kind), costs=prices.costs, repairs=prices.repairs),
        repairs=tuple(dict.fromkeys(method.name for year in years for method in year.space.methods)),
        traffic_control=tuple(sorted(prices_paid(tube.costs for tube in tubes)["traffic_control"])),
        worth=spending.worth if spending else (),
        visits={tube.id: own for tube, own in zip(tubes, spending.visits, strict=True)} if spending else {},
        pins={tube.id: year.tube.pins for tube, year in zip(tubes, years, strict=True) if any(year.tube.pins)},
        digests={tube.id: digests(tube) for tube in tubes},
    )


def _warnings(tubes: list[FirstYear], planned: tuple[PlannedTube, ...]) -> list[str]:
    def overdue(each: FirstYear) -> bool:
        pinned = [pin for pin in each.tube.pins.visits if pin >= each.year]
        years = sorted([each.tube.last_visit(each.year) or each.year, *pinned])
        return any(late - early > STATUTORY_INTERVAL and late > each.year for early, late in pairwise(years))

    warnings = model_warnings([each.tube.model for each in tubes])
    if late := tube_names(each.tube for each in tubes if overdue(each)):
        warnings.append(tr("Pinned visits are more than the statutory five years apart: {tubes}.", tubes=late))
    return warnings + unpaid_visits([tube.name for tube in planned if any(year.missed >= 0.5 for year in tube.years)])
