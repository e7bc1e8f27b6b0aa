"""What an update starts from: nothing, a saved model, or an engineer's expected life."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from fms_app.core.arrays import Floats
from fms_app.core.hazards.distributions import DistributionName
from fms_app.core.hazards.fitting.bayes import Prior
from fms_app.core.hazards.fitting.estimates import Z_95
from fms_app.core.hazards.fitting.families import AGELESS, Family
from fms_app.core.hazards.histories import Histories, Pairs
from fms_app.core.hazards.parameters import Gaussian, ParameterLayout
from fms_app.errors import InputError
from fms_app.language import listed, tr
from fms_app.services import published
from fms_app.services.deterioration.fitting.observations import Observations
from fms_app.services.deterioration.fitting.sample import Sample
from fms_app.services.models.library import Library
from fms_app.services.models.named import NamedModel
from fms_app.services.models.rates import with_mean_of

# With 95 % confidence, the life is within this factor either way.
CONFIDENCE = {"high": 1.25, "medium": 1.6, "low": 2.5}
# Standard deviations of logarithms: of a stay, a shape, and a rate over one standard deviation of a covariate.
_VAGUE, _WEAK = (3.0, 1.5, 2.5), (0.5, 0.35, 1.0)
_UNKNOWN_SHAPE = (2.0, 0.5)
_LOGNORMAL_SHAPE = math.sqrt(6) / math.pi  # of the log-normal whose logarithm varies as much as a Weibull's of shape 1


@dataclass(frozen=True, eq=False)
class PriorSource:
    """`named` gives the stays' proportions and shapes; `life` is the whole, amid its 95 % range."""

    named: NamedModel | None
    life: tuple[float, float, float] | None

    @property
    def earlier(self) -> Gaussian | None:
        return self.named.posterior if self.named else None

    @property
    def is_vague(self) -> bool:
        return self.named is None and self.life is None

    def family(self, observations: Observations) -> Family:
        """The one asked for; or the start's own, if the records allow it."""
        asked, data = observations.settings.fit.family, observations.data
        if asked != "best":
            return asked
        ages = data.ages[data.is_sighting] if isinstance(data, Histories) else np.zeros(0)
        if isinstance(data, Pairs) or 2 * np.isnan(ages).sum() > len(ages):
            return "markov"
        own = self.named.model.family if self.named else "markov" if len(observations.grades) > 2 else "weibull"
        return "weibull" if own == "multistage" and len(observations.grades) == 2 else own  # type: ignore[return-value]


def prior_source(observations: Observations, library: Library) -> PriorSource:
    asked, records = observations.settings.prior, observations.records
    name = asked.model or (published.default_model(library.kind.name) if records and asked.informs else None)
    named = library.find(name) if name else None
    if named and records and named.posterior is None:
        named = with_mean_of(named, records)
    life, factor = asked.life, CONFIDENCE[asked.confidence or "medium"]
    if asked.life_range:
        low, high = asked.life_range
        return PriorSource(named, (low, life or math.sqrt(low * high), high))
    if named and not life and (asked.confidence or named.posterior is None):
        life = named.model.expected_life
    return PriorSource(named, (life / factor, life, life * factor) if life else None)


def prior_of(start: PriorSource, sample: Sample) -> Prior:
    problem, named, life = sample.problem, start.named, start.life
    stays, earlier = len(problem.grades) - 1, start.earlier
    if named and len(named.model.rates) != stays:
        if stays > 1:
            message = tr(
                "The model has the grades {grades}, but the records have {scale}. Choose another model.",
                grades=listed(named.model.grades),
                scale=listed(list(problem.grades)),
            )
            raise InputError(message)
        whole, factor = named.model.expected_life, CONFIDENCE["medium"]
        named, earlier, life = None, None, life or (whole / factor, whole, whole * factor)
    carried = len(earlier.layout.centre) if earlier else 0  # its terms come first
    centre, spread = _moments(sample, carried)
    distribution: DistributionName = "lognormal" if problem.family == "lognormal" else "weibull"
    layout = ParameterLayout(
        problem.design.link, distribution, problem.family not in AGELESS, problem.design.used, centre
    )

    of_stay, of_shape, of_effect = _VAGUE if start.is_vague else _WEAK
    if life and not sample.observations.settings.prior.life:  # the confidence in a model is in all its parts
        of_stay = min(of_stay, math.log(life[2] / life[0]) / (2 * Z_95))
        of_shape = 0.7 * of_stay
    log_stays, log_shapes = np.zeros((2, stays))
    if start.is_vague:
        log_stays = np.log(problem.likelihood(problem.design.in_use).units)
    elif named and not named.model.is_markov:
        kinds = (distribution == "lognormal") - (named.model.distribution == "lognormal")
        log_shapes = np.log(named.model.shapes) + kinds * math.log(_LOGNORMAL_SHAPE)
    else:
        log_shapes, of_shape = log_shapes + (0 if named else math.log(_UNKNOWN_SHAPE[0])), _UNKNOWN_SHAPE[1]
    if named:
        log_stays = np.log(named.model.mean_stays)
    of_effects = np.broadcast_to(of_effect / spread / (4 if layout.link == "linear" else 1), layout.used.shape)
    mean = layout.joined(log_stays, np.zeros(layout.used.shape), log_shapes)
    gaussian = Gaussian(
        layout, mean, np.diag(layout.joined(np.full(stays, of_stay), of_effects, np.full(stays, of_shape)))
    )
    if earlier and named:
        centre[:carried] = earlier.layout.centre
        gaussian = _carried_over(earlier, gaussian, named.speeds.variance if named.speeds else 0)
    return Prior(gaussian, life)


def _moments(sample: Sample, carried: int) -> tuple[Floats, Floats]:
    """Each term's mean and standard deviation. One that the prior knows nothing of must vary."""
    design, rows = sample.problem.design, sample.problem.data
    terms, share = design.matrix[rows.source], rows.weight / max(sample.count, 1e-300)
    centre = share @ terms
    spread = np.sqrt(share @ (terms - centre) ** 2)
    for place in range(carried, len(design.terms)):
        if not len(terms) or np.ptp(terms[:, place]) == 0:
            name = design.terms[place].name
            raise InputError(tr("Covariate {name} has the same value in every record. Leave it out.", name=name))
    return centre, np.where(spread > 1e-9 * np.abs(centre), spread, 1)


def _carried_over(earlier: Gaussian, fresh: Gaussian, speed_variance: float) -> Gaussian:
    """`fresh`, with the earlier belief in place of every parameter that the two share."""
    old, new = earlier.layout, fresh.layout
    stays, effects, shapes = new.split(np.arange(new.size, dtype=float))
    same_shapes = new.free_shapes and old.free_shapes and old.distribution == new.distribution
    places = [stays, effects[:, : len(old.centre)][old.used], shapes[: new.stays * same_shapes]]
    shared = np.concatenate(places).astype(np.int64)
    others = np.setdiff1d(np.arange(new.size), shared)
    mean, root = (
        fresh.mean.copy(),
        scipy.linalg.block_diag(earlier.root[: len(shared)], fresh.root[np.ix_(others, others)]),
    )
    mean[shared], root = earlier.mean[: len(shared)], root[np.argsort(np.append(shared, others))]
    if speed_variance:  # the new records' own speed is not known
        speed = np.zeros((new.size, 1))
        speed[: new.stays, 0] = math.sqrt(math.log1p(speed_variance)) / new.shapes(mean)
        root = np.hstack([root, speed])
    return Gaussian(new, mean, root)
