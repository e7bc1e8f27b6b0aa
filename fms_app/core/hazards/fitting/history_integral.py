"""The probability of whole histories under Weibull stays, and its derivatives.

Each entry into a grade lies in a window between two inspections. The density of one entry, at Gauss nodes in its
window, gives that of the next by a one-dimensional integral, so the work grows with the grades and not as their
power. Everything is a logarithm, so that rare histories lose no accuracy.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy

from fms_app.core.arrays import Floats, Ints, alike
from fms_app.core.cores import on_two_cores

NODE_COUNTS = (10, 14, 20, 28, 40, 56, 80, 112, 160)
_CELLS_AT_ONCE = 1 << 15  # small enough for the processor's cache
_ROWS_WORTH_SHARING = 500
_MOST_WEAR = 200.0
_CEILING = 6.0  # above any log(density · time since the window opened)


@dataclass(frozen=True)
class _Rule:
    """Nodes in (0, 1) and what is left beyond each, crowded to both ends, where a shape below 1 is singular."""

    head: Floats
    tail: Floats
    log_weight: Floats  # for a density by log time
    nested: Floats  # [node, node · node]: from values at `head` to those at head[i] · head[j]


class HistoryIntegral:
    """The quadrature for rows of `Lives.lower` and `Lives.upper`, in any unit of time, with no exact failures."""

    def __init__(self, lower: Floats, upper: Floats) -> None:
        self._lower, self._upper = lower.T.copy(), upper.T.copy()
        rows, stays = lower.shape
        left = np.isfinite(upper).sum(axis=1)
        # The last stay that anything is known of has a closed form. The entries before it are integrated.
        last = np.minimum(left, stays - 1)
        outlasted = (left < stays) & (
            lower[np.arange(rows), last] >= np.where(left, upper[np.arange(rows), left - 1], 0)
        )
        self._depth = np.where(outlasted, left, left - 1)
        shares_window = (lower[:, 1:] < upper[:, :-1]) & (np.arange(1, stays) <= self._depth[:, None])
        self._pattern = ((shares_window @ 2 ** np.arange(1, stays)) * 2 + outlasted) * stays + self._depth
        self._level = np.zeros(rows, dtype=np.int64)
        self._crowding = 2
        self._batches = self._batched(np.arange(rows), self._level)

    def log_chances(self, log_rates: Floats, shapes: Floats, scored: bool = False) -> tuple[Floats, Floats]:
        """Each history's log probability, given `log_rates` [stay, row].

        If `scored`, the second result [log rates and then log shapes, row] holds its derivatives.
        """
        return self._evaluate(self._batches, log_rates, shapes, scored)

    def refine(self, log_rates: Floats, shapes: Floats, tolerance: float) -> None:
        """Give each row enough nodes that the next count changes its logarithm by less than `tolerance`."""
        crowding = next((power for power in (2, 3, 4, 6) if power * shapes.min() >= 1.9), 8)
        self._crowding = max(crowding, self._crowding)
        rows = np.flatnonzero((self._depth > 0) & (self._level < len(NODE_COUNTS) - 1))
        coarse = self._evaluate(self._batched(rows, self._level), log_rates, shapes, False)[0]
        while len(rows):
            fine = self._evaluate(self._batched(rows, self._level + 1), log_rates, shapes, False)[0]
            # A history that the model all but rules out only needs its order of magnitude.
            rows = rows[np.abs(fine - coarse)[rows] > tolerance * (1 + (np.minimum(-fine[rows], 1e6) / 300) ** 4)]
            self._level[rows] += 1
            coarse = fine
            rows = rows[self._level[rows] < len(NODE_COUNTS) - 1]
        self._batches = self._batched(np.arange(len(self._level)), self._level)

    def _batched(self, rows: Ints, level: Ints) -> list[tuple[Ints, int]]:
        if not len(rows):
            return []
        firsts, kind = alike([self._pattern[rows], level[rows]])
        grouped = np.split(rows[np.argsort(kind, kind="stable")], np.cumsum(np.bincount(kind))[:-1])
        batches = []
        for first, members in zip(rows[firsts], grouped, strict=True):
            nodes = NODE_COUNTS[level[first]]
            size = max(_CELLS_AT_ONCE // nodes ** min(self._depth[first], 2), 1)
            batches += [(members[start : start + size], nodes) for start in range(0, len(members), size)]
        return batches

    def _evaluate(
        self, batches: list[tuple[Ints, int]], log_rates: Floats, shapes: Floats, scored: bool
    ) -> tuple[Floats, Floats]:
        value, score = np.zeros(log_rates.shape[1]), np.zeros((2, *log_rates.shape))

        def integrate(batch: tuple[Ints, int]) -> None:
            rows, nodes = batch
            depth = self._depth[rows[0]] + 1
            bounds = self._lower[:depth, rows], self._upper[:depth, rows]
            sweep = _Sweep(*bounds, log_rates[:, rows], shapes, _rule(nodes, self._crowding))
            value[rows] = sweep.value
            if scored:
                score[:, :depth, rows] = sweep.score()

        on_two_cores(integrate, batches, len(value) >= _ROWS_WORTH_SHARING)
        return value, score.reshape(-1, len(value))


class _Sweep:
    """Rows of one pattern. Forward through the entries for the probability, and back again for its derivatives.

    An entry is held as log(density · time since its window opened) at each node.
    """

    def __init__(self, lower: Floats, upper: Floats, log_rates: Floats, shapes: Floats, rule: _Rule) -> None:
        self._shapes, self._rule, last = shapes, rule, len(lower) - 1
        self._links: list[tuple[Floats, Floats, Floats, tuple[Floats, Floats] | None]] = []
        width = (upper - lower)[:last, :, None]
        entry, spare = np.zeros((2, lower.shape[1], 1))  # spare: from each node to the end of its window
        for stay in range(last):
            since = width[stay] * rule.head
            nested = None
            shared = stay > 0 and lower[stay, 0] < upper[stay - 1, 0]
            if stay == 0:
                if last > 1 and lower[1, 0] < upper[0, 0]:  # the first entry has a closed form, wherever it is wanted
                    since = width[0] * np.outer(rule.head, rule.head).ravel()
                years, earlier = (lower[0][:, None] + since)[..., None], entry[:, None]
            elif shared and stay == 1:
                years, earlier = since[..., None] * rule.tail, entry.reshape(*since.shape, -1) + rule.log_weight
            elif shared:
                # A spline of the entry itself would ring in its far tail, which this logarithm tames.
                depth = _CEILING - np.minimum(entry, _CEILING - 1)
                nested = depth, np.exp(np.minimum(np.log(depth) @ rule.nested, 300)).reshape(*since.shape, -1)
                years, earlier = since[..., None] * rule.tail, _CEILING + rule.log_weight - nested[1]
            else:
                years = ((lower[stay] - upper[stay - 1])[:, None] + since)[..., None] + spare[:, None]
                earlier = (entry + rule.log_weight)[:, None]
            log_years = np.log(years)
            hazard = np.exp(np.minimum(shapes[stay] * log_years + log_rates[stay, :, None, None], _MOST_WEAR))
            total, shares = _summed((shapes[stay] - 1) * log_years - hazard + earlier)
            entry = total + np.log(since * shapes[stay]) + log_rates[stay, :, None]
            spare = width[stay] * rule.tail
            self._links.append((shares, log_years, hazard, nested))

        opened = upper[last - 1] if last else 0
        bounds = np.array([lower[last], upper[last]]) - opened
        years = np.where(bounds[..., None] >= 0, np.minimum(bounds[..., None], 1e300) + spare, 0)
        log_years = np.log(np.maximum(years, 1e-300))
        early, late = np.exp(np.minimum(shapes[last] * log_years + log_rates[last, :, None], _MOST_WEAR))
        lasting = np.exp(early - late) * np.isfinite(upper[last, 0])
        leaving = np.maximum(-np.expm1(early - late), 1e-100) if np.isfinite(upper[last, 0]) else 1.0
        self.value, self._shares = _summed(entry + (rule.log_weight if last else 0) - early + np.log(leaving))
        self._ends = np.array([-early / leaving, late * lasting / leaving]), log_years

    def score(self) -> Floats:
        """[by log rate or by log shape, stay, row]. Each is the mean of a stay's own derivative, given the history."""
        (slopes, log_years), posterior = self._ends, np.broadcast_to(self._shares, self._ends[1].shape[1:])
        score = np.zeros((2, len(self._links) + 1, len(posterior)))
        score[0, -1] = np.einsum("brn,rn->r", slopes, posterior)
        score[1, -1] = self._shapes[len(self._links)] * np.einsum("brn,rn->r", slopes * log_years, posterior)
        for stay, (shares, log_years, hazard, nested) in reversed(list(enumerate(self._links))):
            joint = shares * posterior[..., None]
            slopes = joint * (1 - hazard)
            score[0, stay] = slopes.sum(axis=(1, 2))
            score[1, stay] = posterior.sum(axis=1) + self._shapes[stay] * np.einsum("rij,rij->r", slopes, log_years)
            if stay == 1 and self._links[0][1].shape[1] > joint.shape[1]:
                posterior = joint.reshape(len(joint), -1)
            elif nested is None:
                posterior = joint.sum(axis=1)
            else:
                posterior = (joint * nested[1]).reshape(len(joint), -1) @ self._rule.nested.T / nested[0]
        return score


