"""Choosing covariates, grade by grade."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import scipy

from fms_app.core.arrays import Floats
from fms_app.core.hazards.covariates import Effect
from fms_app.core.hazards.fitting.estimates import Estimates
from fms_app.core.hazards.fitting.families import Problem, fit
from fms_app.core.hazards.fitting.likelihood import Undetermined
from fms_app.progress import Progress, part

Subset = frozenset[Effect]
MOST_CANDIDATES = 8
_REFITTED = 4
_ALL_AT_ONCE = 12  # effects whose subsets are all compared


@dataclass(frozen=True, eq=False)
class Trial:
    """The fit with one subset of the effects."""

    subset: Subset
    problem: Problem
    estimates: Estimates


@dataclass(frozen=True, eq=False)
class Subsets:
    """The outcome of selection: the admissible fits from the lowest AIC, and why any effects were `refused`."""

    ranked: list[Trial]
    refused: list[str]


def choose_covariates(problem: Problem, signs: Mapping[int, int], progress: Progress) -> Subsets:
    """Best-subset selection by AIC, grade by grade (docs/fitting.md, "Covariates").

    A subset is admissible if each effect is significant at 5 %, with the sign, if any, that `signs` gives its term.
    Wald approximations from the fit with every effect screen the subsets, and the best few are fitted exactly.
    """
    design = problem.design

    def trial(subset: Subset, near: Estimates | None, start: float, end: float) -> Trial:
        narrowed = problem.with_effects(subset)
        return Trial(subset, narrowed, fit(narrowed, part(progress, start, end), near))

    plain, refused = trial(frozenset(), None, 0, 0.15), []
    effects, full = design.effects, plain
    while effects and full is plain:
        try:
            full = trial(effects, plain.estimates, 0.15, 0.4)
        except Undetermined as error:
            refused.append(str(error))
            named = None if error.term is None else design.terms[error.term].covariate
            culprits = {e for e in effects if error.stay in (None, e[0]) and named in (None, e[1])}
            effects -= culprits or effects
    tried = {plain.subset: plain, full.subset: full}
    shortlist = _Wald(full, signs).best()[:_REFITTED]
    for count, subset in enumerate(shortlist):
        span = 0.4 + 0.6 * np.array([count, count + 1]) / len(shortlist)
        try:
            while subset not in tried:  # one that only just fails loses its weakest effect
                tried[subset] = trial(subset, full.estimates, *span)
                subset = subset - set(_Wald(tried[subset], signs).judge(subset)[1][:1])
        except Undetermined as error:
            refused.append(str(error))
    admissible = [each for each in tried.values() if not _Wald(each, signs).judge(each.subset)[1]]
    return Subsets(sorted(admissible, key=lambda each: each.estimates.aic), list(dict.fromkeys(refused)))


class _Wald:
    """The subsets of one fit's effects, taking its log-likelihood to be quadratic."""

    def __init__(self, full: Trial, signs: Mapping[int, int]) -> None:
        self._maximum, terms = full.estimates.maximum, full.problem.design.terms
        self._places: dict[Effect, list[int]] = {effect: [] for effect in sorted(full.subset)}
        self._signs: Floats = np.zeros(len(self._maximum.parameters))
        for place, (stay, term) in enumerate(full.estimates.owners):
            if term is not None and term >= 0:
                self._places[stay, terms[term].covariate].append(place)
                self._signs[place] = signs.get(term, 0)

    def judge(self, subset: Subset) -> tuple[float, list[Effect]]:
        """AIC less that of the whole fit, and the effects that are not admissible, weakest first."""
        out = [place for effect, places in self._places.items() if effect not in subset for place in places]
        values, covariance = self._maximum.parameters, self._maximum.covariance
        gain = np.linalg.solve(covariance[np.ix_(out, out)], covariance[out])
        loss = float(values[out] @ np.linalg.solve(covariance[np.ix_(out, out)], values[out]))
        values, covariance = values - values[out] @ gain, covariance - covariance[:, out] @ gain
        strength = {}
        for effect in subset:
            places = self._places[effect]
            statistic = values[places] @ np.linalg.solve(covariance[np.ix_(places, places)], values[places])
            allowed = (values[places] * self._signs[places] >= 0).all()
            strength[effect] = allowed * statistic / scipy.special.chdtri(len(places), 0.05)
        return loss - 2 * len(out), sorted((e for e in subset if strength[e] < 1), key=lambda e: (strength[e], e))

    def best(self) -> list[Subset]:
        """The admissible subsets, best first. With many effects, each stay's are varied in turn until none changes."""
        effects = list(self._places)
        stays = sorted({stay for stay, _ in effects})
        groups = [effects] if len(effects) <= _ALL_AT_ONCE else [[e for e in effects if e[0] == stay] for stay in stays]
        scores: dict[Subset, float] = {}
        leader: Subset = frozenset()
        for group in groups * len(groups):
            for subset in (leader - set(group) | chosen for chosen in _subsets(group)):
                if subset not in scores:
                    aic, faults = self.judge(subset)
                    scores[subset] = np.inf if faults else aic
            leader = min(scores, key=scores.__getitem__)
        return sorted((subset for subset in scores if np.isfinite(scores[subset])), key=scores.__getitem__)


def _subsets(effects: list[Effect]) -> Iterator[Subset]:
    return (frozenset(chosen) for size in range(len(effects) + 1) for chosen in combinations(effects, size))
