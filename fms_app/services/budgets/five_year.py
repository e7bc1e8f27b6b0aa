"""The five-year plan: the adopted policies played forward from today's records, within the budget."""

from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise
from typing import Any

from fms_app.core.budgets.outcome import Course
from fms_app.core.budgets.simulation import Scenario, simulate
from fms_app.core.budgets.starts import current_start
from fms_app.core.budgets.tube_year import TubePlan
from fms_app.core.policies.policy import STATUTORY_INTERVAL
from fms_app.language import listed, tr
from fms_app.names import name_key
from fms_app.progress import Progress, part, unwatched
from fms_app.services.budgets.plans import Pins, PlanBasis, Terms
from fms_app.services.budgets.tube_year import TubeYear, tube_year
from fms_app.services.budgets.versions import PLAN_YEARS, Grounds, PlannedTube, PlannedYear, Version
from fms_app.services.fiscal import first_day, mid_year
from fms_app.services.models.named import NamedModel, model_warnings
from fms_app.services.records import as_time
from fms_app.services.runs import log_run, stale_edit
from fms_app.services.settings.files import as_toml
from fms_app.store.database import Database
from fms_app.store.decisions import plans

PATHS, _SEED = 400, 1
_EVIDENCE = ("observations", "noun", "subject", "updated")


@dataclass(frozen=True, eq=False)
class Draft:
    """A version that has not been saved."""

    basis: PlanBasis
    terms: Terms
    version: Version


def draft_plan(basis: PlanBasis, terms: Terms, progress: Progress = unwatched) -> Draft:
    members, first = basis.checked_members(), terms.first_year
    pins = [terms.pins.get(member.tube.id, Pins()) for member in members]
    scenario = Scenario(PLAN_YEARS, PATHS, _SEED, terms.budget)
    tubes = [tube_year(basis, member, first, each, True) for member, each in zip(members, pins, strict=True)]
    run, unpinned = simulate(list(map(_tube_plan, tubes)), scenario, part(progress, 0, 0.6)), None
    if any(each.visits or each.renewal for each in pins):
        free = [
            tube_year(basis, tube.member, first, Pins(renewal_begun=each.renewal_begun), True)
            if any(each[:2])
            else tube
            for tube, each in zip(tubes, pins, strict=True)
        ]
        unpinned = _years(simulate(list(map(_tube_plan, free)), scenario, part(progress, 0.6, 1)).group, first, None)
    planned = tuple(
        PlannedTube(
            id=tube.member.tube.id,
            name=tube.member.name,
            assets=course.assets,
            pinned_visits=each.visits,
            pinned_renewal=each.renewal,
            years=_years(course, first, tube.renewal),
        )
        for tube, each, course in zip(tubes, pins, run.tubes, strict=True)
    )
    version = Version(
        name=basis.name,
        number=len(basis.versions) + 1,
        made=date.today(),
        worst_grade=basis.records.kind.grades[-1],
        budget=terms.budget,
        years=_years(run.group, first, None),
        unpinned=unpinned,
        tubes=planned,
        warnings=tuple(_warnings(tubes, planned)),
        grounds=_grounds(basis, tubes),
    )
    return Draft(basis, terms, version)


def save_plan(database: Database, draft: Draft) -> Version:
    basis, version = draft.basis, draft.version
    with database.write() as connection:
        known = {name_key(plan.name): len(plan.runs) for plan in plans.load(connection, basis.records.kind)}
        if known.get(name_key(basis.name), 0) != len(basis.versions):
            raise stale_edit()
        action, values = "close year" if version.closed else "save plan", version.model_dump(mode="json")
        run_id = log_run(
            connection, action, basis.name, values, version.grounds.prices, basis.records.source.fingerprint
        )
        pins = {tube.id: draft.terms.pins.get(tube.id, Pins()) for tube in version.tubes}
        plans.add_version(connection, basis.records.kind, basis.name, pins, version.number, run_id)
    return version


def _grounds(basis: PlanBasis, tubes: list[TubeYear]) -> Grounds:
    def kept(named: NamedModel) -> tuple[str, str, dict[str, Any], dict[str, Any]]:
        evidence = {key: value for key, value in named.fit_details.items() if key in _EVIDENCE}
        return named.name, named.origin, replace(named, regression=None, speeds=None).definition(), evidence

    models = {(named.name, named.model): named for tube in tubes if (named := tube.member.named)}
    return Grounds(
        kind=basis.records.kind.name,
        source=basis.records.source,
        models=tuple(map(kept, models.values())),
        prices=as_toml(basis.members.stored, "selection", "costs", "repairs"),
        repairs=tuple(dict.fromkeys(name for tube in tubes for name in tube.policy.repairs)),
        traffic_control=tuple(sorted({tube.costs.traffic_control for tube in tubes})),
    )


def _tube_plan(tube: TubeYear) -> TubePlan:
    # A year's work is taken to happen at its middle, so a tube still to be visited starts a year before that.
    now = as_time(first_day(tube.year) if tube.seen else mid_year(tube.year - 1))
    cohorts = current_start(tube.space, tube.known, tube.installed, tube.policy.interval, now, tube.waiting)
    zero = tube.year - 1
    renewal, pinned = tube.renewal and tube.renewal - zero, tuple(each - zero for each in tube.visits)
    return TubePlan(
        tube.member.tube.id, tube.space, tube.policy, tube.costs, cohorts, tube.visit - zero, renewal, pinned, tube.seen
    )


def _years(course: Course, first: int, renewal: int | None) -> tuple[PlannedYear, ...]:
    done = course.needed.mean - course.deferred.mean
    return tuple(
        PlannedYear(
            fiscal_year=first + year,
            visits=course.visits.mean[year, 0],
            missed=course.visits.mean[year, 1],
            renewal=first + year == renewal,
            replacements=done[year, 0],
            repairs=done[year, 1],
            deferred=course.deferred.mean[year, -1],
            cost=course.cost.mean[year, -1],
            cost_high=course.cost.high[year, -1],
            found=course.found.mean[year, -1],
            left=course.left.mean[year, -1],
        )
        for year in range(PLAN_YEARS)
    )


def _warnings(tubes: list[TubeYear], planned: tuple[PlannedTube, ...]) -> list[str]:
    def overdue(tube: TubeYear) -> bool:
        years = [min(tube.member.last_visit or tube.year, tube.year), *tube.visits]
        return any(late - early > STATUTORY_INTERVAL and late > tube.year for early, late in pairwise(years))

    warnings = model_warnings([tube.member.named for tube in tubes if tube.member.named])
    if late := [tube.member.name for tube in tubes if overdue(tube)]:
        warnings.append(
            tr("Pinned visits are more than the statutory five years apart: {tubes}.", tubes=listed(late, 5))
        )
    if unpaid := [tube.name for tube in planned if any(year.missed >= 0.5 for year in tube.years)]:
        warnings.append(tr("The budget cannot pay for a visit that is due: {tubes}.", tubes=listed(unpaid, 5)))
    return warnings
