"""Benchmarking: a frailty, or speed, for each tunnel or other group, and which groups need attention."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fms_app.core.hazards.fitting.benchmark import GroupRating, rate_groups
from fms_app.core.hazards.fitting.mixture import Frailties, fit_mixture
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.progress import Progress, part, unwatched
from fms_app.services.deterioration.fitting.choosing import chosen_fit
from fms_app.services.deterioration.fitting.family_fit import Fit, fit_of
from fms_app.services.deterioration.fitting.observations import Observations
from fms_app.services.deterioration.fitting.sample import count_json
from fms_app.services.inventory.flags import BENCHMARK
from fms_app.services.models.groupings import grouping_name
from fms_app.services.models.named import GroupSpeeds, NamedModel
from fms_app.services.runs import Json, RunRecord

MOST_GROUPS = 20_000
_FEW_GROUPS = 5


@dataclass(frozen=True, eq=False)
class Benchmark:
    """A shared-frailty fit of the groups of the column `by`. `fit` is for a frailty of 1.

    `groups` run from the fastest, and `percentiles` are the 50th and 95th of frailty × standard rate.
    """

    fit: Fit
    by: str
    frailties: Frailties
    groups: list[GroupRating]
    percentiles: tuple[float, float]
    saved: GroupSpeeds

    @cached_property
    def named(self) -> NamedModel:
        """The model to save, with each group's frailty unless the groups do not differ."""
        return replace(self.fit.named, speeds=self.saved if self.frailties.variance else None)

    @cached_property
    def warnings(self) -> list[str]:
        """Those of the fit, and one if there are too few groups to know their variance."""
        few = tr("With only {count} groups, how much they vary is itself uncertain.", count=len(self.groups))
        return self.fit.warnings + [few] * (len(self.groups) < _FEW_GROUPS)

    def to_json(self) -> Json:
        """What `fms fit --by --json` prints."""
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

    def record(self) -> RunRecord:
        """The run for the history, with the kind of asset, by which the overview finds the fastest tubes."""
        records = self.fit.observations.records
        return self.fit.observations.record(BENCHMARK, self.to_json() | {"kind": records and records.kind.name})


def benchmark(observations: Observations, progress: Progress = unwatched) -> Benchmark:
    """Choose a family and covariates for all the groups together, and then fit each group's frailty."""
    pooled = chosen_fit(observations, part(progress, 0, 0.3))[0]
    grouping, problem = pooled.sample.grouping, pooled.sample.problem
    assert grouping
    present = np.unique(grouping.group[problem.data.source])
    if not 2 <= len(present) <= MOST_GROUPS:
        message = tr(
            "A benchmark compares 2 to {most:,} groups, but the usable records have {count:,} of {by}. "
            "Change the selection, or group by something else.",
            most=MOST_GROUPS,
            count=len(present),
            by=grouping_name(grouping.by),
        )
        raise InputError(message)
    group = np.searchsorted(present, grouping.group).clip(0, len(present) - 1)
    estimates, frailties = fit_mixture(problem, group, pooled.estimates, part(progress, 0.3, 1))
    fit = fit_of(pooled.sample, estimates, pooled.subsets)
    labels = [(grouping.keys[each], grouping.names[each]) for each in present]
    rows = np.column_stack([frailties.mean, frailties.log_sd, frailties.shifts.round(6)]).tolist()
    saved = GroupSpeeds(grouping.by, frailties.variance, {key: row for (key, _), row in zip(labels, rows, strict=True)})
    return Benchmark(fit, grouping.by, frailties, *rate_groups(problem, group, estimates, frailties, labels), saved)
