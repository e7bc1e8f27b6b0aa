"""One tube in one fiscal year: its visit, its block renewal, and what each asset is waiting for."""

from dataclasses import dataclass, replace

import numpy as np

from fms_app.core.arrays import Floats, Ints
from fms_app.core.budgets.starts import Assumed, LastKnown, found_jobs, installations, recorded_states
from fms_app.core.budgets.states import RENEWAL, States
from fms_app.core.policies.costs import TubeCosts
from fms_app.core.policies.policy import Policy
from fms_app.services.budgets.plans import Pins, PlanBasis
from fms_app.services.budgets.starts import policy_in_force
from fms_app.services.fiscal import first_day
from fms_app.services.prices import tube_costs, tube_figures
from fms_app.services.records import Records, as_time
from fms_app.services.settings.sections import TubeCase
from fms_app.services.settings.whole import Settings
from fms_app.services.tubes.tube import Member, last_inspected, last_round


@dataclass(frozen=True, eq=False)
class TubeYear:
    """`visit` and `renewal` are the fiscal years of the next; `visits` those pinned. Arrays follow `records.assets`."""

    member: Member
    records: Records
    year: int
    policy: Policy
    space: States
    costs: TubeCosts
    known: LastKnown
    installed: Floats
    assumed: Assumed
    seen: bool  # whether this year's round has been recorded
    visit: int
    visits: tuple[int, ...]
    renewal: int | None
    renewing_since: int | None

    @property
    def states(self) -> Ints:
        return recorded_states(self.space, self.known, self.installed)[0]

    @property
    def waiting(self) -> Ints:
        old = ~(self.known.installed >= as_time(first_day(self.renewing_since))) if self.renewing_since else False
        return np.where(old, RENEWAL, found_jobs(self.space, self.known, self.installed))


def tube_year(basis: PlanBasis, member: Member, year: int, pins: Pins, before_work: bool) -> TubeYear:
    """From the records up to the end of the year; `before_work` leaves out what has been done about its findings."""
    assert member.named
    whole, settings = basis.records.of_tube(member.tube.id), basis.members.stored
    found = _until(whole, year, before_work=True)
    records = found if before_work else _until(whole, year, before_work=False)
    policy, clock, methods = policy_in_force(member, member.named, settings)
    known = LastKnown.of(records.histories, len(records.assets))
    space = States(member.named.model, clock, methods, policy.rule, known.memories)
    costs = tube_costs(settings, tube_figures(member.tube, member.assets, Settings().tube), has_detour=False)

    renewal = pins.renewal or (pins.renewal_begun and policy.cycle and pins.renewal_begun + policy.cycle)
    then = replace(
        member,
        known=LastKnown.of(found.histories, len(found.assets)),
        last_visit=last_round(last_inspected(found.histories, len(found.assets))),
        case=TubeCase(facility="-", next_renewal=renewal or None),
    )
    visit, due = then.dates(policy, year)
    due = due or (renewal and max(renewal, year)) or None
    seen = then.last_visit == year
    visits = tuple(sorted({*(each for each in pins.visits if each >= year), *[year] * seen}))
    visit = min(visits[0] if visits else visit, due or visit + 100)
    installed, assumed = installations(known, member.named.model)
    since = year if due == year else pins.renewal_begun
    return TubeYear(
        member, records, year, policy, space, costs, known, installed, assumed, seen, visit, visits, due, since
    )


def _until(records: Records, year: int, before_work: bool) -> Records:
    start, end = first_day(year).isoformat(), first_day(year + 1).isoformat()
    inspections = [each for each in records.inspections if each.date < end]
    seen: dict[int, str] = {}
    for each in inspections:
        seen[each.asset_id] = max(each.date, seen.get(each.asset_id, start))
    works = [each for each in records.works if each.date < (seen.get(each.asset_id, start) if before_work else end)]
    return replace(records, inspections=inspections, works=works)
