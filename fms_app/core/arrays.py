"""Names for the array types, and tables made of arrays."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

DAYS_A_YEAR = 365.25


class Rows:
    """For a dataclass whose fields are arrays of one length."""

    def where(self, keep: Flags | Ints) -> Self:
        return type(self)(**{name: values[keep] for name, values in vars(self).items()})

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(**{name: np.concatenate([vars(part)[name] for part in parts]) for name in vars(parts[0])})


def alike(columns: Sequence[np.ndarray]) -> tuple[Ints, Ints]:
    """One row of each different kind, and the kind of every row. Far quicker than np.unique by rows."""
    mixed = np.zeros(len(columns[0]))
    for place, column in enumerate(columns):
        mixed += np.where(np.isfinite(column), column, -1) * np.sqrt(np.pi + place)
    order = np.argsort(mixed)
    new = np.arange(len(order)) == 0
    for column in columns:
        ordered = column[order]
        new[1:] |= ordered[1:] != ordered[:-1]
    kind = np.empty(len(order), dtype=np.int64)
    kind[order] = np.cumsum(new) - 1
    return order[new], kind
