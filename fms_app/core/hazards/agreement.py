"""Whether the grades that inspections found agree with a model (docs/records.md, "Poor fit")."""

from dataclasses import dataclass

import numpy as np
import scipy

from fms_app.core.arrays import Floats
from fms_app.core.hazards.histories import Pairs

_LEVEL = 0.001
_MATTERS = 0.04  # the share of inspections that are misplaced
_PACE = 1.25  # or the ratio of the steps down the scale, which counts where few assets move between rounds
_BANDS = 4
_FEWEST = 5  # expected in a cell


@dataclass(frozen=True, eq=False)
class Agreement:
    """The numbers `found` and `predicted` in each grade at the ends of some pairs of observations.

    `p_value` is Pearson's, over the grade before, a band of age and the grade after. `misplaced` is the share of the
    pairs that would have to move between those cells for the model to be exactly right. `pace` is the ratio of the
    steps down the scale that were found to those predicted.
    """

    found: Floats
    predicted: Floats
    p_value: float
    misplaced: float
    pace: float = 1.0

    @classmethod
    def of(cls, pairs: Pairs, chances: Floats) -> "Agreement":
        """`chances` is [pair, grade]: what the model expects at the end of each pair."""
        size, age = chances.shape[1], np.nan_to_num(pairs.age) + pairs.interval
        band = np.searchsorted(np.quantile(age, np.arange(1, _BANDS) / _BANDS), age)
        row, rows = pairs.before * _BANDS + band, size * _BANDS
        found = np.bincount(row * size + pairs.after, pairs.weight, rows * size).reshape(rows, size).astype(float)
        expected = np.column_stack([np.bincount(row, pairs.weight * column, rows) for column in chances.T])
        statistic = ((found - expected) ** 2 / np.maximum(expected, _FEWEST)).sum()
        freedom = max(int(np.maximum((expected >= 1).sum(axis=1) - 1, 0).sum()), 1)
        misplaced = np.abs(found - expected).sum() / 2 / found.sum()
        p_value = float(scipy.special.chdtrc(freedom, statistic))
        totals, start = (found.sum(axis=0), expected.sum(axis=0).astype(float)), pairs.weight @ pairs.before
        steps, steps_expected = (max(np.arange(size) @ each - start, 1e-9) for each in totals)
        return cls(*totals, p_value, float(misplaced), float(steps / steps_expected))

    @property
    def is_poor(self) -> bool:
        """Whether they differ beyond chance, at 0.1 %, and by enough to matter."""
        return self.p_value < _LEVEL and (self.misplaced > _MATTERS or not 1 / _PACE < self.pace < _PACE)

    @property
    def too_fast(self) -> bool:
        """Whether the model expects worse grades, on the whole, than were found."""
        return bool(np.arange(len(self.found)) @ (self.predicted - self.found) > 0)
