"""Lamp policies: visit every d months, and replace the dark lamps and those that have been in for m visits.

From chapter 5 of the thesis (docs/lighting.md, "Lamps").
"""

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
    """Visit every `interval_months` (d), and replace the lamps that are dark or have been in for `visits` (m)."""

    interval_months: int
    visits: int

    @property
    def longest_use_months(self) -> int:
        """The age at which a lamp is replaced even if it is still lit: m · d."""
        return self.interval_months * self.visits

    @property
    def is_group(self) -> bool:
        """Whether this is group replacement, in which every lamp is replaced at every visit."""
        return self.visits == 1


@dataclass(frozen=True, eq=False)
class LampCurve(Tradeoff):
    """The steady cost and risk of many lamp policies in a tube of N `lamps`. Arrays are [policy].

    `replaced` and `mean_dark` are the expected shares of the lamps that a visit replaces and finds dark. `replacement`
    is yen for one lamp, fitted, and `visit` is yen for one visit, before any lamps. `exceedance` is the probability at
    which risk is measured.
    """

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
        """The cost of the replacements alone, in yen per lamp-year."""
        return self.replacement * self.replaced * 12 / self.interval_months

    @cached_property
    def cost(self) -> Floats:  # type: ignore[override]
        """The whole cost, in yen per lamp-year: (replacement · replaced + visit/N) ÷ the interval in years."""
        return self.works + self.visit / self.lamps * 12 / self.interval_months

    @cached_property
    def risk(self) -> Floats:  # type: ignore[override]
        """Value at risk of the share dark: a visit finds more with a probability of at most `exceedance`."""
        return _risks(self.mean_dark.tobytes(), self.lamps, self.exceedance)

    def policy(self, place: int) -> LampPolicy:
        """The policy at an index of the arrays."""
        return LampPolicy(int(self.interval_months[place]), int(self.visits[place]))

    def place_of(self, policy: LampPolicy) -> int | None:
        """The index of a policy in the arrays, or None if it was not searched."""
        places = np.flatnonzero((self.interval_months == policy.interval_months) & (self.visits == policy.visits))
        return int(places[0]) if len(places) else None

    def best_within(self, limits: Floats) -> Ints:
        """For each limit on risk, the index of the cheapest policy within it, or -1 if there is none."""
        frontier = np.array(self.frontier)
        return np.append(frontier, -1)[np.searchsorted(self.risk[frontier], limits + 1e-11, side="right") - 1]

    def with_lamps(self, lamps: int) -> "LampCurve":
        """The same policies and prices, with the visit shared among another number of lamps."""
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
    """Evaluate every lamp policy with d up to the longest interval, and m up to ⌈longest use ÷ d⌉.

    With S the lamp's survival, the share replaced at a visit is π = 1 / Σ S(jd) over j < m, and the mean share dark is
    π · (1 - S(md)). `replacement` is yen for one lamp, and `visit` yen for one visit.
    """
    dark = grade_shares(model, np.arange(longest_use_months + longest_interval_months + 1) / 12)[:, -1]
    parts = []
    for months in range(1, longest_interval_months + 1):
        visits = np.arange(1, -(-longest_use_months // months) + 1)
        replaced = 1 / np.cumsum(1 - dark[(visits - 1) * months])
        parts.append((np.full(len(visits), months), visits, replaced, replaced * dark[visits * months]))
    interval, visits, replaced, mean_dark = map(np.concatenate, zip(*parts, strict=True))
    return LampCurve(interval, visits, replaced, mean_dark, lamps, replacement, visit, exceedance)


def value_at_risk(mean_dark: ArrayLike, lamps: int, exceedance: float) -> Floats:
    """The least share n/N for which more than n of N lamps are dark with probability at most `exceedance`.

    The number dark is Binomial(N, `mean_dark`). The result has the shape of `mean_dark`.
    """
    chance = np.clip(np.asarray(mean_dark, dtype=float), 0, 1)
    below, enough = np.full(chance.shape, -1), np.full(chance.shape, lamps)
    while (open_ := enough - below > 1).any():
        middle = (below + enough) // 2
        holds = scipy.special.bdtrc(np.maximum(middle, 0), lamps, chance) <= exceedance
        below, enough = np.where(open_ & ~holds, middle, below), np.where(open_ & holds, middle, enough)
    return enough / lamps


def dark_distribution(mean_dark: float, lamps: int, most_bars: int = 60) -> tuple[Floats, Floats, float]:
    """The binomial distribution of the share of lamps that a visit finds dark, as a histogram.

    Returns each bar's centre as a share, its probability, and the bars' width as a share. Tails of 0.01 % are left off.
    """
    low, high = (round(lamps * float(value_at_risk(mean_dark, lamps, tail))) for tail in (1 - 1e-4, 1e-4))
    width = -(-(high - low + 1) // most_bars)
    firsts = np.arange(low, high + 1, width)
    edges = np.append(firsts, firsts[-1] + width) - 1
    beyond = np.where(edges < 0, 1, scipy.special.bdtrc(np.clip(edges, 0, lamps), lamps, mean_dark))
    return (firsts + (width - 1) / 2) / lamps, -np.diff(beyond), width / lamps


@lru_cache(maxsize=512)
def _risks(mean_dark: bytes, lamps: int, exceedance: float) -> Floats:
    """Values at risk, cached because they take most of the time and no price changes them."""
    return value_at_risk(np.frombuffer(mean_dark), lamps, exceedance)
