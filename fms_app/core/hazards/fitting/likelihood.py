"""What every family's likelihood has in common."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from fms_app.core.arrays import Floats, Ints
from fms_app.core.hazards.distributions import DistributionName
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.names import grade_name


class Undetermined(InputError):
    """The records cannot give some parameter. `stay` and `term` say which, if it is a covariate's effect."""

    def __init__(self, message: str, stay: int | None = None, term: int | None = None) -> None:
        super().__init__(message)
        self.stay, self.term = stay, term


@dataclass(frozen=True)
class RowTerms:
    """Each row's log-likelihood, and its derivatives by the wear of each stay and then by each log shape.

    `score` is [parameter, row] and `curvature` [parameter, parameter, row]; either is empty unless it was asked for.
    """

    value: Floats
    score: Floats
    curvature: Floats


class Likelihood:
    """The log-likelihood of rows of records, as a function of shapes and wear[stay, row] = log(rate · unit^shape).

    `units` [stay] are first guesses at the stays, so that wear is near 0 and says little about shape. Where a prior
    gives them, the records need not determine anything. Equal records are one row, with a `weight`. `source` is a row's
    place in the design, and `departures` [stay] count the assets seen to leave each grade. `extras` are first
    guesses at any further parameters. Their values follow the shapes in `terms`, and their derivatives come last.
    """

    units: Floats
    weight: Floats
    source: Ints
    departures: Floats
    extras: Floats = np.zeros(0)
    free_shapes = False
    distribution: DistributionName = "weibull"
    cheap_curvature = True

    def terms(self, wear: Floats, shapes: Floats, order: int) -> RowTerms:
        """Each row's log-likelihood, with its derivatives up to `order`, which is 0, 1 or 2."""
        raise NotImplementedError

    def refine(self, wear: Floats, shapes: Floats) -> None:
        """Make any approximation accurate near these parameters."""

    def thinned(self, rows: Ints) -> Self:
        """The same on some of the rows. Only a likelihood without cheap curvature is asked."""
        raise NotImplementedError


def crude_stays(grades: Sequence[str], departures: Floats, exposure: Floats) -> Floats:
    """[stay]: time at risk in each grade over departures from it. Refuses a grade that nothing left."""
    for grade, count in zip(grades, departures, strict=False):
        if not count:
            message = tr(
                "No asset was seen to leave grade {grade}, so its rate cannot be fitted. "
                "Select more tunnels, or correct a preset by expected life.",
                grade=grade_name(grade),
            )
            raise Undetermined(message)
    return exposure / departures


def too_few_records(name: str) -> str:
    """The message for a rate that the records cannot determine."""
    return tr(
        "The records do not determine {name}. Use more records or fewer covariates, "
        "or correct a preset by expected life.",
        name=name,
    )
