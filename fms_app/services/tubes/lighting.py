"""What a tube's adopted lamp policy or lighting schedule takes from each year's budget (docs/request.md, "Lamps")."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from fms_app.core.arrays import DAYS_A_YEAR
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.core.policies.lamps import LampPolicy, lamp_curve
from fms_app.core.policies.lighting_system import yearly_needs
from fms_app.services import published
from fms_app.services.costs import BALLASTS, LAMP_ROUNDS, LAMPS, Line, lump
from fms_app.services.fiscal import first_day, fiscal_year
from fms_app.services.prices import PriceList, read_prices, read_schedule_prices
from fms_app.services.selection import find_kind
from fms_app.services.settings.files import parse_settings
from fms_app.services.settings.sections.deterioration import ModelSettings
from fms_app.services.settings.whole import Settings
from fms_app.store.database import Connection
from fms_app.store.decisions import policies
from fms_app.store.decisions.policies import PolicyRow
from fms_app.store.records.inventory import Kind


@dataclass(frozen=True)
class AdoptedSchedule:
    """A schedule as it is stored. Cycles and the `gaps` between visits are years, from the ISO date `renewed`."""

    cycle: int
    ballast_cycle: int
    body_rule: str
    gaps: list[float]
    renewed: str | None


@dataclass(frozen=True, eq=False)
class Lighting:
    """A tube's lamp policy or schedule. `own` are the prices that the office has changed from the published ones."""

    policy: LampPolicy | AdoptedSchedule
    row: PolicyRow
    own: Settings

    @cached_property
    def settings(self) -> Settings:
        """What it was adopted with, at the office's prices of today."""
        return self.own.over(parse_settings(self.row.settings))

    def years(self, first: int) -> list[list[Line]]:
        """Its lines, before overheads and tax, for each fiscal year from `first` until they repeat."""
        if isinstance(self.policy, LampPolicy):
            return [self._lamp_lines(self.policy)]
        return self._schedule_lines(self.policy, first)

    def _lamp_lines(self, policy: LampPolicy) -> list[Line]:
        then, rounds = self.settings, 12 / policy.interval_months
        lamps, costs = then.tube.assets or 0, PriceList.of("lamp", then).for_tube(then.tube)
        curve = lamp_curve(_model(then.model), lamps, 0, 0, 0.5, policy.interval_months, policy.longest_use_months)
        replaced = round(float(curve.replaced[curve.place_of(policy)]) * lamps * rounds)
        visits = rounds * costs.price_of("visit", "closure") / costs.markup
        return [Line(LAMPS, replaced, "each", then.costs.replacement), lump(LAMP_ROUNDS, round(visits))]

    def _schedule_lines(self, held: AdoptedSchedule, first: int) -> list[list[Line]]:
        then, renewed = self.settings, date.fromisoformat(held.renewed) if held.renewed else first_day(first - 1)
        assets, costs = then.tube.assets or 0, PriceList.of("luminaire", then).for_tube(then.tube)
        closure, began = costs.price_of("closure") / costs.markup, fiscal_year(renewed)
        late = (renewed - first_day(began)).days / DAYS_A_YEAR
        needs = yearly_needs(_model(then.lamp), _model(then.ballast), np.cumsum(held.gaps), held.ballast_cycle, late)
        years = []
        for visits, lamps, failed, renewals, closures in np.roll(needs, began - first, axis=0).tolist():
            failures = round(failed * assets)
            rounds = visits * assets * then.costs.inspection_per_asset + (closures + failures) * closure
            years.append(
                [
                    Line(LAMPS, round(lamps * assets), "each", then.lamp.replacement),
                    Line(BALLASTS, failures + round(renewals * assets), "each", then.ballast.replacement),
                    lump(LAMP_ROUNDS, round(rounds)),
                ]
            )
        return years


def read_lighting(connection: Connection, kind: Kind) -> dict[int, Lighting]:
    """By tube. Only luminaires have lamps, and a schedule takes the place of a lamp policy, since it covers them."""
    if kind.name != "luminaire":
        return {}
    found, lamp = dict[int, Lighting](), find_kind(connection, "lamp")
    if rows := policies.load(connection, lamp, policies.LAMPS):
        own = _changed(read_prices(connection, lamp), published.prices(lamp.name))
        found |= {row.tube_id: Lighting(LampPolicy(**row.policy), row, own) for row in rows}
    if rows := policies.load(connection, kind, policies.SCHEDULE):
        own = _changed(read_schedule_prices(connection), published.schedule())
        found |= {row.tube_id: Lighting(AdoptedSchedule(**row.policy), row, own) for row in rows}
    return found


def _changed(stored: Settings, default: Settings) -> Settings:
    sections = {name: (getattr(stored, name), getattr(default, name)) for name in ("costs", "lamp", "ballast")}
    return Settings.model_validate(
        {name: {k: v for k, v in own if v != getattr(usual, k)} for name, (own, usual) in sections.items()}
    )


def _model(written: ModelSettings) -> DeteriorationModel:
    assert written.grades
    assert written.shape
    assert written.rate
    return DeteriorationModel(written.grades, written.shape, written.rate, written.distribution or "weibull")
