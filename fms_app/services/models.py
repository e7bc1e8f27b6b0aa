"""Saved deterioration models: finding the one in force, saving, and assigning to tubes."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fms_app.core.arrays import Floats
from fms_app.core.hazards.covariates import Regression, Values, terms_of
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.errors import InputError
from fms_app.importing.headings import column_named
from fms_app.importing.numbers import number_or_text
from fms_app.importing.values import parse_name
from fms_app.language import listed, tr
from fms_app.names import name_key
from fms_app.services import published
from fms_app.services.lamp_types import preset_columns
from fms_app.services.records import Records, having
from fms_app.services.runs import log_run
from fms_app.services.selection import Kind, cases_by_tube, find_kind, find_tubes, not_found, selection_name
from fms_app.services.settings import ModelSettings, Selection, Settings
from fms_app.services.staleness import is_stale
from fms_app.store import inventory, models
from fms_app.store.database import Connection, Database


@dataclass(frozen=True)
class NamedModel:
    """`origin` is preset, copied, fitted, corrected or settings. `model` has the rates for unknown covariates."""

    name: str
    origin: str
    model: DeteriorationModel
    regression: Regression | None = None
    evidence: dict[str, Any] = field(default_factory=dict)
    own_rates: bool = False  # whether the rates are the mean over particular assets
    stale: bool = False  # whether the records that it was fitted to have changed
    case: dict[str, float | str] = field(default_factory=dict)  # the covariates that the rates are for

    def suits(self, kind: Kind) -> bool:
        return self.has_grades(kind.grades)

    def has_grades(self, grades: Sequence[str]) -> bool:
        return list(map(name_key, self.model.grades)) == list(map(name_key, grades))

    def definition(self) -> dict[str, Any]:
        values: dict[str, Any] = {"grades": self.model.grades, "shape": self.model.shapes, "rate": self.model.rates}
        if self.model.distribution != "weibull":
            values["distribution"] = self.model.distribution
        if self.regression:
            fitted = self.regression
            values |= {"link": fitted.link, "levels": dict(fitted.levels), "coefficients": fitted.coefficients}
        return values

    def written_out(self) -> ModelSettings:
        model = self.model
        law = "lognormal" if model.distribution == "lognormal" else None
        return ModelSettings(grades=model.grades, shape=model.shapes, rate=model.rates, distribution=law)


@dataclass(frozen=True)
class Library:
    """The saved models, and the name of the one assigned to each tube for one kind."""

    kind: Kind
    models: list[NamedModel]
    assigned: dict[int, str]

    def find(self, name: str) -> NamedModel:
        for each in self.models:
            if name_key(each.name) == name_key(name):
                return each
        raise not_found(tr("Model"), name, [each.name for each in self.models])

    def name_for(self, tube_id: int | None) -> str:
        """Empty for a kind that has no preset, until a model is assigned."""
        return self.assigned.get(tube_id or 0) or published.default_model(self.kind.name) or ""

    def commonest(self, records: Records) -> str:
        """The model that most of these assets have."""
        counts: Counter[str] = Counter()
        for tube, assets in zip(records.tubes, np.bincount(records.tube_of_asset), strict=True):
            counts[self.name_for(tube.id)] += int(assets)
        return counts.most_common(1)[0][0] if counts else self.name_for(None)


def load_library(database: Database, kind: str) -> Library:
    with database.read() as connection:
        return read_library(connection, find_kind(connection, kind))


def read_library(connection: Connection, kind: Kind) -> Library:
    rows = {}
    for row in models.load(connection):
        named = _named(row)
        rows[row.id] = replace(named, stale=named.suits(kind) and is_stale(connection, row.evidence, row.run_id))
    assigned = {tube_id: rows[model_id].name for tube_id, model_id in models.assigned(connection, kind).items()}
    return Library(kind, list(rows.values()), assigned)


def model_for(library: Library, settings: ModelSettings, records: Records) -> NamedModel:
    """One model for all of `records`."""
    chosen = _chosen(library, settings, library.commonest(records) if _unnamed(settings) else "")
    return corrected(with_mean_of(chosen, records), settings)


def models_by_tube(library: Library, given: Settings, records: Records) -> list[NamedModel]:
    """For each tube, the model that the settings give or else its own, with the mean rates of its assets."""
    rates: dict[str, Floats | None] = {}
    found, cases = [], cases_by_tube(given.tubes, records.tubes)
    for place, tube in enumerate(records.tubes):
        settings = cases[tube.id].model if tube.id in cases and given.model == ModelSettings() else given.model
        chosen = _chosen(library, settings, library.name_for(tube.id) if _unnamed(settings) else "")
        require_suitable(chosen, library.kind)
        if chosen.name not in rates or chosen.regression is None:
            rates[chosen.name] = _known_rates(chosen, records)
        every = rates[chosen.name]
        found.append(
            corrected(_with_mean(chosen, None if every is None else every[records.tube_of_asset == place]), settings)
        )
    return found


def save_model(database: Database, name: str, model: NamedModel, run_id: int | None = None) -> str:
    """Save under `name`, in place of any earlier model of the office's with that name."""
    name = check_model_name(name)
    with database.write() as connection:
        for known in map(_named, models.load(connection)):
            if name_key(known.name) == name_key(name) and known.model.grades != model.model.grades:
                raise InputError(tr("{name!r} is a model for other grades. Choose another name.", name=name))
        run_id = run_id or log_run(connection, "save model", name, model.definition())
        origin = "copied" if model.origin == "preset" else model.origin
        models.save(connection, name, origin, model.definition(), model.evidence, run_id)
    return name


