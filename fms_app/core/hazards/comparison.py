"""A given model beside the inspections, each predicted from the record before it (docs/records.md, "Poor fit")."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fms_app.core.arrays import Flags, Floats, Ints
from fms_app.core.hazards.agreement import Agreement
from fms_app.core.hazards.curves import GradesByAge
from fms_app.core.hazards.fitting.diagnostics import totals_by
from fms_app.core.hazards.fitting.families import chances
from fms_app.core.hazards.histories import Event, Histories, Pairs
from fms_app.core.hazards.model import DeteriorationModel

_ENOUGH = 200  # pairs, to do without those that start at an installation
_MOST = 20_000
_SUCCESSORS = 0.02  # the share of a tube's assets that were installed late, from which it is taken to list survivors
_UNSEEN_MISGRADING = 0.05  # allowed for where one round cannot show any
_BEYOND_CHANCE = 3.3  # standard errors, for 0.1 %
_STEPS_A_LIFE = 100


@dataclass(frozen=True, eq=False)
class Comparison:
    """Pairs of observations, and the `chances` [pair, grade] that a model gives to the end of each.

    Replacing the worst assets does not bias it, as it does the shares by age. It is `from_installation` if some pairs
    start at a ledger's installation date.
    """

    pairs: Pairs
    chances: Floats
    from_installation: bool

    @classmethod
    def joined(cls, parts: Sequence["Comparison"]) -> "Comparison":
        """One comparison of all the pairs of `parts`, which have the same grades."""
        pairs, expected = Pairs.joined([each.pairs for each in parts]), np.vstack([each.chances for each in parts])
        return cls(pairs, expected, any(each.from_installation for each in parts))

    def where(self, keep: Flags) -> "Comparison":
        """The comparison of the marked pairs alone."""
        return Comparison(self.pairs.where(keep), self.chances[keep], self.from_installation)

    @property
    def count(self) -> int:
        """The number of inspections compared."""
        return len(self.chances)

    @cached_property
    def agreement(self) -> Agreement:
        """The test of the grades found against those predicted."""
        return Agreement.of(self.pairs, self.chances)

    @property
    def worsened(self) -> tuple[float, float]:
        """The share of inspections that found a worse grade than the time before, and the share predicted."""
        stayed = self.chances[np.arange(self.count), self.pairs.before]
        return float((self.pairs.after > self.pairs.before).mean()), float(1 - stayed.mean())

    @property
    def lean(self) -> int:
        """1 if the assets wear clearly faster than the model says, -1 if slower, and 0 if neither.

        A misgrading adds a step to one pair and takes it from the next, so the mean excess of steps hardly feels it.
        What is left is less than the share of pairs that improve, which is therefore allowed for.
        """
        excess = self.pairs.after - self.chances @ np.arange(self.chances.shape[1])
        allowed = self._misgrading + _BEYOND_CHANCE * excess.std() / np.sqrt(self.count)
        return int(np.sign(excess.mean())) if abs(excess.mean()) > allowed else 0

    @property
    def contradicts(self) -> bool:
        """Whether the model fits poorly, in a way that misgrading does not explain."""
        return bool(self.count) and self.agreement.is_poor and bool(self.lean or not self._misgrading)

    def by_age(self) -> tuple[GradesByAge, Floats]:
        """The grades found at known ages, in bands, and the shares [band, grade] predicted for those inspections."""
        aged = self.where(~np.isnan(self.pairs.age))
        if not aged.count:
            return GradesByAge.empty(self.chances.shape[1]), aged.chances
        ages = aged.pairs.age + aged.pairs.interval
        found = GradesByAge.of(ages, aged.pairs.after, self.chances.shape[1])
        totals = totals_by(GradesByAge.bands(ages), aged.chances, len(found.ages))
        return found, totals / found.counts.sum(axis=1, keepdims=True)

    @property
    def _misgrading(self) -> float:
        improved = float((self.pairs.after < self.pairs.before).mean())
        return max(improved, _UNSEEN_MISGRADING * self.from_installation)


def fair_pairs(histories: Histories, tube: Ints, grade_count: int, ageless: bool) -> tuple[Pairs, Flags]:
    """The pairs that a right model would predict well, and which of them start at an installation.

    `tube` is by asset. Unless the model is `ageless`, a pair needs an age and no earlier repair. Those from an
    installation are used only for want of others, since work that was never recorded may lie between. Improvements by
    one step stay in, as the other half of misgrading. Many pairs are thinned to a sample, the same every time.
    """
    first = histories.pair_starts(True)
    pairs, installed = histories.pairs_from(first), histories.event[first] == Event.INSTALLATION
    keep = (pairs.interval > 0) & (pairs.before < grade_count - 1) & (pairs.after >= pairs.before - 1) & ~pairs.exact
    if not ageless:
        keep &= ~np.isnan(pairs.age) & ~pairs.repaired
    seen = histories.where(histories.is_sighting)
    if seen.grade.all() and (grade_count == 2 or (np.diff(seen.asset) == 0).any()):
        keep &= pairs.before > 0  # only defects may have been listed, and the rounds that found an asset sound lost
    cleared = _cleared(histories, tube)[tube[pairs.source]]
    # The round that led to the last replacements, up to a year before them, starts the first unbiased pairs.
    keep &= (histories.time[first] > cleared - 1) & (histories.time[first + 1] > cleared)
    keep &= ~(installed & np.isfinite(cleared))
    if (keep & ~installed).sum() >= _ENOUGH:
        keep &= ~installed
    places = np.flatnonzero(keep)
    if len(places) > _MOST:
        places = np.sort(np.random.default_rng(0).choice(places, _MOST, replace=False))
    return pairs.where(places), installed[places]


def predicted(model: DeteriorationModel, pairs: Pairs, rates: Floats) -> Floats:
    """[pair, grade]: the chances at the end of each pair, by the model's shapes and its own row of `rates`."""
    if len(model.grades) > 2 and not model.is_markov:
        # Each different pair costs an integral, so near ones share theirs.
        step = min(model.expected_life / _STEPS_A_LIFE, 0.25)
        pairs = replace(pairs, age=np.round(pairs.age / step) * step, interval=_to_percent(pairs.interval))
        rates = _to_percent(rates) if len(np.unique(rates[:, 0])) > _STEPS_A_LIFE else rates
    expected = chances(pairs, rates, np.array(model.shapes), model.distribution)
    if len(model.grades) > 2 and pairs.after.all():
        # The round may have listed only defects, so only how bad those were is asked of the model.
        expected[:, 0], expected[:, 1] = 0, np.maximum(expected[:, 1], 1e-300)
        expected /= expected.sum(axis=1, keepdims=True)
    return expected


def _to_percent(values: Floats) -> Floats:
    """Rounded to within 1 %."""
    return np.exp(np.round(np.log(values) * 50) / 50)


def _cleared(histories: Histories, tube: Ints) -> Floats:
    """[tube]: the last time that an asset went in with no record of the one it replaced, or -inf.

    Until then the tube's records are those of survivors, who look better than any right model.
    """
    tubes = int(tube.max(initial=-1)) + 1
    starts = histories.where(np.unique(histories.asset, return_index=True)[1])
    starts = starts.where(starts.event == Event.INSTALLATION)
    place, opened, latest = tube[starts.asset], np.full(tubes, np.inf), np.full(tubes, -np.inf)
    np.minimum.at(opened, place, starts.time)
    late = starts.time > opened[place] + 1
    np.maximum.at(latest, place[late], starts.time[late])
    return np.where(np.bincount(place, late, tubes) > _SUCCESSORS * np.bincount(tube, minlength=tubes), latest, -np.inf)
