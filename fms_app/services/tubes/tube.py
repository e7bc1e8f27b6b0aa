"""One tube, with all that a policy or a budget needs to know of it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from fms_app.core.budgets.orders import Spending
from fms_app.core.budgets.starts import LastKnown, installations
from fms_app.core.hazards.histories import Event
from fms_app.core.policies.costs import TubeCosts
from fms_app.core.policies.policy import Policy, RepairClock, RepairMethod
from fms_app.language import tr
from fms_app.services.fiscal import first_day, fiscal_year
from fms_app.services.models.named import NamedModel
from fms_app.services.prices import PriceList, repair_methods
from fms_app.services.records import Records, as_date, as_time
from fms_app.services.runs import Json
from fms_app.services.selection import place_json, place_name, tube_place, tube_selection
from fms_app.services.settings.files import parse_settings
from fms_app.services.settings.sections.policies import SimulatedPolicy
from fms_app.services.settings.sections.selection import Selection
from fms_app.services.settings.sections.tubes import TubeCase, TubeSettings
from fms_app.services.settings.whole import Settings
from fms_app.services.tubes.conversion import Conversion
from fms_app.services.tubes.lighting import Lighting
from fms_app.services.tubes.practice import policy_json, policy_of, stated_policy
from fms_app.store.decisions.plans import Pins
from fms_app.store.decisions.policies import PolicyRow
from fms_app.store.records.inventory import TubeRow


class Dates(NamedTuple):
    """A tube's calendar as seen from one fiscal year. Anything overdue falls in that year.

    `last` is the year of its last round, and `visited` whether that is this year's. `visit` is the next after it, and
    `pinned` are those to come that the office has fixed. `renewal` is the next block renewal, or the one under way.
    """

    last: int | None
    visited: bool
    visit: int
    pinned: tuple[int, ...]
    renewal: int | None

    @property
    def later_visits(self) -> tuple[int, ...]:
        """The pinned visits after the next."""
        return tuple(pin for pin in self.pinned if pin > self.visit)


@dataclass(frozen=True, eq=False)
class Adopted:
    """The policy that a tube has adopted, with its risk and yen per asset-year, and the dates set for it in a group."""

    policy: Policy
    cost: float
    risk: float
    pins: Pins
    toml: str

    @classmethod
    def of(cls, row: PolicyRow) -> "Adopted":
        """From its row in the database."""
        pins = Pins((row.next_visit,) if row.next_visit else (), row.next_renewal)
        return cls(policy_of(row.policy), row.cost, row.risk, pins, row.settings)

    @cached_property
    def settings(self) -> Settings:
        """The model, prices and repair clock that it was chosen on."""
        return parse_settings(self.toml)


@dataclass(frozen=True, eq=False)
class Tube:
    """A tube's place, assets, model, prices, policy and dates, resolved once from flags, files and stored values.

    `place` is None for a tube that the settings describe. `figures` are its size and traffic, with the assets
    `counted` in that kind. `stated` is a policy given in place of the adopted one, with its repair clock.
    """

    place: TubeRow | None
    figures: TubeSettings
    model: NamedModel
    prices: PriceList
    among: Records  # those of the whole selection
    counted: str = ""
    adopted: Adopted | None = None
    stated: SimulatedPolicy | None = None
    pins: Pins = field(default_factory=Pins)
    lighting: Lighting | None = None
    conversion: Conversion | None = None

    @property
    def id(self) -> int:
        """Its id in the database, or 0 if it has no place."""
        return self.place.id if self.place else 0

    @property
    def name(self) -> str:
        """Its tunnel and direction, as the user reads them."""
        place = self.place
        return place_name(place.facility, place.direction) if place else tr("A tube given in the settings")

    @property
    def assets(self) -> int:
        """The number of its assets."""
        return self.figures.assets or 0

    @property
    def records(self) -> Records:
        """Its own records."""
        return self.among.of_tube(self.id)

    @property
    def selection(self) -> Selection:
        """The selection of this tube alone."""
        return tube_selection(self.place, self.among.selection.kind) if self.place else self.among.selection

    @cached_property
    def costs(self) -> TubeCosts:
        """What its prices come to for its size and traffic."""
        return self.prices.for_tube(self.figures)

    @cached_property
    def policy(self) -> Policy | None:
        """The policy that it follows: the stated one, or else the adopted one."""
        if self.stated:
            return stated_policy(self.stated, repair_methods(self.prices.repairs, self.model.model.grades))
        return self.adopted.policy if self.adopted else None

    @property
    def repair_clock(self) -> RepairClock:
        """The repair clock of that policy."""
        if self.stated or not self.adopted:
            return (self.stated and self.stated.repair_clock) or "age"
        return self.adopted.settings.search.repair_clock

    @cached_property
    def methods(self) -> tuple[RepairMethod, ...]:
        """That policy's repair methods at today's prices. An adopted one that is no longer listed stays as it was."""
        offered = repair_methods(self.prices.repairs, grades := self.model.model.grades)
        if self.adopted and not self.stated:
            now = {(method.name, method.grade): method for method in offered}
            offered = tuple(
                now.get((m.name, m.grade), m) for m in repair_methods(self.adopted.settings.repairs, grades)
            )
        return tuple(method for method in offered if self.policy and method.name in self.policy.repairs)

    @cached_property
    def every_method(self) -> tuple[RepairMethod, ...]:
        """Its policy's `methods`, then the others that are on offer."""
        own, offered = (
            {method.name for method in self.methods},
            repair_methods(self.prices.repairs, self.model.model.grades),
        )
        return self.methods + tuple(method for method in offered if method.name not in own)

    @property
    def outdated(self) -> bool:
        """Whether its model or prices have changed since it adopted the policy that it follows."""
        if self.stated or not self.adopted:
            return False
        then, model = self.adopted.settings, self.model.model
        same_model = then.model.shape == model.shapes and np.allclose(then.model.rate or 0, model.rates, atol=0)
        return not (same_model and then.costs == self.prices.costs and then.repairs == self.prices.repairs)

    def lamp_costs(self, first: int) -> tuple[float, ...]:
        """Yen for its lamps, with overheads and tax, in each fiscal year from `first` until they repeat."""
        years = self.lighting.years(first) if self.lighting else [[]]
        return tuple(sum(line.amount for line in lines) * self.costs.markup for lines in years)

    def conversion_cost(self, year: int) -> float:
        """Yen for its conversion to LED in a fiscal year, with overheads and tax."""
        return self.conversion.payment(year) * self.costs.markup if self.conversion else 0.0

    def as_led(self, assets: int, model: NamedModel) -> "Tube":
        """The tube with so many new luminaires and no lamps. It keeps its visits and repairs, but no ages or cycle."""
        assert self.policy
        repairs = self.prices.repairs + tuple(
            each
            for each in (self.adopted.settings.repairs if self.adopted else ())
            if each.name not in {own.name for own in self.prices.repairs}
        )
        new = replace(
            self,
            figures=self.figures.model_copy(update={"assets": assets}),
            model=model,
            prices=replace(self.prices, repairs=repairs),
        )
        new = replace(new, adopted=None, pins=Pins(), lighting=None, conversion=None)
        return new.following(Policy("sequential", self.policy.interval, None, self.policy.repairs), self.repair_clock)

    def following(self, policy: Policy, repair_clock: RepairClock) -> "Tube":
        """The same tube under another policy."""
        return replace(self, stated=SimulatedPolicy(**policy_json(policy), repair_clock=repair_clock))

    def place_json(self) -> Json:
        """Its office, route, facility and direction; nothing if it has no place."""
        return place_json(self.place) if self.place else {}

    def case(self, **more: Any) -> TubeCase:
        """The entry of [[tubes]] that keeps its model as it is now, for a stored run."""
        return TubeCase(
            **(tube_place(self.place) if self.place else {"facility": "-"}), model=self.model.written_out(), **more
        )

    def records_until(self, year: int, before_work: bool = False) -> Records:
        """Its records to the end of a fiscal year. `before_work` leaves out that year's work on what was last found."""
        records, start, end = self.records, first_day(year).isoformat(), first_day(year + 1).isoformat()
        if not (records.histories.time >= as_time(first_day(year))).any():
            return records
        inspections = records.inspections.where(records.inspections.day < np.datetime64(end))
        seen = {each.asset_id: each.date for each in sorted(inspections, key=attrgetter("date")) if each.date >= start}
        works = [each for each in records.works if each.date < (seen.get(each.asset_id, start) if before_work else end)]
        return replace(records, inspections=inspections, works=works)

    def last_visit(self, year: int) -> int | None:
        """The fiscal year of its last round by the end of `year`: the median's, so that a second look is no round."""
        histories = (records := self.records_until(year)).histories
        seen = histories.latest(len(records.assets), histories.event == Event.INSPECTION)
        times = histories.time[seen[seen >= 0]]
        return fiscal_year(as_date(float(np.quantile(times, 0.5, method="higher")))) if len(times) else None

    def dates(self, year: int, spending: Spending = "policy") -> Dates:
        """When it is next visited and renewed, from a fiscal year on. Every analysis takes its dates from here.

        A pin of a plan or of [[tubes]] comes first, then a date set in a group, and then the policy and the records.
        Spending by benefit has no block renewal but a pinned one.
        """
        policy = self.policy
        assert policy
        fixed = self.adopted.pins if self.adopted and self.adopted.policy == policy else Pins()
        last = self.last_visit(year)
        to_come = ([max(pin, year) for pin in each.visits if pin > (last or 0)] for each in (self.pins, fixed))
        pinned = sorted(set(next(filter(None, to_come), [])))
        visit = pinned[0] if pinned else max(year, last + policy.interval if last else year)
        renewal = self._renewal(
            year, policy.cycle if spending == "policy" else None, fixed.renewal if policy.cycle else None
        )
        if renewal and not last == renewal == year:
            visit = min(visit, renewal)
        return Dates(last, last == year, visit, tuple(pinned), renewal)

    def _renewal(self, year: int, cycle: int | None, fixed: int | None) -> int | None:
        if not (cycle or fixed or self.pins.renewal):
            return None
        records = self.records_until(year, before_work=True)
        times = installations(LastKnown.of(records.histories, len(records.assets)), self.model.model)[0]
        installed = 0 if np.isnan(times).all() else fiscal_year(as_date(max(float(np.nanmedian(times)), -300)))
        resumed = cycle and self.pins.renewal_begun and self.pins.renewal_begun + cycle
        # A pinned year that has gone by no longer applies once the assets are that new.
        due = [each for each in (self.pins.renewal, resumed, fixed) if each and (each >= year or each > installed)]
        return max(year, due[0] if due else installed + (cycle or 0)) if due or cycle else None
