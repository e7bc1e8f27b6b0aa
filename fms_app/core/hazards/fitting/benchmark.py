"""Ranking groups, such as tunnels, by their frailty and covariates together."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fms_app.core.arrays import Floats, Ints
from fms_app.core.hazards.fitting.diagnostics import pooled_stays, totals_by
from fms_app.core.hazards.fitting.estimates import Estimates, Interval
from fms_app.core.hazards.fitting.families import Problem
from fms_app.core.hazards.fitting.mixture import Frailties

Verdict = Literal["fastest", "faster", "unclear", "slower"]


@dataclass(frozen=True, eq=False)
class GroupRating:
    """One group in a benchmark. `stays` [stay] are its own mean stays, at its own frailty.

    `standard_rate` is what its covariates alone would give, as 1 ÷ life. The `verdict` is faster or slower if the
    frailty's interval excludes 1. It is fastest if frailty × standard rate reaches the 95th percentile, with its whole
    interval above the 50th.
    """

    key: str
    name: str
    observations: float
    frailty: Interval
    standard_rate: float
    stays: Floats
    verdict: Verdict

    @property
    def life(self) -> float:
        """The group's expected time from new to the worst grade."""
        return float(self.stays.sum())


def rate_groups(
    problem: Problem, group: Ints, estimates: Estimates, frailties: Frailties, labels: list[tuple[str, str]]
) -> tuple[list[GroupRating], tuple[float, float]]:
    """The groups from the fastest, and the 50th and 95th percentiles of frailty × standard rate.

    `group` [source] numbers the groups from 0, and `labels` gives each one's key and name.
    """
    group, weight, pooled = group[problem.data.source], problem.data.weight, pooled_stays(problem, estimates)
    counts, overall = np.bincount(group, weight), np.exp(pooled.log_stays)
    rates = totals_by(group, weight[:, None] * estimates.rates(problem.covariates), len(labels)) / counts[:, None]
    standard = overall * (rates / pooled.rates) ** (-1 / estimates.shapes)
    # The one rate that a frailty multiplies: 1 ÷ life, raised about the overall life to the stays' mean shape.
    power = overall.sum() / (overall / estimates.shapes).sum()
    standard_rate = (overall.sum() / standard.sum(axis=1)) ** power / overall.sum()
    median, high = np.quantile(standard_rate * frailties.mean, [0.5, 0.95]).tolist()
    ratings = []
    for at, rate in enumerate(standard_rate.tolist()):
        frailty = Interval(*(float(each[at]) for each in (frailties.mean, frailties.low, frailties.high)))
        verdict: Verdict = "faster" if frailty.low > 1 else "slower" if frailty.high < 1 else "unclear"
        if frailties.variance and frailty.value * rate >= high and frailty.low * rate > median:
            verdict = "fastest"
        stays = standard[at] * frailty.value ** (-1 / estimates.shapes)
        ratings.append(GroupRating(*labels[at], float(counts[at]), frailty, rate, stays, verdict))
    return sorted(ratings, key=lambda each: -each.frailty.value * each.standard_rate), (median, high)
