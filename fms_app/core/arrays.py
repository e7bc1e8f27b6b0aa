"""Names for the array types, and helpers for tables whose columns are arrays."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

DAYS_A_YEAR = 365.25


class Rows:
    """A table held by column: the base of a dataclass whose fields are arrays of one length."""

    def where(self, keep: Flags | Ints) -> Self:
        """The table of the rows that `keep` picks, by a mask or by their indices."""
        return type(self)(**{name: values[keep] for name, values in vars(self).items()})

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """One table with the rows of all `parts` in turn. There must be at least one part."""
        return cls(**{name: np.concatenate([vars(part)[name] for part in parts]) for name in vars(parts[0])})


def alike(columns: Sequence[np.ndarray]) -> tuple[Ints, Ints]:
    """Group equal rows, far quicker than np.unique by rows, so that each group is computed once.

    Returns the index of one row of each group, [group], and the group of every row, [row]. Rows of a group are always
    equal, but equal rows may be split among groups, as those holding NaN are.
    """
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
