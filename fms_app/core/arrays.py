"""Names for the array types, and tables made of arrays."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Dates = NDArray[np.datetime64]

DAYS_A_YEAR = 365.25


class Rows:
    """For a dataclass whose fields are arrays of one length."""

    def where(self, keep: Flags | Ints) -> Self:
        return type(self)(**{name: values[keep] for name, values in vars(self).items()})

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(**{name: np.concatenate([vars(part)[name] for part in parts]) for name in vars(parts[0])})


def years_between(start: Dates, end: Dates | np.datetime64) -> Floats:
    """NaN where a date is unknown."""
    return np.asarray((end - start) / np.timedelta64(1, "D") / DAYS_A_YEAR, dtype=float)
