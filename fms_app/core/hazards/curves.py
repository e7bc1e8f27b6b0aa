"""A model's curves by age, and the inspections binned by age that are drawn over them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fms_app.core.arrays import Floats, Ints
from fms_app.core.hazards.forecast import failure_hazard, grade_shares, near_rates, transitions
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.core.hazards.turnbull import Survival
from fms_app.errors import InputError

_POINTS_DRAWN = 161
_OLDEST_DRAWN = 1000
_MOST_AGES = 30  # points for each grade


@dataclass(frozen=True)
class GradesByAge:
    """Inspections binned by age: each band's mean age, and its weighted count of each grade."""

    ages: Floats
    counts: Floats  # [age, grade]

    @classmethod
    def of(cls, ages: Floats, grades: Ints, size: int, weight: Floats | None = None) -> "GradesByAge":
        """Bin inspections that found `grades` at `ages`, on a scale of `size` grades."""
        band, weight = cls.bands(ages), np.ones(len(ages)) if weight is None else weight
        counts = np.bincount(band * size + grades, weight, (band.max(initial=-1) + 1) * size).reshape(-1, size)
        return cls(np.bincount(band, ages * weight) / counts.sum(axis=1), counts.astype(float))

    @classmethod
    def empty(cls, size: int) -> "GradesByAge":
        """No inspections, on a scale of `size` grades."""
        return cls(np.zeros(0), np.zeros((0, size)))

    @staticmethod
    def bands(ages: Floats) -> Ints:
        """Each age's band, numbered from 0. Bands are whole years, unless that would give too many or too few."""
        oldest = ages.max(initial=0)
        width = max(np.ceil(np.ptp(ages) / _MOST_AGES), 1) if oldest >= 8 else max(oldest, 1e-9) / 16
        return np.unique(np.round(ages / width), return_inverse=True)[1]

    @property
    def usual_oldest(self) -> float:
        """The age that 98 % of the inspections were within, or 0 if there are none."""
        counts = np.cumsum(self.counts.sum(axis=1))
        return float(self.ages[np.searchsorted(counts, 0.98 * counts[-1])]) if len(counts) else 0

    @property
    def shares(self) -> Floats:
        """[band, grade]: the share of each band's inspections that found each grade."""
        return self.counts / self.counts.sum(axis=1, keepdims=True)


@dataclass(frozen=True, eq=False)
class Curves:
    """A model on a grid of ages, beside what the records show.

    Times are years if `in_years`, and otherwise in a table's own unit. `hazard` [age] is the chance of reaching the
    worst grade within one `unit` of time.
    """

    grades: tuple[str, ...]
    mean_stays: Floats
    ages: Floats
    shares: Floats  # [age, grade]
    hazard: Floats
    observed: GradesByAge
    survival: Survival | None
    unit: float
    in_years: bool


def curves_of(
    model: DeteriorationModel, observed: GradesByAge, survival: Survival | None, unit: float = 1, in_years: bool = True
) -> Curves:
    """The curves up to well past the expected life, of a model that counts time in multiples of `unit`."""
    oldest = min(max(1.8 * model.expected_life, 1.08 * observed.usual_oldest / unit), _OLDEST_DRAWN)
    ages, stays = np.linspace(0, oldest, _POINTS_DRAWN), unit * np.array(model.mean_stays)
    shares, hazard = grade_shares(model, ages), failure_hazard(model, ages)
    return Curves(model.grades, stays, unit * ages, shares, hazard, observed, survival, unit, in_years)


def averaged_curves(curves: Curves, model: DeteriorationModel, rates: Floats, weight: Floats) -> Curves:
    """`curves` averaged over assets with these `rates` [row, stay], which are not scaled to `curves.unit`.

    Unlike assets together do not follow the curve of their mean rate. `model` gives the shapes.
    """
    ages, to_unit = curves.ages / curves.unit, curves.unit ** np.array(model.shapes)
    group, shares, failing = near_rates(np.maximum(rates, 1e-300)), np.zeros_like(curves.shares), np.zeros(len(ages))
    for each, share in enumerate(np.bincount(group, weight) / weight.sum()):
        try:
            model = replace(model, rates=tuple((rates[group == each].mean(axis=0) * to_unit).tolist()))
        except InputError:  # a few extreme assets have stays beyond those that can be drawn
            return curves
        shares += (own := share * grade_shares(model, ages))
        failing += own[:, :-1].sum(axis=1) * failure_hazard(model, ages)
    return replace(curves, shares=shares, hazard=failing / np.maximum(shares[:, :-1].sum(axis=1), 1e-300))


def lasting_chances(model: DeteriorationModel, ages: Floats, spans: Sequence[float]) -> Floats:
    """[age, grade now, span]: the chance of not reaching the worst grade within each span of years (2.3.8)."""
    lasting = np.zeros((len(ages), len(model.rates), len(spans)))
    for place, years in enumerate(spans):
        lasting[:, :, place] = 1 - transitions(model, ages, years)[:, :-1, -1]
    return lasting


def round_ages(model: DeteriorationModel) -> list[float]:
    """About ten round ages that run past the expected life."""
    life = min(model.expected_life, _OLDEST_DRAWN / 2)
    step = next(step for step in (0.5, 1, 2, 5, 10, 20, 50, 100) if step >= life / 7)
    return [step * count for count in range(math.ceil(1.5 * life / step) + 1)]
