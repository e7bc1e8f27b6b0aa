"""What an update starts from: nothing, a saved model, or an engineer's expected life."""

import math
from dataclasses import dataclass

from fms_app.core.hazards.fitting.bayes import LifeRange, Prior
from fms_app.core.hazards.fitting.families import Family, Problem
from fms_app.core.hazards.fitting.priors import prior_for
from fms_app.services import published
from fms_app.services.deterioration.fitting.observations import Observations
from fms_app.services.models.library import Library, other_grades
from fms_app.services.models.named import NamedModel
from fms_app.services.models.rates import AssetRates
from fms_app.services.settings.sections.deterioration import PriorSettings

# With 95 % confidence, the life is within this factor either way.
CONFIDENCE = {"high": 1.25, "medium": 1.6, "low": 2.5}


@dataclass(frozen=True, eq=False)
class PriorSource:
    """What [prior] comes to: a model for the stays' proportions and shapes, a range for the life, or both."""

    settings: PriorSettings
    named: NamedModel | None
    life: LifeRange | None

    @property
    def is_vague(self) -> bool:
        """Whether it says nothing, so that the records must speak for themselves."""
        return self.named is None and self.life is None

    def family(self, observations: Observations) -> Family:
        """The family to update: the one asked for, or else the prior model's own if the records allow it."""
        if asked := observations.family:
            return asked
        if observations.lacks_ages:
            return "markov"
        own = self.named.model.family if self.named else "markov" if len(observations.grades) > 2 else "weibull"
        return "weibull" if own == "multistage" and len(observations.grades) == 2 else own  # type: ignore[return-value]


def prior_source(observations: Observations, asked: PriorSettings, library: Library) -> PriorSource:
    """Resolve [prior]. With no model named, a life or a confidence applies to the kind's preset."""
    records = observations.records
    name = asked.model or (published.default_model(library.kind.name) if records and asked.informs else None)
    named = library.find(name) if name else None
    if named and records and named.posterior is None:
        named = AssetRates(named, records).mean()
    life, factor = asked.life, CONFIDENCE[asked.confidence or "medium"]
    if asked.life_range:
        low, high = asked.life_range
        return PriorSource(asked, named, (low, life or math.sqrt(low * high), high))
    if named and not life and (asked.confidence or named.posterior is None):
        life = named.model.expected_life
    return PriorSource(asked, named, (life / factor, life, life * factor) if life else None)


def prior_of(source: PriorSource, problem: Problem) -> Prior:
    """The prior for a problem. A model of several grades gives a lifetime only its expected life."""
    named, life = source.named, source.life
    if named and len(named.model.grades) != len(problem.grades):
        if len(problem.grades) > 2:
            raise other_grades(named, problem.grades)
        whole, factor = named.model.expected_life, CONFIDENCE["medium"]
        named, life = None, life or (whole / factor, whole, whole * factor)
    model, earlier = (named.model, named.posterior) if named else (None, None)
    variance = named.speeds.variance if named and named.speeds else 0
    return prior_for(problem, model, life, not source.settings.life, earlier, variance)
