"""Lamp policies (chapter 5): visit every d months, and replace the dark lamps and those that have reached m visits."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
import scipy
from numpy.typing import ArrayLike

from fms_app.core.arrays import Floats, Ints
from fms_app.core.hazards.forecast import grade_shares
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.core.policies.tradeoff import Tradeoff


@dataclass(frozen=True)
class LampPolicy:
    interval_months: int
    visits: int

    @property
    def longest_use_months(self) -> int:
        return self.interval_months * self.visits

    @property
    def is_group(self) -> bool:
        """Whether every lamp is replaced at every visit."""
        return self.visits == 1


@dataclass(frozen=True, eq=False)
class LampCurve(Tradeoff):
    """`replaced` and `mean_dark` are steady shares at a visit. `visit` is the yen for one, before any lamps."""

    interval_months: Ints
    visits: Ints
    replaced: Floats
    mean_dark: Floats
    lamps: int
    replacement: float
    visit: float
    exceedance: float

    @cached_property
    def works(self) -> Floats:
        return self.replacement * self.replaced * 12 / self.interval_months

    @cached_property
    def cost(self) -> Floats:  # type: ignore[override]
        """Yen per lamp-year: (replacement · replaced + visit/N) ÷ the interval in years."""
        return self.works + self.visit / self.lamps * 12 / self.interval_months

    @cached_property
    def risk(self) -> Floats:  # type: ignore[override]
        return _risks(self.mean_dark.tobytes(), self.lamps, self.exceedance)

    def policy(self, place: int) -> LampPolicy:
        return LampPolicy(int(self.interval_months[place]), int(self.visits[place]))

    def place_of(self, policy: LampPolicy) -> int | None:
        places = np.flatnonzero((self.interval_months == policy.interval_months) & (self.visits == policy.visits))
        return int(places[0]) if len(places) else None

    def best_within(self, limits: Floats) -> Ints:
        """The place of the cheapest policy within each limit, or -1."""
        frontier = np.array(self.frontier)
        return np.append(frontier, -1)[np.searchsorted(self.risk[frontier], limits + 1e-11, side="right") - 1]

    def with_lamps(self, lamps: int) -> "LampCurve":
        return replace(self, lamps=lamps)


def lamp_curve(
    model: DeteriorationModel,
    lamps: int,
    replacement: float,
    visit: float,
    exceedance: float,
    longest_interval_months: int,
    longest_use_months: int,
) -> LampCurve:
    """The share replaced at a visit is π = 1 / Σ S(jd) over j < m, and the mean share dark π · (1 - S(md))."""
    dark = grade_shares(model, np.arange(longest_use_months + longest_interval_months + 1) / 12)[:, -1]
    parts = []
    for months in range(1, longest_interval_months + 1):
        visits = np.arange(1, -(-longest_use_months // months) + 1)
        replaced = 1 / np.cumsum(1 - dark[(visits - 1) * months])
        parts.append((np.full(len(visits), months), visits, replaced, replaced * dark[visits * months]))
    interval, visits, replaced, mean_dark = map(np.concatenate, zip(*parts, strict=True))
    return LampCurve(interval, visits, replaced, mean_dark, lamps, replacement, visit, exceedance)


def value_at_risk(mean_dark: ArrayLike, lamps: int, exceedance: float) -> Floats:
    """The least n/N for which more than n of N lamps are dark with probability at most `exceedance`."""
    chance = np.clip(np.asarray(mean_dark, dtype=float), 0, 1)
    below, enough = np.full(chance.shape, -1), np.full(chance.shape, lamps)
    while (open_ := enough - below > 1).any():
        middle = (below + enough) // 2
        holds = scipy.special.bdtrc(np.maximum(middle, 0), lamps, chance) <= exceedance
        below, enough = np.where(open_ & ~holds, middle, below), np.where(open_ & holds, middle, enough)
    return enough / lamps


def dark_distribution(mean_dark: float, lamps: int, most_bars: int = 60) -> tuple[Floats, Floats, float]:
    """Shares dark at a visit, the probability of each, and the width that each stands for."""
    low, high = (round(lamps * float(value_at_risk(mean_dark, lamps, tail))) for tail in (1 - 1e-4, 1e-4))
    width = -(-(high - low + 1) // most_bars)
    firsts = np.arange(low, high + 1, width)
    edges = np.append(firsts, firsts[-1] + width) - 1
    beyond = np.where(edges < 0, 1, scipy.special.bdtrc(np.clip(edges, 0, lamps), lamps, mean_dark))
    return (firsts + (width - 1) / 2) / lamps, -np.diff(beyond), width / lamps


@lru_cache(maxsize=512)
def _risks(mean_dark: bytes, lamps: int, exceedance: float) -> Floats:
    """Kept, since risks take most of the time and no price changes them."""
    return value_at_risk(np.frombuffer(mean_dark), lamps, exceedance)
