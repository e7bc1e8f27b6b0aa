"""A likelihood as a function of its regression's parameters."""

import math
from collections.abc import Sequence
from copy import copy
from typing import Self

import numpy as np
import scipy

from fms_app.core.arrays import Floats
from fms_app.core.hazards.covariates import Design
from fms_app.core.hazards.fitting.likelihood import Likelihood, RowTerms, Undetermined, too_few_records
from fms_app.core.hazards.model import SHAPE_RANGE
from fms_app.language import tr
from fms_app.names import grade_name, term_name

_LOG_SHAPES = np.log(SHAPE_RANGE)


class Objective:
    """The log-likelihood that the optimiser climbs, as a function of standardised parameters.

    They are each stay's intercept and coefficients, then any log shapes, then the likelihood's extras. `owners` gives
    each one's stay and term. The term of an intercept is -1, and that of a shape None; so is an extra's, with a stay
    below 0.
    """

    def __init__(self, grades: Sequence[str], likelihood: Likelihood, design: Design) -> None:
        self.grades, self.likelihood, self.design = grades, likelihood, design
        self.cheap_curvature, self.stays = likelihood.cheap_curvature, len(grades) - 1
        self.transforms: list[Floats] = []
        self.columns: list[Floats] = []  # [parameter, row], for each of the likelihood's own parameters
        self.owners: list[tuple[int, int | None]] = []
        self.centre, self.spread = np.zeros(len(design.terms)), np.ones(len(design.terms))
        made: dict[bytes, tuple[Floats, Floats]] = {}
        for stay, used in enumerate(design.used):
            transform, columns = made[used.tobytes()] = made.get(used.tobytes()) or self._standardised(stay)
            self.transforms.append(transform)
            self.columns.append(columns)
            self.owners += [(stay, term) for term in (-1, *np.flatnonzero(used).tolist())]
        if likelihood.free_shapes:
            self.columns += [self.columns[0][:1]] * self.stays
            self.owners += [(stay, None) for stay in range(self.stays)]
        self.columns += [self.columns[0][:1]] * len(likelihood.extras)
        self.owners += [(-1 - place, None) for place in range(len(likelihood.extras))]
        ends = np.cumsum([0, *map(len, self.columns)])
        self.blocks = list(map(slice, ends[:-1], ends[1:]))

    @property
    def start(self) -> Floats:
        """The first guess: the crude stays, no effects, and shapes of 1."""
        own = [float(term == -1 and self.design.link == "linear") for stay, term in self.owners if stay >= 0]
        return np.append(own, self.likelihood.extras)

    def extras(self, parameters: Floats) -> Floats:
        """The values of the likelihood's further parameters."""
        return parameters[len(self.owners) - len(self.likelihood.extras) : len(self.owners)]

    def shapes(self, parameters: Floats) -> Floats:
        """[stay]: the shapes, which are all 1 unless they are free."""
        free = self.likelihood.free_shapes
        return np.exp(parameters[self.blocks[self.stays].start :][: self.stays]) if free else np.ones(self.stays)

    def wear(self, parameters: Floats) -> Floats | None:
        """[stay, row]: the wear that `Likelihood.terms` takes, or None if a shape or a rate is out of range."""
        linear = np.array([parameters[self.blocks[stay]] @ self.columns[stay] for stay in range(self.stays)])
        log_shapes = np.log(self.shapes(parameters))
        if log_shapes.min() < _LOG_SHAPES[0] or log_shapes.max() > _LOG_SHAPES[1]:
            return None
        return linear if self.design.link == "log" else np.log(linear) if linear.min() > 0 else None

    def at(self, parameters: Floats, order: int) -> tuple[float, Floats, Floats]:
        """The log-likelihood, its gradient and its Hessian, which at order 1 is the outer product of the scores."""
        size = len(parameters)
        if (wear := self.wear(parameters)) is None:
            return -math.inf, np.zeros(size), -np.eye(size)
        terms, weight = (
            self.likelihood.terms(wear, np.append(self.shapes(parameters), self.extras(parameters)), order),
            self.likelihood.weight,
        )
        if not order:
            return float(weight @ terms.value), np.zeros(size), -np.eye(size)
        if order == 1:
            scores = self.scores(wear, terms)
            return float(weight @ terms.value), scores @ weight, -scores * weight @ scores.T
        slopes = self._slopes(wear)
        gradient = [columns @ (terms.score[k] * (weight * slopes[k])) for k, columns in enumerate(self.columns)]
        return float(weight @ terms.value), np.concatenate(gradient), self.hessian(wear, terms, weight)

    def scores(self, wear: Floats, terms: RowTerms) -> Floats:
        """[parameter, row]: the gradient of each row's log-likelihood."""
        slopes = self._slopes(wear)
        return np.vstack([columns * (terms.score[k] * slopes[k]) for k, columns in enumerate(self.columns)])

    def hessian(self, wear: Floats, terms: RowTerms, weight: Floats) -> Floats:
        """[parameter, parameter]: the second derivatives of the log-likelihood, with these weights on its rows."""
        slopes, hessian = self._slopes(wear), np.zeros((len(self.owners),) * 2)
        for k, m in zip(*np.triu_indices(len(self.columns)), strict=True):
            bend = terms.curvature[k, m]
            if k == m < self.stays and self.design.link == "linear":
                bend = bend - terms.score[k]
            block = self.columns[k] * (bend * (weight * slopes[k] * slopes[m])) @ self.columns[m].T
            hessian[self.blocks[k], self.blocks[m]], hessian[self.blocks[m], self.blocks[k]] = block, block.T
        return hessian

    def refine(self, parameters: Floats) -> None:
        """Make the likelihood's quadrature, if it has any, accurate near these parameters."""
        if not self.cheap_curvature and (wear := self.wear(parameters)) is not None:
            self.likelihood.refine(wear, self.shapes(parameters))

    def thinned(self, step: int) -> Self:
        """A function of the same parameters, on one row in every `step`."""
        part, rows = copy(self), np.arange(0, len(self.likelihood.weight), step)
        part.likelihood, part.columns = self.likelihood.thinned(rows), [each[:, rows] for each in self.columns]
        return part

    def in_users_units(self, parameters: Floats) -> tuple[Floats, Floats]:
        """Coefficients in the records' own units, and log shapes; with their Jacobian."""
        jacobian = scipy.linalg.block_diag(*self.transforms, np.eye(self.stays * self.likelihood.free_shapes))
        values = jacobian @ parameters[: len(jacobian)]
        for stay, spread in enumerate(self.shapes(parameters) * np.log(self.likelihood.units)):
            block = self.blocks[stay]
            by_shape = np.zeros(block.stop - block.start)
            if self.design.link == "log":
                values[block.start] -= spread
                by_shape[0] = -spread
            else:
                values[block] *= math.exp(-spread)
                jacobian[block] *= math.exp(-spread)
                by_shape = -spread * values[block]
            if self.likelihood.free_shapes:
                jacobian[block, self.blocks[self.stays + stay].start] = by_shape
        return values, jacobian

    def name(self, place: int) -> str:
        """The parameter at `place` in words, for a message."""
        stay, term = self.owners[place]
        grade = grade_name(self.grades[stay])
        if term is None:
            return tr("the shape of grade {grade}", grade=grade)
        if term == -1:
            return tr("the rate of grade {grade}", grade=grade)
        return tr("the effect of {term} on grade {grade}", term=term_name(self.design.terms[term].name), grade=grade)

    def fault(self, parameters: Floats, place: int, flat: bool) -> Undetermined:
        """The error, with a remedy, for a parameter with no estimate. A shape at its limit takes the blame first."""
        at_edge = np.abs(np.log(self.shapes(parameters))[:, None] - _LOG_SHAPES).min(axis=1) < 0.05
        place = self.owners.index((int(at_edge.argmax()), None)) if at_edge.any() else place
        stay, term = self.owners[place]
        if stay < 0:
            return Undetermined(
                tr("The records do not determine the grading error. It needs several inspections of each asset.")
            )
        if term is None:
            text = tr(
                "The records do not determine {name}: how wear speeds up with age. "
                "Fit the Markov or exponential model, or add records at other ages.",
                name=self.name(place),
            )
        elif self.design.link == "linear" and not flat:
            text = tr(
                "The fit found no best value for {name}. Use the log link, or fewer covariates.", name=self.name(place)
            )
        elif term >= 0:
            text = tr(
                "The records do not determine {name}. Leave that covariate out of that grade, or use more records.",
                name=self.name(place),
            )
        else:
            text = too_few_records(self.name(place))
        return Undetermined(text, stay, term if term is not None and term >= 0 else None)

    def _slopes(self, wear: Floats) -> list[Floats | float]:
        """The derivative of each wear and log shape by its linear predictor."""
        rates = list(np.exp(-wear)) if self.design.link == "linear" else [1.0] * self.stays
        return [*rates, *[1.0] * (len(self.columns) - self.stays)]

    def _standardised(self, stay: int) -> tuple[Floats, Floats]:
        """A stay's intercept and terms with mean 0 and variance 1, and the matrix that undoes that in coefficients."""
        terms, share = np.flatnonzero(self.design.used[stay]), self.likelihood.weight / self.likelihood.weight.sum()
        values = self.design.matrix.T[terms][:, self.likelihood.source]
        for term, column in zip(terms.tolist(), values, strict=True):
            if np.ptp(column) == 0:
                name = term_name(self.design.terms[term].name)
                message = tr("Covariate {name} has the same value in every record. Leave it out.", name=name)
                raise Undetermined(message, None, term)
        mean = values @ share
        spread = np.sqrt((values - mean[:, None]) ** 2 @ share)
        self.centre[terms], self.spread[terms] = mean, spread
        scaled = (values - mean[:, None]) / spread[:, None]
        correlation = scaled * share @ scaled.T
        for count, term in enumerate(terms.tolist(), start=1):
            if np.linalg.eigvalsh(correlation[:count, :count])[0] < 1e-10:
                name = term_name(self.design.terms[term].name)
                message = tr("Covariate {name} only repeats what the others say. Leave it out.", name=name)
                raise Undetermined(message, None, term)
        transform = np.diag([1.0, *(1 / spread)])
        transform[0, 1:] = -mean / spread
        return transform, np.vstack([np.ones(len(share)), scaled])
