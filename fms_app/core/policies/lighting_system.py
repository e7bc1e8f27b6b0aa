"""Lamps, ballasts and bodies together: what one schedule of visits costs and risks.

From the paper on uneven inspections (docs/lighting.md, "The whole system"). An asset is one luminaire, with one of each
part. All are new at year 0 and are renewed at the last visit, and present values are at year 0.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np
import scipy
from numpy.typing import ArrayLike

from fms_app.core.arrays import Floats
from fms_app.core.hazards.forecast import grade_shares
from fms_app.core.hazards.model import DeteriorationModel

BodyRule = Literal["replace", "secure"]
_BALLAST_STEPS = 100  # a year


@dataclass(frozen=True)
class LightingSystem:
    """The luminaires of one tube: their number, and the deterioration model and price of each part.

    Prices are yen for one part, except `traffic_control`, which is for one closure. `inspection` is for one luminaire
    at one visit, and `securing` for keeping one worn body from falling until the next. `discount_rate` is a year's,
    such as 0.04.
    """

    assets: int
    lamp: DeteriorationModel
    ballast: DeteriorationModel
    body: DeteriorationModel
    lamp_price: float
    ballast_price: float
    body_price: float
    securing: float
    inspection: float
    traffic_control: float
    discount_rate: float

    @property
    def visit(self) -> float:
        """The cost of one visit before any work, in yen per asset: inspection and a share of the closure."""
        return self.inspection + self.traffic_control / self.assets

    def discount(self, years: ArrayLike) -> Floats:
        """The present value of one yen paid after each number of `years`: (1 + ρ)^-years."""
        return (1 + self.discount_rate) ** -np.asarray(years, dtype=float)

    def annuity(self, cycle: float) -> float:
        """The equivalent annual cost of a present value of 1 over `cycle` years: ρ/(1 - (1 + ρ)^-cycle)."""
        rate = self.discount_rate
        return rate / -np.expm1(-cycle * np.log1p(rate)) if rate else 1 / cycle

    def renewal(self, cycle: int) -> float:
        """Present value of replacing all three parts after `cycle` years, in yen per asset."""
        return float(self.discount(cycle)) * (self.lamp_price + self.ballast_price + self.body_price)

    def ballasts(self, cycle: int, ballast_cycle: int) -> tuple[float, float]:
        """Present values of the ballasts over `cycle` years, in yen per asset: (failures, planned renewals).

        Each failure needs a closure of its own. All are also replaced under one closure every `ballast_cycle` years,
        short of the end of the cycle.
        """
        starts = np.arange(0, cycle, ballast_cycle)
        failures = _discounted_failures(self.ballast, self.discount_rate, -(-cycle // 32) * 32)
        failed = self.discount(starts) @ failures[np.minimum(cycle - starts, ballast_cycle)]
        together = self.discount(starts[1:]).sum() * (self.ballast_price + self.traffic_control / self.assets)
        return float(failed) * (self.ballast_price + self.traffic_control), float(together)


@dataclass(frozen=True, eq=False)
class Schedule:
    """One cycle of maintenance for a lighting system, with its costs and risks.

    `visits` are rising years from new, and the last is the renewal. `ballast_cycle` is the years between renewals of
    all the ballasts. `body_rule` says whether a body found in the worst grade is replaced, or is secured and stays.
    """

    system: LightingSystem
    visits: Floats
    ballast_cycle: int
    body_rule: BodyRule

    @property
    def cycle(self) -> int:
        """Whole years from new to the renewal."""
        return round(self.visits[-1])

    @property
    def gaps(self) -> list[float]:
        """Years before each visit since the one before it, or since new."""
        return list(np.diff(self.visits, prepend=0).round(9).tolist())

    @cached_property
    def dark(self) -> Floats:
        """The expected share of lamps found dark, [visit]."""
        return _found_failed(self.system.lamp, self.visits)

    @cached_property
    def worn(self) -> Floats:
        """The expected share of bodies found in the worst grade, [visit]. Secured ones count again at every visit."""
        body = self.system.body
        return (
            _found_failed(body, self.visits) if self.body_rule == "replace" else grade_shares(body, self.visits)[:, -1]
        )

    @property
    def lamp_risk(self) -> float:
        """The highest expected share of lamps dark at any visit."""
        return float(self.dark.max())

    @property
    def body_risk(self) -> float:
        """The highest expected share of bodies in the worst grade at any visit."""
        return float(self.worn.max())

    @cached_property
    def components(self) -> dict[str, float]:
        """The present value of each named item of cost over the cycle, in yen per asset."""
        system, discount = self.system, self.system.discount(self.visits)
        failed, together = system.ballasts(self.cycle, self.ballast_cycle)
        body_job = system.body_price if self.body_rule == "replace" else system.securing
        return {
            "inspection": system.inspection * float(discount.sum()),
            "traffic_control": system.traffic_control / system.assets * float(discount.sum()),
            "lamps": system.lamp_price * float((discount * self.dark)[:-1].sum()),
            "failed_ballasts": failed,
            "ballast_renewals": together,
            "bodies": body_job * float((discount * self.worn)[:-1].sum()),
            "renewal": system.renewal(self.cycle),
        }

    @property
    def cost(self) -> float:
        """The paper's measure, in yen per asset-year: present value ÷ (cycle · assets). It flatters long cycles."""
        return sum(self.components.values()) / self.cycle

    @property
    def annual_equivalent(self) -> float:
        """Equivalent annual cost, in yen per asset-year: the fair measure between cycles of different lengths."""
        return sum(self.components.values()) * self.system.annuity(self.cycle)

    def lit(self, points: int = 12) -> tuple[Floats, Floats]:
        """The saw-tooth of the expected share of lamps lit, as (years from new, shares).

        Each gap has `points` values, from just after one visit to just before the next.
        """
        starts = np.append(0, self.visits[:-1])
        ages = np.linspace(starts, self.visits, points).T
        since = np.maximum(ages[..., None] - starts, 0)
        alive = 1 - grade_shares(self.system.lamp, since.ravel())[:, -1].reshape(since.shape)
        fitted = np.tril(np.append(1, self.dark[:-1]) * np.ones((len(starts), 1)))
        return ages.ravel(), np.einsum("vpc,vc->vp", alive, fitted).ravel()


