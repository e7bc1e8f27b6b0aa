"""The Chow test: whether two sets of records deteriorate differently (3.5.43)."""

from dataclasses import dataclass, replace

import numpy as np

from fms_app.core.hazards.fitting import families
from fms_app.core.hazards.fitting.diagnostics import likelihood_ratio
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.progress import Progress, part, unwatched
from fms_app.services.deterioration.fitting.choosing import rank_families
from fms_app.services.deterioration.fitting.family_fit import Fit, fit_of
from fms_app.services.deterioration.fitting.keeping import with_keeping
from fms_app.services.deterioration.fitting.observations import (
    Observations,
    records_observations,
    table_observations,
)
from fms_app.services.deterioration.fitting.sample import Sample, sample_of
from fms_app.services.records import load_records
from fms_app.services.runs import Json, RunRecord
from fms_app.services.selection import filtered_name
from fms_app.services.settings.files import as_toml
from fms_app.services.settings.sections.deterioration import CompareSettings, FitSettings
from fms_app.services.settings.sections.selection import Selection
from fms_app.services.settings.whole import Settings
from fms_app.store.database import Database

SIGNIFICANCE = 0.05


@dataclass(frozen=True, eq=False)
class Chow:
    """Two separate fits and a pooled one, with their likelihood-ratio statistic and the settings that repeat it."""

    first: Fit
    second: Fit
    pooled: Fit
    statistic: float
    p_value: float
    selection: Selection
    settings: FitSettings
    compare: CompareSettings

    @property
    def subject(self) -> str:
        """The names of the two sides, as a title."""
        return tr(
            "{first} against {second}", first=self.first.observations.subject, second=self.second.observations.subject
        )

    @property
    def differ(self) -> bool:
        """Whether the difference is significant at 5 %."""
        return self.p_value < SIGNIFICANCE

    def to_json(self) -> Json:
        """What `fms compare chow --json` prints."""
        fits = {"first": self.first, "second": self.second, "pooled": self.pooled}
        return {
            "statistic": self.statistic,
            "degrees_of_freedom": self.pooled.estimates.size,
            "p_value": self.p_value,
            "different": self.differ,
            **{key: {"name": fit.observations.subject} | fit.to_json() for key, fit in fits.items()},
        }

    def record(self) -> RunRecord:
        """The run for the history."""
        used = Settings(selection=self.selection, fit=self.settings, compare=self.compare)
        toml = as_toml(used, "selection", "fit", "compare")
        return RunRecord("compare chow", self.subject, self.to_json(), toml, self.pooled.sample.fingerprint)


def chow_test(database: Database, settings: Settings, progress: Progress = unwatched) -> Chow:
    """Test the selection against [compare] against, less what they share; or by default against all the rest."""
    settings = with_keeping(database, settings)
    selection, asked, compare = settings.selection, settings.fit, settings.compare
    first, second = _sides(database, selection, compare.against or Selection(), asked, settings.prior.informs)
    if not first.weights.any():
        raise InputError(tr("{name} has no records. Choose another selection.", name=first.subject))
    if not second.weights.any():
        raise InputError(
            tr(
                "There is nothing outside {name} to compare it with. Select fewer tunnels, or other ones.",
                name=first.subject,
            )
        )
    both = replace(first, weights=first.weights + second.weights, subject=tr("Both together"))
    both = both.with_settings(select=False)
    if both.family:
        fits = _fits(first, second, sample_of(both, both.family), progress)
    else:
        fits = _best_fits(first, second, both, progress)
    statistic, p_value = likelihood_ratio(*(each.estimates for each in fits))
    return Chow(fits[0], fits[1], fits[2], statistic, p_value, selection, asked, compare)


def _best_fits(first: Observations, second: Observations, both: Observations, progress: Progress) -> list[Fit]:
    """`_fits` of the best-ranked family with the fewest weaknesses on the two sides.

    A model that ignores ageing would find a difference between any old tunnel and any new one.
    """
    by_weaknesses: dict[int, list[Fit]] = {}
    fault = None
    for fit in filter(None, (each.fit for each in rank_families(both, part(progress, 0, 0.5)))):
        try:
            fits = _fits(first, second, fit.sample, part(progress, 0.5, 1))
            by_weaknesses.setdefault(len(fits[0].weaknesses) + len(fits[1].weaknesses), fits)
        except InputError as error:
            fault = error
        if 0 in by_weaknesses:
            break
    if fault and not by_weaknesses:
        raise fault
    return by_weaknesses[min(by_weaknesses)]


def _fits(first: Observations, second: Observations, both: Sample, progress: Progress) -> list[Fit]:
    """The fit of each side, and then of both together."""
    fits = []
    for count, side in enumerate((first, second, both.observations)):
        try:
            # The terms are those of both sides, so that the pooled model is a special case of the separate ones.
            sample = sample_of(side, both.problem.family)
            sample = replace(sample, problem=replace(sample.problem, design=both.problem.design), levels=both.levels)
            fits.append(fit_of(sample, families.fit(sample.problem, part(progress, count / 3, (count + 1) / 3))))
        except InputError as error:
            raise InputError(f"{side.subject}: {error}") from None
    return fits


def _sides(
    database: Database, selection: Selection, against: Selection, asked: FitSettings, has_prior: bool
) -> tuple[Observations, Observations]:
    """The two sets, as weights on one list of sources. Assets in both count only for the first."""
    if asked.table:
        whole = table_observations(asked, against if against.places else selection)  # it refuses any place
        sides = [(whole.having(each.where), filtered_name(whole.subject, each.where)) for each in (selection, against)]
    else:
        every = load_records(database, Selection(kind=selection.kind))
        whole, ids, sides = records_observations(every, asked, has_prior), [asset.id for asset in every.assets], []
        for each in (selection, against.model_copy(update={"kind": selection.kind})):
            records = load_records(database, each) if each.places else every.where(each.where)
            sides.append((np.isin(ids, [asset.id for asset in records.assets]), records.name))
    (mine, name), (theirs, other) = sides
    if not (against.places or against.where):
        other = tr("the rest")
    elif (mine & theirs).any():
        other = tr("the rest of {name}", name=other)
    return whole.only(mine, name), whole.only(theirs & ~mine, other)
