"""Saved deterioration models: finding the one in force, saving, and assigning to tubes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from fms_app.core.arrays import Flags
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.errors import InputError
from fms_app.importing.vocabulary.words import as_typed
from fms_app.language import listed, tr
from fms_app.names import grade_name, name_key
from fms_app.services import published
from fms_app.services.models.checking import Use, checked_model, checked_models
from fms_app.services.models.named import NamedModel
from fms_app.services.models.rates import AssetRates, corrected, one_case
from fms_app.services.models.staleness import is_stale
from fms_app.services.records import Records
from fms_app.services.selection import Kind, cases_by_tube, find_kind, not_found
from fms_app.services.settings.sections.deterioration import ModelSettings
from fms_app.services.settings.sections.tubes import TubeCase
from fms_app.store.database import Connection, Database
from fms_app.store.decisions import models


@dataclass(frozen=True)
class Library:
    """The saved models, and the name of the one assigned to each tube for one kind."""

    kind: Kind
    models: list[NamedModel]
    assigned: dict[int, str]

    def find(self, name: str) -> NamedModel:
        """The model of this name, whatever its case or width, or an error that lists the names."""
        for each in self.models:
            if name_key(each.name) == name_key(name):
                return each
        raise not_found(tr("Model"), name, [each.name for each in self.models])

    def name_for(self, tube_id: int | None) -> str:
        """The name of a tube's assigned model, or else of the kind's preset; empty if there is neither."""
        return self.assigned.get(tube_id or 0) or published.default_model(self.kind.name) or ""

    def commonest(self, records: Records) -> str:
        """The name of the model that most of these assets have."""
        counts: Counter[str] = Counter()
        for tube, assets in zip(records.tubes, np.bincount(records.tube_of_asset), strict=True):
            counts[self.name_for(tube.id)] += int(assets)
        return counts.most_common(1)[0][0] if counts else self.name_for(None)


def load_library(database: Database, kind: str) -> Library:
    """The library for the kind of asset with this name, read in a transaction of its own."""
    with database.read() as connection:
        return read_library(connection, find_kind(connection, kind))


def read_library(connection: Connection, kind: Kind) -> Library:
    """Every saved model, with those of this kind's grades marked stale if their records have changed."""
    rows = {}
    for row in models.load(connection):
        named = named_from_row(row)
        rows[row.id] = replace(named, stale=named.suits(kind) and is_stale(connection, row.evidence, row.run_id))
    assigned = {tube_id: rows[model_id].name for tube_id, model_id in models.assigned(connection, kind).items()}
    return Library(kind, list(rows.values()), assigned)


def model_for(library: Library, settings: ModelSettings, records: Records) -> NamedModel:
    """One model for all of `records`, at their mean rates: that of the settings, or else their commonest."""
    chosen = _chosen(library, settings, library.commonest(records))
    return checked_model(_Averaging(library, records).use(chosen, settings), records)


def models_by_tube(
    library: Library, model: ModelSettings, cases: Sequence[TubeCase], records: Records
) -> list[NamedModel]:
    """A model for each of `records.tubes`, at the mean rates of its assets.

    It is `model` if that says anything; else the model of the tube's entry in `cases`; else the tube's own.
    """
    averaging = _Averaging(library, records)
    found, by_id = [], cases_by_tube(cases, records.tubes)
    for place, tube in enumerate(records.tubes):
        settings = by_id[tube.id].model if tube.id in by_id and model == ModelSettings() else model
        chosen = _chosen(library, settings, library.name_for(tube.id))
        require_suitable(chosen, library.kind)
        found.append(averaging.use(chosen, settings, records.tube_of_asset == place))
    return checked_models(found, records, records.tube_of_asset)


def named_from_row(row: models.ModelRow) -> NamedModel:
    """A model as the database holds it, not yet checked for staleness."""
    return NamedModel.saved(row.name, row.origin, row.definition, row.evidence)


@dataclass(frozen=True)
class _Averaging:
    """Takes models to the mean rates of some assets. Each saved model's rates are worked out once."""

    library: Library
    records: Records
    _rates: dict[str, AssetRates] = field(default_factory=dict)

    def use(self, chosen: NamedModel, settings: ModelSettings, among: Flags | None = None) -> Use:
        """A written-out model that is still the saved one that it came from is that one, with its cautions."""
        use = self._mean(chosen, among)
        for saved in self.library.models:
            if saved.name == chosen.label and (same := self._mean(saved, among)).named.written_out() == settings:
                use = same
        named = corrected(use.named, settings)
        return use if named is use.named else Use(named)  # a correction gives every asset the same rates

    def _mean(self, chosen: NamedModel, among: Flags | None) -> Use:
        if not chosen.name or chosen.case:
            return Use(chosen)
        rates = self._rates[chosen.name] = self._rates.get(chosen.name) or AssetRates(chosen, self.records)
        return Use(rates.mean(among), rates.rates)


def _chosen(library: Library, settings: ModelSettings, otherwise: str) -> NamedModel:
    if settings.rate is not None:
        shapes = (1.0,) * len(settings.rate) if settings.shape is None else settings.shape
        grades, distribution = settings.grades or library.kind.grades, settings.distribution or "weibull"
        model = DeteriorationModel(grades, shapes, settings.rate, distribution)
        chosen = NamedModel("", "settings", model, label=settings.label or "")
        chosen = replace(chosen, spread=settings.spread or (), speed_spread=settings.speed_spread or 0)
    elif settings.name or otherwise:
        chosen = library.find(settings.name or otherwise)
    elif settings.expected_life is not None:  # with nothing else to go on, every grade lasts alike
        ones = (1.0,) * (len(library.kind.grades) - 1)
        chosen = NamedModel("", "settings", DeteriorationModel(library.kind.grades, ones, ones))
    else:
        message = tr(
            "There is no preset for {kind}. On the Deterioration screen, fit a model or type an expected life, then "
            "use it for these tubes (--model names one).",
            kind=as_typed(library.kind.name),
        )
        raise InputError(message)
    return one_case(chosen, settings.covariates)


def require_suitable(chosen: NamedModel, kind: Kind) -> None:
    """Refuse a model whose grades are not the kind's."""
    if not chosen.suits(kind):
        raise other_grades(chosen, kind.grades)


def other_grades(chosen: NamedModel, grades: Sequence[str]) -> InputError:
    """The refusal of a model for records on another scale of grades."""
    message = tr(
        "The model has the grades {grades}, but the records have {scale}. Choose another model.",
        grades=listed(list(map(grade_name, chosen.model.grades))),
        scale=listed(list(map(grade_name, grades))),
    )
    return InputError(message)
