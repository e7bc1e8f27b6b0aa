"""Priors from a model, a range of lives or nothing (docs/uncertainty.md, "Learning from few records")."""

import math

import numpy as np
import scipy

from fms_app.core.arrays import Floats
from fms_app.core.hazards.fitting.bayes import LifeRange, Prior
from fms_app.core.hazards.fitting.estimates import Z_95
from fms_app.core.hazards.fitting.families import AGELESS, Problem
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.core.hazards.parameters import Gaussian, ParameterLayout
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.names import term_name

# Standard deviations of logarithms: of a stay, a shape, and a rate over one standard deviation of a covariate.
_VAGUE, _WEAK = (3.0, 1.5, 2.5), (0.5, 0.35, 1.0)
_UNKNOWN_SHAPE = (2.0, 0.5)
_LOGNORMAL_SHAPE = math.sqrt(6) / math.pi  # of the log-normal whose logarithm varies as much as a Weibull's of shape 1


def prior_for(
    problem: Problem,
    model: DeteriorationModel | None,
    life: LifeRange | None,
    life_bounds_stays: bool,
    earlier: Gaussian | None = None,
    frailty_variance: float = 0,
) -> Prior:
    """The prior for a problem: vague, unless a `model` gives its stays and shapes, or `life` their sum in years.

    With `life_bounds_stays`, each stay and shape is known about as well as the life. An `earlier` posterior replaces
    every parameter that it shares, and is widened by the `frailty_variance` of its benchmark.
    """
    stays, design, vague = len(problem.grades) - 1, problem.design, model is None and life is None
    carried = len(earlier.layout.centre) if earlier else 0  # its terms come first
    centre, spread = _moments(problem, carried)
    layout = ParameterLayout(design.link, problem.distribution, problem.family not in AGELESS, design.used, centre)

    of_stay, of_shape, of_effect = _VAGUE if vague else _WEAK
    if life and life_bounds_stays:
        of_stay = min(of_stay, math.log(life[2] / life[0]) / (2 * Z_95))
        of_shape = 0.7 * of_stay
    log_stays, log_shapes = np.log(model.mean_stays) if model else np.zeros(stays), np.zeros(stays)
    if vague:
        log_stays = np.log(problem.likelihood(design.in_use).units)
    elif model and not model.is_markov:
        kinds = (problem.distribution == "lognormal") - (model.distribution == "lognormal")
        log_shapes = np.log(model.shapes) + kinds * math.log(_LOGNORMAL_SHAPE)
    else:
        log_shapes, of_shape = log_shapes + (0 if model else math.log(_UNKNOWN_SHAPE[0])), _UNKNOWN_SHAPE[1]
    of_effects = np.broadcast_to(of_effect / spread / (4 if design.link == "linear" else 1), design.used.shape)
    deviations = layout.joined(np.full(stays, of_stay), of_effects, np.full(stays, of_shape))
    gaussian = Gaussian(layout, layout.joined(log_stays, np.zeros(design.used.shape), log_shapes), np.diag(deviations))
    if earlier:
        centre[:carried] = earlier.layout.centre
        gaussian = _carried_over(earlier, gaussian, frailty_variance)
    return Prior(gaussian, life)


def _moments(problem: Problem, carried: int) -> tuple[Floats, Floats]:
    """Each term's mean and standard deviation. One that the prior knows nothing of must vary."""
    terms, share = problem.covariates, problem.data.weight / max(problem.data.weight.sum(), 1e-300)
    centre = share @ terms
    spread = np.sqrt(share @ (terms - centre) ** 2)
    for place in range(carried, len(centre)):
        if not len(terms) or np.ptp(terms[:, place]) == 0:
            name = term_name(problem.design.terms[place].name)
            raise InputError(tr("Covariate {name} has the same value in every record. Leave it out.", name=name))
    return centre, np.where(spread > 1e-9 * np.abs(centre), spread, 1)


def _carried_over(earlier: Gaussian, fresh: Gaussian, frailty_variance: float) -> Gaussian:
    """`fresh`, with the earlier posterior in place of every parameter that the two share."""
    old, new = earlier.layout, fresh.layout
    stays, effects, shapes = new.split(np.arange(new.size, dtype=float))
    same_shapes = new.free_shapes and old.free_shapes and old.distribution == new.distribution
    places = [stays, effects[:, : len(old.centre)][old.used], shapes[: new.stays * same_shapes]]
    shared = np.concatenate(places).astype(np.int64)
    others = np.setdiff1d(np.arange(new.size), shared)
    mean = fresh.mean.copy()
    root = scipy.linalg.block_diag(earlier.root[: len(shared)], fresh.root[np.ix_(others, others)])
    mean[shared], root = earlier.mean[: len(shared)], root[np.argsort(np.append(shared, others))]
    if frailty_variance:  # the new records' own frailty is not known
        frailty = np.zeros((new.size, 1))
        frailty[: new.stays, 0] = math.sqrt(math.log1p(frailty_variance)) / new.shapes(mean)
        root = np.hstack([root, frailty])
    return Gaussian(new, mean, root)
