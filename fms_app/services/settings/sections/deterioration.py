"""The sections for models, forecasts, fits and comparisons."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fms_app.language import tr
from fms_app.services.settings.limits import (
    Age,
    Day,
    Life,
    Name,
    Number,
    Seed,
    Whole,
)
from fms_app.services.settings.sections.base import Section
from fms_app.services.settings.sections.selection import Selection


class ModelSettings(Section):
    """[model]: a saved model by name, or a model written out with a rate, in years, for each grade but the worst.

    `covariates` picks one case of a saved model. `spread` and `speed_spread` write out its uncertainty.
    """

    name: Name | None = None
    label: Name | None = None  # the saved model that a written-out one came from
    grades: tuple[Name, ...] | None = None
    shape: tuple[Number, ...] | None = None
    rate: tuple[Number, ...] | None = None
    distribution: Literal["weibull", "lognormal"] | None = None
    expected_life: Number | tuple[Number, ...] | None = None
    covariates: dict[str, float | str] = {}
    spread: tuple[Annotated[tuple[Number, ...], Field(min_length=1)], ...] | None = None
    speed_spread: Annotated[Number, Field(ge=0, le=5)] | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.name or self.rate is None) and (self.rate or self.shape or self.grades or self.distribution):
            raise ValueError(tr("Give either a name, or a rate for each grade but the worst."))
        if self.spread and (len(self.spread) != 2 * len(self.rate or ()) or len(set(map(len, self.spread))) > 1):
            raise ValueError(tr("spread needs rows of one length: one for each rate, and then one for each shape."))
        return self


class ForecastSettings(Section):
    """[forecast]: the ages, in years, that a forecast is given for, and the day that remaining lives look ahead to."""

    ages: Annotated[tuple[Age, ...], Field(max_length=1001)] | None = None
    lasting_years: Annotated[tuple[Annotated[Age, Field(gt=0)], ...], Field(max_length=20)] = (5,)
    matrix_age: Age = 0
    matrix_years: Annotated[Whole, Field(ge=1, le=1000)] = 1
    next_visit: Day | None = None


class FitSettings(Section):
    """[fit]: which family of model is fitted, to which records or table, and how.

    `covariates` act on every grade, and those of `by_grade` on one; with `select`, both are only candidates. Lives are
    left-truncated at `watched_from`, and right-censored at `watched_until`. Up to the day `cleared`, assets found in
    the worst grade were replaced and their records lost. Where that, `grading_error` or `installation` is not given,
    the family `best` goes by the records.
    """

    family: Literal["best", "markov", "multistage", "weibull", "exponential", "lognormal", "poisson"] = "best"
    table: str | None = None
    grades: tuple[Name, ...] | None = None
    encoding: str | None = None
    sheet: Name | None = None
    decimal: Literal["point", "comma"] | None = None
    covariates: Annotated[tuple[Name, ...], Field(max_length=20)] = ()
    link: Literal["log", "linear"] = "log"
    installation: bool = True
    by_grade: dict[str, Annotated[tuple[Name, ...], Field(max_length=20)]] = {}
    categorical: tuple[Name, ...] = ()
    select: bool = False
    signs: dict[str, Literal["faster", "slower"]] = {}
    replaced_when_found: bool = False
    cleared: Day | Literal[False] | None = None
    grading_error: bool | None = None
    watched_from: Day | None = None
    watched_until: Day | None = None
    time_unit: Literal["years", "months", "days", "hours"] | None = None
    by: Name | None = None
    bayes: bool = False
    seed: Seed = 1

    @property
    def every_covariate(self) -> tuple[str, ...]:
        """The covariates named for all grades or for any one."""
        return (*self.covariates, *(name for names in self.by_grade.values() for name in names))

    @model_validator(mode="after")
    def _dates_in_order(self) -> Self:
        if self.watched_from and self.watched_until and self.watched_from >= self.watched_until:
            raise ValueError(tr("watched_from must be before watched_until."))
        return self


class PriorSettings(Section):
    """[prior]: what a Bayesian update starts from: a saved model, or an expected life in years. With neither, it is
    vague.
    """

    model: Name | None = None
    confidence: Literal["high", "medium", "low"] | None = None
    life: Life | None = None
    life_range: Annotated[tuple[Life, ...], Field(min_length=2, max_length=2)] | None = None

    @property
    def informs(self) -> bool:
        """Whether any prior other than the vague one is given."""
        return bool(self.model or self.confidence or self.life or self.life_range)

    @model_validator(mode="after")
    def _life_in_range(self) -> Self:
        if (ends := self.life_range) and not ends[0] < (self.life or sum(ends) / 2) < ends[1]:
            raise ValueError(tr("Give a range from a shorter to a longer life, with the expected life inside it."))
        return self


class CompareSettings(Section):
    """[compare]: `against` is the other side of a Chow test, and `since` the first day that a back-test holds out."""

    against: Selection | None = None
    since: Day | None = None
