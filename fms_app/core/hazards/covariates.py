"""Covariates: from columns of values to the terms of a regression, and from coefficients to rates."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fms_app.core.arrays import Flags, Floats
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.names import column_name, name_key, natural_order

Link = Literal["log", "linear"]
Values = Sequence[float | str | None]
Effect = tuple[int, str]  # a stay, and a covariate that acts on it
MOST_LEVELS = 50


@dataclass(frozen=True)
class Term:
    """A numeric covariate, or the indicator of one level of a categorical one."""

    covariate: str
    level: str | None = None

    @property
    def name(self) -> str:
        """The label of its coefficient, such as `length_m` or `lighting=entrance`."""
        return self.covariate if self.level is None else f"{self.covariate}={self.level}"


@dataclass(frozen=True)
class Regression:
    """How covariates set each stay's rate: exp(xβ) or xβ (docs/fitting.md, "Covariates").

    `coefficients` are [stay, intercept and terms]. `levels` lists each covariate's categories with the reference first,
    and is empty for a numeric one.
    """

    link: Link
    terms: tuple[Term, ...]
    coefficients: tuple[tuple[float, ...], ...]
    levels: Mapping[str, tuple[str, ...]]

    def rates(self, columns: Mapping[str, Values], rows: int) -> Floats:
        """[row, stay]: the rates; NaN where a covariate is unknown, or the linear link gives no positive rate."""
        return rates_of(self.link, np.array(self.coefficients), design_matrix(self.terms, self.levels, columns, rows))


@dataclass(frozen=True, eq=False)
class Design:
    """A regression's design matrix [source, term], where a source is an asset or a row of a table.

    `used` [stay, term] says which terms act on which stay.
    """

    link: Link
    terms: tuple[Term, ...]
    matrix: Floats
    used: Flags

    @property
    def in_use(self) -> Floats:
        """The columns of `matrix` that act on some stay."""
        return self.matrix[:, self.used.any(axis=0)]

    @property
    def effects(self) -> frozenset[Effect]:
        """Every pair of a stay and a covariate that acts on it."""
        return frozenset((int(stay), self.terms[term].covariate) for stay, term in np.argwhere(self.used))


def rates_of(link: Link, coefficients: Floats, terms: Floats) -> Floats:
    """[row, stay]: the rates for `terms` [row, term]; NaN where the linear link gives no positive rate."""
    linear = coefficients[:, 0] + terms @ coefficients[:, 1:].T
    return np.exp(np.minimum(linear, 600)) if link == "log" else np.where(linear > 0, linear, np.nan)


def levels_of(covariate: str, values: Values) -> tuple[str, ...]:
    """A categorical covariate's levels, with the commonest first as the reference; none for a numeric one."""
    if not any(isinstance(value, str) for value in values):
        return ()
    spelling: dict[str, str] = {}
    counts = Counter(spelling.setdefault(_level_key(v), _level(v)) for v in values if v is not None)
    if len(counts) > MOST_LEVELS:
        message = tr(
            "Covariate {name} is not a number ({value!r}), and has {count:,} different values where the limit is "
            "{most}. Correct it, or choose another.",
            name=column_name(covariate),
            value=next(value for value in values if isinstance(value, str)),
            count=len(counts),
            most=MOST_LEVELS,
        )
        raise InputError(message)
    ordered = sorted(counts, key=natural_order)
    reference = max(ordered, key=counts.__getitem__)
    return (reference, *(level for level in ordered if level != reference))


def as_levels(values: Values) -> Values:
    """Numbers as names, for a covariate whose numbers are only codes."""
    return [None if value is None else _level(value) for value in values]


def terms_of(levels: Mapping[str, tuple[str, ...]]) -> tuple[Term, ...]:
    """A term for each numeric covariate, and for each level of a categorical one but its reference."""
    terms: list[Term] = []
    for covariate, names in levels.items():
        # A lone level stays as a term, so that the fit can say that it never varies.
        terms += [Term(covariate, level) for level in names[1:] or names] or [Term(covariate)]
    return tuple(terms)


def design_matrix(
    terms: Sequence[Term], levels: Mapping[str, tuple[str, ...]], columns: Mapping[str, Values], rows: int
) -> Floats:
    """[row, term]: numbers and 0/1 indicators; NaN where a value is missing, or not of its type or levels."""
    design = np.full((rows, len(terms)), np.nan)
    for place, term in enumerate(terms):
        if (values := columns.get(term.covariate)) is None:
            continue
        coded: dict[float | str | None, float]
        if term.level is None:
            coded = {value: value for value in set(values) if isinstance(value, float | int)}
        else:
            known = {name_key(level): float(level == term.level) for level in levels[term.covariate]}
            coded = {value: known.get(_level_key(value), np.nan) for value in set(values) if value is not None}
        design[:, place] = [coded.get(value, np.nan) for value in values]
    return design


def _level(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:.15g}"


def _level_key(value: float | str) -> str:
    return name_key(_level(value))