def check_model_name(name: str) -> str:
    name = parse_name(name)
    if not name or name_key(name) in published.presets():
        raise InputError(tr("{name!r} is blank or belongs to a preset. Choose another name.", name=name))
    return name


def delete_model(database: Database, name: str) -> None:
    """Its tubes go back to the default preset."""
    with database.write() as connection:
        row = _row(connection, name)
        if row.origin == "preset":
            raise InputError(tr("{name!r} is a preset, and cannot be deleted.", name=name))
        models.remove(connection, row.id)
        log_run(connection, "delete model", row.name, row.definition)


def assign_model(database: Database, name: str, selection: Selection) -> int:
    """Give a model to every selected tube that has assets of the kind, and return how many those are."""
    with database.write() as connection:
        kind, row = find_kind(connection, selection.kind), _row(connection, name)
        require_suitable(_named(row), kind)
        filled = inventory.asset_counts(connection, kind)
        tubes = [tube for tube in find_tubes(connection, selection) if tube.id in filled]
        if not tubes:
            raise InputError(tr("The selection has no assets. Import an inspection file first."))
        ids = [tube.id for tube in tubes]
        models.assign(connection, kind, ids, row.id)
        log_run(connection, "assign model", selection_name(selection, tubes), {"model": row.name, "tubes": ids})
    return len(tubes)


def _row(connection: Connection, name: str) -> models.ModelRow:
    rows = {name_key(row.name): row for row in models.load(connection)}
    if name_key(name) not in rows:
        raise not_found(tr("Model"), name, [row.name for row in rows.values()])
    return rows[name_key(name)]


def _named(row: models.ModelRow) -> NamedModel:
    values, regression = row.definition, None
    if "link" in values:
        levels = {name: tuple(each) for name, each in values["levels"].items()}
        regression = Regression(values["link"], terms_of(levels), tuple(map(tuple, values["coefficients"])), levels)
    grades, shapes, rates = (tuple(values[key]) for key in ("grades", "shape", "rate"))
    model = DeteriorationModel(grades, shapes, rates, values.get("distribution", "weibull"))
    return NamedModel(row.name, row.origin, model, regression, row.evidence)


def _unnamed(settings: ModelSettings) -> bool:
    return settings.name is None and settings.rate is None


def _chosen(library: Library, settings: ModelSettings, otherwise: str) -> NamedModel:
    if settings.rate is not None:
        shapes = (1.0,) * len(settings.rate) if settings.shape is None else settings.shape
        grades, distribution = settings.grades or library.kind.grades, settings.distribution or "weibull"
        chosen = NamedModel("", "settings", DeteriorationModel(grades, shapes, settings.rate, distribution))
    elif settings.name or otherwise:
        chosen = library.find(settings.name or otherwise)
    elif settings.expected_life is not None:  # with nothing else to go on, every grade lasts alike
        ones = (1.0,) * (len(library.kind.grades) - 1)
        chosen = NamedModel("", "settings", DeteriorationModel(library.kind.grades, ones, ones))
    else:
        message = tr(
            "There is no preset for {kind}. On the Deterioration screen, fit a model or type an expected life, then "
            "use "
            "it for these tubes (--model names one).",
            kind=library.kind.name,
        )
        raise InputError(message)
    return one_case(chosen, settings.covariates)


