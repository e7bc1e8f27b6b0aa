"""The one model of deterioration: a Weibull stay in each grade but the worst."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from fms_app.core.hazards.distributions import DISTRIBUTIONS, DistributionName
from fms_app.errors import InputError
from fms_app.language import listed, tr

MOST_GRADES = 12
SHAPE_RANGE = (0.2, 30.0)
STAY_RANGE = (0.001, 100_000.0)


@dataclass(frozen=True)
class DeteriorationModel:
    """An asset stays in grade i for more than y years with probability exp(-rates[i] · y^shapes[i]).

    Two grades make a Weibull lifetime, and shapes of 1 a Markov hazard model. A lifetime may be log-normal
    instead, and then lasts with probability Φ(-log(rate · y^shape)).
    """

    grades: tuple[str, ...]
    shapes: tuple[float, ...]
    rates: tuple[float, ...]
    distribution: DistributionName = "weibull"

    def __post_init__(self) -> None:
        if not 2 <= len(self.grades) <= MOST_GRADES or len(set(self.grades)) < len(self.grades):
            raise InputError(tr("Give 2 to {most} different grades, best first.", most=MOST_GRADES))
        for key, values in (("rate", self.rates), ("shape", self.shapes)):
            _require_one_for_each_stay(key, values, self.grades)
        if self.distribution == "lognormal" and len(self.grades) > 2:
            raise InputError(tr("A log-normal model has two grades."))
        for grade, shape, rate in zip(self.grades, self.shapes, self.rates, strict=False):
            _check_stay(grade, shape, rate, self.distribution)

    @property
    def is_markov(self) -> bool:
        """Whether every stay is exponential, so that the future depends on the grade and not on the age."""
        return self.distribution == "weibull" and all(shape == 1 for shape in self.shapes)

    @property
    def family(self) -> str:
        """The name of the simplest family that holds this model, as `[fit] family` spells it."""
        if len(self.grades) > 2:
            return "markov" if self.is_markov else "multistage"
        return "exponential" if self.is_markov else self.distribution

    @property
    def scales(self) -> tuple[float, ...]:
        """The scale parameter of each stay, rate^(-1/shape), in years."""
        return tuple(rate ** (-1 / shape) for shape, rate in zip(self.shapes, self.rates, strict=True))

    @property
    def mean_stays(self) -> tuple[float, ...]:
        """Expected years in each grade but the worst. For a Weibull stay that is scale · Γ(1 + 1/shape)."""
        means = (DISTRIBUTIONS[self.distribution].log_mean(shape)[0] for shape in self.shapes)
        return tuple(scale * math.exp(mean) for mean, scale in zip(means, self.scales, strict=True))

    @property
    def expected_life(self) -> float:
        """Expected years from new to the worst grade, with no repairs."""
        return sum(self.mean_stays)

    def from_grade(self, grade: int) -> "DeteriorationModel":
        """The model of an asset that enters `grade` at time 0."""
        return DeteriorationModel(self.grades[grade:], self.shapes[grade:], self.rates[grade:], self.distribution)

    def corrected(self, life: float | Sequence[float]) -> "DeteriorationModel":
        """The model with other mean stays, in years: rate′ = rate · (E/E′)^shape (7.4.22).

        `life` is one stay for each grade but the worst, or a whole life, which scales every stay alike.
        """
        if isinstance(life, Sequence):
            _require_one_for_each_stay("expected_life", life, self.grades)
            wanted = list(life)
        else:
            wanted = [stay * life / self.expected_life for stay in self.mean_stays]
        if not all(STAY_RANGE[0] <= stay <= STAY_RANGE[1] for stay in wanted):
            low, high = STAY_RANGE
            message = tr(
                "Expected life {value}: each grade must last between {low} and {high:,.0f} years "
                "(--expected-life, or expected_life in a settings file).",
                value=listed([f"{each:g}" for each in (life if isinstance(life, Sequence) else [life])]),
                low=low,
                high=high,
            )
            raise InputError(message)
        stays = zip(self.shapes, self.rates, self.mean_stays, wanted, strict=True)
        return replace(self, rates=tuple(rate * (old / new) ** shape for shape, rate, old, new in stays))


def _require_one_for_each_stay(key: str, values: Sequence[float], grades: Sequence[str]) -> None:
    if len(values) != len(grades) - 1:
        message = tr(
            "{key} has {given} values. Give {wanted}, one for each grade but the worst.",
            key=key,
            given=len(values),
            wanted=len(grades) - 1,
        )
        raise InputError(message)


def _check_stay(grade: str, shape: float, rate: float, distribution: DistributionName) -> None:
    low, high = SHAPE_RANGE
    if not low <= shape <= high:
        message = tr(
            "shape {value:g} of grade {grade}: give a number from {low:g} to {high:g}.",
            value=shape,
            grade=grade,
            low=low,
            high=high,
        )
        raise InputError(message)
    if not 0 < rate < math.inf:
        raise InputError(tr("rate {value:g} of grade {grade}: give a number above 0.", value=rate, grade=grade))
    log_stay = DISTRIBUTIONS[distribution].log_mean(shape)[0] - math.log(rate) / shape
    low, high = STAY_RANGE
    if not math.log(low) - 1e-9 <= log_stay <= math.log(high) + 1e-9:
        message = tr(
            "rate {value:g} of grade {grade} gives a stay outside {low} to {high:,.0f} years. "
            "Check that its time unit is the year.",
            value=rate,
            grade=grade,
            low=low,
            high=high,
        )
        raise InputError(message)
