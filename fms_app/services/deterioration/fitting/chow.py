"""The Chow test: whether two sets of records deteriorate differently (3.5.43)."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy

from fms_app.core.hazards.fitting import families
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.progress import Progress, part, unwatched
from fms_app.services.deterioration.fitting.choosing import rank_families
from fms_app.services.deterioration.fitting.family_fit import Fit, fit_of
from fms_app.services.deterioration.fitting.observations import (
    Observations,
    filtered_name,
    records_observations,
    table_observations,
)
from fms_app.services.deterioration.fitting.sample import Sample, sample_of
from fms_app.services.records import load_records
from fms_app.services.runs import log_run
from fms_app.services.settings.files import as_toml
from fms_app.services.settings.sections import Selection
from fms_app.services.settings.whole import Settings
from fms_app.store.database import Database

SIGNIFICANCE = 0.05


@dataclass(frozen=True, eq=False)
class Chow:
    settings: Settings
    first: Fit
    second: Fit
    pooled: Fit

    @property
    def subject(self) -> str:
        return tr(
            "{first} against {second}", first=self.first.observations.subject, second=self.second.observations.subject
        )

    @property
    def statistic(self) -> float:
        return max(2 * (self.first.estimates.loglik + self.second.estimates.loglik - self.pooled.estimates.loglik), 0)

    @property
    def p_value(self) -> float:
        """The degrees of freedom are the parameters of one fit."""
        return float(scipy.special.chdtrc(self.pooled.estimates.size, self.statistic))

    @property
    def differ(self) -> bool:
        return self.p_value < SIGNIFICANCE

    @property
    def cautions(self) -> int:
        return len(self.first.cautions) + len(self.second.cautions)

    def to_json(self) -> dict[str, Any]:
        fits = {"first": self.first, "second": self.second, "pooled": self.pooled}
        return {
            "statistic": self.statistic,
            "degrees_of_freedom": self.pooled.estimates.size,
            "p_value": self.p_value,
            "different": self.differ,
            **{key: {"name": fit.observations.subject} | fit.to_json() for key, fit in fits.items()},
        }


def chow_test(database: Database, settings: Settings, progress: Progress = unwatched) -> Chow:
    """The selection against [compare] against, less what they share; or with none given, against all the rest."""
    first, second = _sides(database, settings)
    if not first.weights.any():
        raise InputError(tr("{name} has no records. Choose another selection.", name=first.subject))
    if not second.weights.any():
        raise InputError(
            tr(
                "There is nothing outside {name} to compare it with. Select fewer tunnels, or other ones.",
                name=first.subject,
            )
        )
    pooled = replace(first, weights=first.weights + second.weights, subject=tr("Both together")).with_settings(
        select=False
    )
    if settings.fit.family != "best":
        return _test(settings, first, second, sample_of(pooled, settings.fit.family), progress)
    # A model that ignores ageing would find a difference between any old tunnel and any new one.
    results, fault = [], None
    for fit in filter(None, (each.fit for each in rank_families(pooled, part(progress, 0, 0.5)))):
        try:
            results.append(_test(settings, first, second, fit.sample, part(progress, 0.5, 1)))
        except InputError as error:
            fault = error
        if results and not results[-1].cautions:
            break
    if fault and not results:
        raise fault
    return min(results, key=lambda result: result.cautions)


def _test(settings: Settings, first: Observations, second: Observations, both: Sample, progress: Progress) -> Chow:
    fits = []
    for count, side in enumerate((first, second, both.observations)):
        try:
            # The terms are those of both sides, so that the pooled model is a special case of the separate ones.
            sample = sample_of(side, both.problem.family)
            sample = replace(sample, problem=replace(sample.problem, design=both.problem.design), levels=both.levels)
            fits.append(fit_of(sample, families.fit(sample.problem, part(progress, count / 3, (count + 1) / 3))))
        except InputError as error:
            raise InputError(f"{side.subject}: {error}") from None
    return Chow(settings, *fits)


def store_chow(database: Database, result: Chow) -> int:
    settings = as_toml(result.settings, "selection", "fit", "compare")
    with database.write("viewer") as connection:
        return log_run(
            connection, "compare chow", result.subject, result.to_json(), settings, result.pooled.fingerprint
        )


def _sides(database: Database, settings: Settings) -> tuple[Observations, Observations]:
    selection, against = settings.selection, settings.compare.against or Selection()
    if settings.fit.table:
        if selection.places or against.places:
            raise InputError(tr("Give either a table or a selection, not both."))
        whole = table_observations(settings)
        sides = [(whole.having(each.where), filtered_name(whole.subject, each.where)) for each in (selection, against)]
    else:
        every = load_records(database, Selection(kind=selection.kind))
        whole, ids, sides = records_observations(every, settings), [asset.id for asset in every.assets], []
        for each in (selection, against.model_copy(update={"kind": selection.kind})):
            records = load_records(database, each) if each.places else every.where(each.where)
            sides.append((np.isin(ids, [asset.id for asset in records.assets]), records.name))
    (mine, name), (theirs, other) = sides
    if not (against.places or against.where):
        other = tr("the rest")
    elif (mine & theirs).any():
        other = tr("the rest of {name}", name=other)
    return whole.only(mine, name), whole.only(theirs & ~mine, other)
