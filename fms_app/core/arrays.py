"""Names for the array types."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Dates = NDArray[np.datetime64]

DAYS_A_YEAR = 365.25


def years_between(start: Dates, end: Dates | np.datetime64) -> Floats:
    """NaN where a date is unknown."""
    return np.asarray((end - start) / np.timedelta64(1, "D") / DAYS_A_YEAR, dtype=float)