def yearly_needs(
    lamp: DeteriorationModel, ballast: DeteriorationModel, visits: Floats, ballast_cycle: int, late: float
) -> Floats:
    """What a schedule needs in each budget year of its cycle, which began `late` years into the first of them.

    The columns are: visits; the share of lamps replaced; the shares of ballasts that fail and that are renewed
    together; and closures other than for a failed ballast. The end of the cycle falls in the first row.
    """
    cycle = round(visits[-1])
    needs, years, renewals = np.zeros((cycle, 5)), np.arange(cycle), np.arange(ballast_cycle, cycle, ballast_cycle)
    failing = np.diff(_discounted_failures(ballast, 0, -(-cycle // 32) * 32))[years % ballast_cycle]
    lamps = np.append(_found_failed(lamp, visits)[:-1], 1)
    events = (visits, 1), (visits, lamps), (years + 0.5, failing), (np.append(renewals, cycle), 1)
    for column, (times, amounts) in enumerate((*events, (np.append(visits, renewals), 1))):
        np.add.at(needs[:, column], np.floor(times + late + 1e-6).astype(np.int64) % cycle, np.asarray(amounts))
    return needs


def _found_failed(model: DeteriorationModel, visits: Floats) -> Floats:
    """The share found in the worst grade at each visit, of a part that is replaced whenever it is so found.

    Those replaced at each visit are a cohort, and after any visit the cohorts' survivors add up to 1.
    """
    times = np.append(0, visits)
    ages, place = np.unique(np.maximum(times[:, None] - times, 0).round(9), return_inverse=True)
    alive = (1 - grade_shares(model, ages)[:, -1])[place].reshape(len(times), -1)
    return np.clip(scipy.linalg.solve_triangular(alive, np.ones(len(times)), lower=True)[1:], 0, 1)


@lru_cache(maxsize=128)
def _discounted_failures(model: DeteriorationModel, discount_rate: float, years: int) -> Floats:
    """Expected discounted number of failures by each whole year, of a part that is replaced as it fails.

    It solves the renewal equation, with lives rounded to a fine step.
    """
    steps = np.arange(years * _BALLAST_STEPS + 1)
    ages = np.append(0, steps + 0.5) / _BALLAST_STEPS
    lives = np.diff(grade_shares(model, ages)[:, -1])
    backwards, begun = lives[::-1].copy(), np.zeros(len(steps))
    for step in steps.tolist():
        begun[step] = ((step == 0) + begun[:step] @ backwards[len(steps) - step - 1 : -1]) / (1 - lives[0])
    failures = (begun - (steps == 0)) * (1 + discount_rate) ** (-steps / _BALLAST_STEPS)
    return (np.cumsum(failures) - failures / 2)[::_BALLAST_STEPS]
