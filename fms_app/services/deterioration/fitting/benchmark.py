"""Benchmarking: a speed for each tunnel or other group, and which groups need attention."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from fms_app.core.arrays import Floats
from fms_app.core.hazards.fitting.estimates import Interval
from fms_app.core.hazards.fitting.mixture import Frailties, fit_mixture
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.progress import Progress, part, unwatched
from fms_app.services.deterioration.fitting.family_fit import Fit, count_json, fit_of
from fms_app.services.deterioration.fitting.observations import Observations
from fms_app.services.deterioration.fitting.study import chosen_fit
from fms_app.services.inventory.flags import BENCHMARK
from fms_app.services.models.named import GroupSpeeds, NamedModel
from fms_app.services.runs import log_run
from fms_app.services.settings.files import as_toml
from fms_app.store.database import Database

MOST_GROUPS = 20_000
_FEW_GROUPS = 5

Verdict = Literal["fastest", "faster", "unclear", "slower"]


@dataclass(frozen=True, eq=False)
class GroupRating:
    """`standard_rate` is what the group's covariates alone would give, and `stays` are its own mean stays."""

    key: str
    name: str
    observations: float
    frailty: Interval
    standard_rate: float
    stays: Floats
    verdict: Verdict

    @property
    def life(self) -> float:
        return float(self.stays.sum())


@dataclass(frozen=True, eq=False)
class Benchmark:
    """`fit` is at speed 1. `groups` run from the fastest; `percentiles` are the 50th and 95th of speed × rate."""

    fit: Fit
    by: str
    frailties: Frailties
    groups: list[GroupRating]
    percentiles: tuple[float, float]
    saved: GroupSpeeds

    @property
    def named(self) -> NamedModel:
        return replace(self.fit.named, speeds=self.saved if self.frailties.variance else None)

    @cached_property
    def warnings(self) -> list[str]:
        few = tr("With only {count} groups, how much they vary is itself uncertain.", count=len(self.groups))
        return self.fit.warnings + [few] * (len(self.groups) < _FEW_GROUPS)

    def to_json(self) -> dict[str, Any]:
        groups = [
            {
                "name": each.name,
                "key": each.key,
                "speed": each.frailty.value,
                "speed_interval": [each.frailty.low, each.frailty.high],
                "observations": count_json(each.observations),
                "standard_rate": each.standard_rate,
                "life": each.life,
                "verdict": each.verdict,
            }
            for each in self.groups
        ]
        return self.fit.to_json() | {
            "by": self.by,
            "speed_variance": self.frailties.variance,
            "p_value": self.frailties.p_value,
            "percentile_50": self.percentiles[0],
            "percentile_95": self.percentiles[1],
            "groups": groups,
            "warnings": self.warnings,
        }


def benchmark(observations: Observations, progress: Progress = unwatched) -> Benchmark:
    pooled = chosen_fit(observations, part(progress, 0, 0.3))[0]
    grouping, problem = pooled.sample.grouping, pooled.sample.problem
    assert grouping
    sources, weight = problem.data.source, problem.data.weight
    present = np.unique(grouping.group[sources])
    if not 2 <= len(present) <= MOST_GROUPS:
        message = tr(
            "A benchmark compares 2 to {most:,} groups, but the usable records have {count:,} of {by}. "
            "Change the selection, or group by something else.",
            most=MOST_GROUPS,
            count=len(present),
            by=grouping.by,
        )
        raise InputError(message)
    group = np.searchsorted(present, grouping.group).clip(0, len(present) - 1)
    estimates, frailties = fit_mixture(problem, group, pooled.estimates, part(progress, 0.3, 1))
    fit = replace(fit_of(pooled.sample, estimates), subsets=pooled.subsets)

    counts, rates = np.bincount(group[sources], weight), estimates.rates(problem.design.matrix[sources])
    relative = (
        np.column_stack([np.bincount(group[sources], weight * each) / counts for each in rates.T]) / fit.pooled.rates
    )
    overall = np.exp(fit.pooled.log_stays)
    standard = overall * relative ** (-1 / estimates.shapes)
    # The one rate that a speed multiplies: 1 ÷ life, raised about the overall life to the stays' mean shape.
    power = overall.sum() / (overall / estimates.shapes).sum()
    standard_rate = (overall.sum() / standard.sum(axis=1)) ** power / overall.sum()
    median, high = np.quantile(standard_rate * frailties.mean, [0.5, 0.95]).tolist()

    def standing(at: int) -> GroupRating:
        speed, rate = (
            Interval(*(float(each[at]) for each in (frailties.mean, frailties.low, frailties.high))),
            standard_rate[at],
        )
        verdict: Verdict = "faster" if speed.low > 1 else "slower" if speed.high < 1 else "unclear"
        if frailties.variance and speed.value * rate >= high and speed.low * rate > median:
            verdict = "fastest"
        stays = standard[at] * speed.value ** (-1 / estimates.shapes)
        return GroupRating(keys[at], grouping.names[present[at]], float(counts[at]), speed, float(rate), stays, verdict)

    keys, columns = (
        [grouping.keys[each] for each in present],
        (frailties.mean, frailties.log_sd, frailties.shifts.round(6)),
    )
    saved = GroupSpeeds(
        grouping.by, frailties.variance, dict(zip(keys, np.column_stack(columns).tolist(), strict=True))
    )
    ranked = sorted(map(standing, range(len(present))), key=lambda each: -each.frailty.value * each.standard_rate)
    return Benchmark(fit, grouping.by, frailties, ranked, (median, high), saved)


def store_benchmark(database: Database, result: Benchmark) -> int:
    observations = result.fit.observations
    settings = as_toml(observations.settings, "fit", "selection")
    values = result.to_json() | {"kind": observations.records and observations.records.kind.name}
    with database.write("viewer") as connection:
        return log_run(connection, BENCHMARK, observations.subject, values, settings, observations.source_fingerprint)
