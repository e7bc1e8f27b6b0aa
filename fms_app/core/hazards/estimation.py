"""Maximum likelihood, shared by every model: scaling, the optimiser, and the checks on what it finds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from fms_app.core.arrays import Floats
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.progress import Progress

# The log-likelihood with its gradient and Hessian; -inf outside the parameters' domain.
Likelihood = Callable[[Floats], tuple[float, Floats, Floats]]

# Parameters are scaled to move a log rate by about 1, so an error this large means "anything at all".
_UNDETERMINED = 10.0


@dataclass(frozen=True)
class Maximum:
    parameters: Floats
    covariance: Floats
    loglik: float


def standardising(design: Floats, weight: Floats, names: Sequence[str]) -> Floats:
    """The matrix T for which [1, design] @ T has an intercept, then columns of mean 0 and variance 1."""
    mean = np.average(design, axis=0, weights=weight) if names else np.zeros(0)
    spread = np.sqrt(weight @ (design - mean) ** 2 / weight.sum())
    for place, name in enumerate(names):
        if np.ptp(design[:, place]) == 0:
            raise InputError(tr("Covariate {name} has the same value in every record. Leave it out.", name=name))
        scaled = (design[:, : place + 1] - mean[: place + 1]) / spread[: place + 1]
        if np.linalg.eigvalsh(scaled.T * weight @ scaled / weight.sum())[0] < 1e-10:
            raise InputError(tr("Covariate {name} only repeats what the others say. Leave it out.", name=name))
    transform = np.diag([1.0, *(1 / spread)])
    transform[0, 1:] = -mean / spread
    return transform


def maximise(likelihood: Likelihood, start: Floats, names: Sequence[str], progress: Progress) -> Maximum:
    """Find the maximum and the inverse of the observed information, or say which parameter has neither."""
    seen: dict[bytes, tuple[float, Floats, Floats]] = {}

    def at(parameters: Floats) -> tuple[float, Floats, Floats]:
        if (key := parameters.tobytes()) not in seen:
            progress(1 - 0.8 ** len(seen))
            seen[key] = likelihood(parameters)
        return seen[key]

    best = minimize(
        lambda parameters: -at(parameters)[0],
        start,
        jac=lambda parameters: -at(parameters)[1],
        hess=lambda parameters: -at(parameters)[2],
        method="trust-exact",
        options={"gtol": 1e-6, "maxiter": 100, "max_trust_radius": 4.0},
    ).x
    loglik, gradient, hessian = at(best)
    strengths, directions = np.linalg.eigh(-hessian)
    if strengths[0] < _UNDETERMINED**-2:
        message = tr(
            "The records do not determine {name}. Use more records or fewer covariates, "
            "or correct a preset by expected life.",
            name=names[int(np.abs(directions[:, 0]).argmax())],
        )
        raise InputError(message)
    covariance = directions / strengths @ directions.T
    if gradient @ covariance @ gradient > 1e-5:
        message = tr(
            "The fit found no best value for {name}. Use the log link, or fewer covariates.",
            name=names[int(np.abs(covariance @ gradient).argmax())],
        )
        raise InputError(message)
    return Maximum(best, covariance, loglik)