def _summed(logs: Floats) -> tuple[Floats, Floats]:
    """log Σ exp over the last axis, and each term's share of the sum."""
    if logs.shape[-1] == 1:
        return logs[..., 0], np.ones((1,) * logs.ndim)
    top = logs.max(axis=-1, keepdims=True)
    terms = np.exp(np.maximum(logs - top, -700))
    total = terms.sum(axis=-1, keepdims=True)
    return (top + np.log(total))[..., 0], terms / total


@lru_cache(maxsize=64)
def _rule(nodes: int, crowding: int) -> _Rule:
    points, weights = scipy.special.roots_legendre(nodes)
    even = (points + 1) / 2
    head = scipy.special.betainc(crowding, crowding, even)
    tail = head[::-1]
    log_slope = (crowding - 1) * np.log(even * (1 - even)) - scipy.special.betaln(crowding, crowding)

    def place(head: Floats, tail: Floats) -> Floats:
        return np.arcsinh(np.log(head / tail) / 3)

    # Towards time 0 the tamed entry is a straight line in `place`, so it is carried on as one.
    known, wanted = place(head, tail), place(np.outer(head, head), tail[:, None] + np.outer(head, tail)).ravel()
    nested = scipy.interpolate.make_interp_spline(known, np.eye(nodes), k=5)(np.maximum(wanted, known[0]))
    nested[:, :2] += np.outer(np.minimum(wanted - known[0], 0) / (known[1] - known[0]), [-1, 1])
    return _Rule(head, tail, np.log(weights / 2) + log_slope - np.log(head), nested.T.copy())