def one_case(chosen: NamedModel, given: Mapping[str, float | str]) -> NamedModel:
    """The model of assets with these values of all its covariates."""
    if not given:
        return chosen
    levels = chosen.regression.levels if chosen.regression else {}
    values = case_columns(given, levels)
    if chosen.regression is None or values.keys() != levels.keys():
        raise _bad_case(levels)
    if np.isnan(rates := chosen.regression.rates(values, 1)).any():
        raise InputError(tr("The linear link gives no positive rate for these values. Give ones nearer the records'."))
    return replace(
        _with_mean(chosen, rates), regression=None, own_rates=False, case={n: v[0] for n, v in values.items()}
    )


def case_columns(
    given: Mapping[str, float | str], levels: Mapping[str, tuple[str, ...]]
) -> dict[str, list[float | str]]:
    """Values as typed, under the model's own names and in its own spelling."""
    names, columns = {name_key(name): name for name in levels}, {}
    for typed, value in given.items():
        name = names.get(name_key(typed)) or names.get(column_named(typed) or "")
        if name is None:
            raise _bad_case(levels)
        text = value if isinstance(value, str) else f"{value:.15g}"
        matching = [level for level, same in zip(levels[name], having(levels[name], name, text), strict=True) if same]
        if not matching and (levels[name] or isinstance(number_or_text(text), str)):
            raise _bad_case(levels)
        columns[name] = [matching[0] if matching else number_or_text(text)]
    return columns


def rates_by_row(named: NamedModel, columns: Mapping[str, Values], rows: int) -> Floats:
    """[row, stay]. A row with unknown covariates has the model's overall rates."""
    rates = named.regression.rates(columns, rows) if named.regression else np.full((rows, 1), np.nan)
    return np.where(np.isnan(rates), named.model.rates, rates)


def asset_rates(named: NamedModel, records: Records) -> Floats:
    return rates_by_row(named, _columns(named, records), len(records.assets))


def _bad_case(levels: Mapping[str, tuple[str, ...]]) -> InputError:
    wanted = [f"{name} = {' | '.join(each) or tr('a number')}" for name, each in levels.items()]
    return InputError(tr("Give values for this model's covariates: {wanted}.", wanted=listed(wanted) or tr("none")))


def _columns(named: NamedModel, records: Records) -> dict[str, Values]:
    names = named.regression.levels if named.regression else ()
    columns: dict[str, Values] = {name: records.covariate(name) for name in names if records.covariate_called(name)}
    return columns | preset_columns(records) if named.origin == "preset" else columns


def _known_rates(chosen: NamedModel, records: Records) -> Floats | None:
    if chosen.regression is None or not chosen.suits(records.kind):
        return None
    return chosen.regression.rates(_columns(chosen, records), len(records.assets))


def with_mean_of(named: NamedModel, records: Records) -> NamedModel:
    return _with_mean(named, _known_rates(named, records))


def _with_mean(chosen: NamedModel, rates: Floats | None) -> NamedModel:
    """The model of a set of assets has the mean of their rates; one with unknown covariates has the overall rates."""
    if rates is None or np.isnan(rates).all():
        return chosen
    mean = np.where(np.isnan(rates), chosen.model.rates, rates).mean(axis=0)
    # Rounded, so that tubes of like assets share one model and its tables.
    return replace(chosen, model=replace(chosen.model, rates=tuple(float(f"{r:.10g}") for r in mean)), own_rates=True)


def corrected(chosen: NamedModel, settings: ModelSettings) -> NamedModel:
    if settings.expected_life is None:
        return chosen
    return NamedModel("", "corrected", chosen.model.corrected(settings.expected_life), evidence={"from": chosen.name})


def require_suitable(chosen: NamedModel, kind: Kind) -> None:
    if not chosen.suits(kind):
        message = tr(
            "The model has the grades {grades}, but the records have {scale}. Choose another model.",
            grades=listed(chosen.model.grades),
            scale=listed(kind.grades),
        )
        raise InputError(message)


def model_warnings(used: Sequence[NamedModel]) -> list[str]:
    """For any result that rests on these models."""
    warnings = []
    if any(each.evidence.get("thin") for each in used):
        warnings.append(tr("The model was fitted to few or weak records, so this result is uncertain."))
    if stale := list(dict.fromkeys(each.name for each in used if each.stale)):
        warnings.append(tr("The records have changed since {names} was fitted. Fit it again.", names=listed(stale, 3)))
    return warnings
