"""The families of model, and fitting one by maximum likelihood."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from fms_app.core.arrays import Floats
from fms_app.core.hazards.covariates import Design, Effect
from fms_app.core.hazards.distributions import DISTRIBUTIONS, DistributionName
from fms_app.core.hazards.fitting.estimates import Estimates
from fms_app.core.hazards.fitting.hidden_markov import HiddenMarkovLikelihood
from fms_app.core.hazards.fitting.hidden_multistage import HiddenMultistageLikelihood
from fms_app.core.hazards.fitting.lifetimes import LifetimeLikelihood
from fms_app.core.hazards.fitting.likelihood import Likelihood, Undetermined
from fms_app.core.hazards.fitting.markov import MarkovLikelihood, markov_chances
from fms_app.core.hazards.fitting.multistage import MultistageLikelihood, multistage_chances
from fms_app.core.hazards.fitting.newton import maximise
from fms_app.core.hazards.fitting.objective import Objective
from fms_app.core.hazards.histories import Pairs
from fms_app.core.hazards.lives import Lives
from fms_app.core.hazards.runs import Runs
from fms_app.progress import Progress, part, unwatched

Family = Literal["markov", "multistage", "weibull", "exponential", "lognormal"]
LIFETIMES: tuple[Family, ...] = ("weibull", "exponential", "lognormal")
AGELESS: tuple[Family, ...] = ("markov", "exponential")
_PILOT_ROWS = 700


@dataclass(frozen=True, eq=False)
class Problem:
    """What is to be fitted: a family of models, its data and their covariates.

    Only the Markov model can do with pairs, but it takes lives too. For a cleared ledger or grading error, the
    likelihood is that of the same records as `runs`, and `data` gives only its first guesses.
    """

    family: Family
    grades: Sequence[str]
    data: Pairs | Lives
    design: Design
    runs: Runs | None = None

    @property
    def distribution(self) -> DistributionName:
        """The distribution of the family's stays."""
        return "lognormal" if self.family == "lognormal" else "weibull"

    @property
    def covariates(self) -> Floats:
        """[row of `data`, term]: the terms of each pair or life."""
        return self.design.matrix[self.data.source]

    def with_effects(self, effects: frozenset[Effect]) -> "Problem":
        """The same problem with only these covariates acting on these stays."""
        design = self.design
        used = [[(stay, term.covariate) in effects for term in design.terms] for stay in range(len(design.used))]
        return replace(self, design=replace(design, used=np.array(used, dtype=bool).reshape(design.used.shape)))

    def likelihood(self, keys: Floats, units: Floats | None = None) -> Likelihood:
        """The family's likelihood. Equal records are merged if their `keys` [source, any] are equal too.

        `units` are a prior's guesses at the stays. If they are given, the data need not determine anything.
        """
        plain = self._plain(keys, units)
        if self.runs is None:
            return plain
        return (HiddenMarkovLikelihood if self.family == "markov" else HiddenMultistageLikelihood)(
            self.runs, keys, plain
        )

    def _plain(self, keys: Floats, units: Floats | None) -> Likelihood:
        if isinstance(self.data, Pairs):
            return MarkovLikelihood(self.grades, self.data, keys, units)
        free = self.family not in AGELESS
        if len(self.grades) > 2:
            return MultistageLikelihood(self.grades, self.data, keys, free, units)
        return LifetimeLikelihood(self.grades, self.data, keys, self.distribution, free, units)

    def objective(self) -> Objective:
        """The log-likelihood as a function of the regression's parameters."""
        return Objective(self.grades, self.likelihood(self.design.in_use), self.design)


def fit(problem: Problem, progress: Progress = unwatched, near: Estimates | None = None) -> Estimates:
    """Fit by maximum likelihood, or raise `Undetermined` (docs/fitting.md, "Method").

    `near` is a fit of the same family and data with other terms, to start from.
    """
    objective = problem.objective()
    start = objective.start
    if near:
        known = dict(zip(near.owners, near.maximum.parameters, strict=False))
        nearer = np.array([known.get(owner, 0.0) for owner in objective.owners])
        start = start if objective.wear(nearer) is None else nearer
    else:
        start = _pilot(objective, part(progress, 0, 0.2))
        progress = part(progress, 0.2, 1)
    return Estimates.of(objective, maximise(objective, start, progress))


def _pilot(objective: Objective, progress: Progress) -> Floats:
    """Where to start. Steps far from the top are as good on a part of the rows, and far cheaper."""
    step = len(objective.likelihood.weight) // _PILOT_ROWS
    if objective.cheap_curvature or step < 3:
        return objective.start
    try:
        return maximise(objective.thinned(step), objective.start, progress).parameters
    except Undetermined:
        return objective.start


def chances(pairs: Pairs, rates: Floats, shapes: Floats, distribution: DistributionName) -> Floats:
    """[pair, grade]: what a model expects at the end of each pair. Unless it is Markov, each needs an age."""
    if distribution == "weibull" and (shapes == 1).all():
        return markov_chances(pairs, rates)
    if len(shapes) > 1:
        return multistage_chances(pairs, rates, shapes)
    ages = np.maximum([pairs.age, pairs.age + pairs.interval], 1e-300)
    early, late = DISTRIBUTIONS[distribution].hazards(np.log(rates[:, 0]) + shapes[0] * np.log(ages))[0]
    lasting = np.exp(early - late) * (pairs.before == 0)
    return np.column_stack([lasting, 1 - lasting])
