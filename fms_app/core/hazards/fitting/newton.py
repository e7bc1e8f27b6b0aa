"""The optimiser that every model shares, and the checks on what it finds."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fms_app.core.arrays import Floats
from fms_app.errors import InputError
from fms_app.progress import Progress

# Parameters are scaled to move a log rate by about 1, so an error this large means "anything at all".
_UNDETERMINED = 10.0
_LONGEST_STEP = 2.0
_MOST_STEPS = 80
_MOST_ROUGH_STEPS = 12
_MOST_STALLS = 4
# How far from where a surface was refined it is still good for the answer, and for a step towards it.
_NEARBY, _FAR = 0.15, 0.5


class Surface(Protocol):
    """A log-likelihood or log posterior to maximise. `cheap_curvature` says that its exact Hessian costs little."""

    cheap_curvature: bool

    def at(self, parameters: Floats, order: int) -> tuple[float, Floats, Floats]:
        """The value, which is -inf outside the domain, with its gradient and Hessian.

        Order 0 gives only the value, and order 1 a rough Hessian.
        """

    def refine(self, parameters: Floats) -> None:
        """Make any numerical approximation accurate near these parameters."""

    def fault(self, parameters: Floats, place: int, flat: bool) -> InputError:
        """Why there is no estimate of one parameter: the surface is `flat` along it, or has no top."""


@dataclass(frozen=True)
class Maximum:
    """Where a surface is highest, the inverse of its negative Hessian there, and its value."""

    parameters: Floats
    covariance: Floats
    value: float


def maximise(surface: Surface, start: Floats, progress: Progress, precision: float = 1e-10) -> Maximum:
    """Find the maximum by damped Newton steps, or raise the surface's `fault`.

    SciPy's trust regions want an exact Hessian at every trial, which can cost six gradients.
    """
    order = 2 if surface.cheap_curvature else 1
    surface.refine(start)
    best, refined_at, stalls = start, start, 0
    value, gradient, hessian = surface.at(best, order)
    for count in range(_MOST_STEPS):
        progress(1 - 0.85**count)
        step = _ascent(gradient, hessian)
        gain = gradient @ step
        if order == 1 and (gain < 0.01 or count >= _MOST_ROUGH_STEPS):
            if np.abs(best - refined_at).max() > _NEARBY:
                surface.refine(refined_at := best)
            value, gradient, hessian = surface.at(best, order := 2)
            continue
        if gain < precision + 1e-14 * abs(value):
            break
        step *= min(_LONGEST_STEP / np.linalg.norm(step), 1)
        # The whole step usually gains, so it is tried with its derivatives, where those cost little more.
        hopeful = surface.cheap_curvature or (order == 1 and np.abs(best + step - refined_at).max() <= _FAR)
        if hopeful and (trial := surface.at(best + step, order))[0] > value:
            best, (value, gradient, hessian), stalls = best + step, trial, 0
            continue
        if not surface.cheap_curvature and order == 2 and gain < 0.02 and np.abs(step).max() < 0.02:
            trial = surface.at(best + step, 1)  # so near the top, the Hessian has not changed
            if trial[0] >= value:
                best, (value, gradient, _) = best + step, trial
                if gain < 1e-4:
                    break
                continue
        share = _climb(surface, best, step, value)
        best, stalls = best + share * step, stalls + 1 if share < 0.02 else 0
        if stalls >= _MOST_STALLS:  # as it does against the edge of the domain
            if order == 2:
                break
            order, stalls = 2, _MOST_STALLS - 2
        if np.abs(best - refined_at).max() > _FAR:
            surface.refine(refined_at := best)
        value, gradient, hessian = surface.at(best, order)
    return _checked(surface, best, value, gradient, hessian)


def _ascent(gradient: Floats, hessian: Floats) -> Floats:
    strengths, directions = np.linalg.eigh(-hessian)
    return directions / np.maximum(np.abs(strengths), 1e-6) @ (directions.T @ gradient)


def _climb(surface: Surface, start: Floats, step: Floats, value: float) -> float:
    """The first share of `step`, halving it each time, that gains anything."""
    shares = (0.5**halvings for halvings in range(20))
    return next((share for share in shares if surface.at(start + share * step, 0)[0] > value), 0.0)


def _checked(surface: Surface, best: Floats, value: float, gradient: Floats, hessian: Floats) -> Maximum:
    strengths, directions = np.linalg.eigh(-hessian)
    step = _ascent(gradient, hessian)
    if gradient @ step > 1e-3:
        raise surface.fault(best, int(np.abs(step).argmax()), flat=False)
    if strengths[0] < _UNDETERMINED**-2:
        raise surface.fault(best, int(np.abs(directions[:, 0]).argmax()), flat=True)
    return Maximum(best, directions / strengths @ directions.T, value)
