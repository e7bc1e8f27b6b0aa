"""The rates that a saved model gives to particular assets, or to one case."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fms_app.core.arrays import Flags, Floats
from fms_app.core.hazards.covariates import Values, design_matrix
from fms_app.core.hazards.uncertainty import Spread
from fms_app.errors import InputError
from fms_app.importing.vocabulary.headings import column_named
from fms_app.importing.vocabulary.numbers import number_or_text
from fms_app.language import listed, tr
from fms_app.names import name_key
from fms_app.services.models.groupings import records_grouping
from fms_app.services.models.lamp_types import preset_columns
from fms_app.services.models.named import NamedModel
from fms_app.services.records import Records, having
from fms_app.services.settings.sections.deterioration import ModelSettings


class AssetRates:
    """A model's `rates` [asset, stay] for some records, by each asset's covariates and its group's frailty.

    An asset with unknown covariates has the overall rates, and one in no known group a frailty of 1.
    """

    def __init__(self, named: NamedModel, records: Records) -> None:
        self._named, self._posterior = named, named.posterior
        count = len(records.assets) if named.suits(records.kind) else 0
        columns = _columns(named, records) if count else {}
        self._terms, self.rates = _terms(named, columns, count), rates_by_row(named, columns, count)
        # The rows of `GroupSpeeds.groups`, and a last for assets in none of them, at the frailty's prior.
        self._groups, self._group = np.ones((1, 2)) * [1, 0], np.zeros(count, dtype=np.int64)
        if speeds := named.speeds:
            shifts = len(next(iter(speeds.groups.values()))) - 2
            self._groups = np.array([*speeds.groups.values(), [1, np.sqrt(np.log1p(speeds.variance)), *[0] * shifts]])
            self._group -= 1
            if count and (speeds.by == "tube" or records.covariate_called(speeds.by)):
                found, places = records_grouping(records, speeds.by), {key: n for n, key in enumerate(speeds.groups)}
                # A model that was fitted to a table knows a tunnel by its name alone.
                known = [
                    places.get(k, places.get(name_key(n), -1)) for k, n in zip(found.keys, found.names, strict=True)
                ]
                self._group = np.array([*known, -1])[found.group]
            self.rates = self.rates * self._groups[self._group, :1]

    def mean(self, among: Flags | None = None) -> NamedModel:
        """The model, with its uncertainty, at the mean rates (3.4.34) of all the assets or those marked in `among`."""
        named, chosen = self._named, slice(None) if among is None or not len(self.rates) else among
        terms, group = self._terms[chosen], self._group[chosen]
        if not len(group):
            terms, group = np.full((1, terms.shape[1]), np.nan), np.array([-1])
        elif named.speeds or not np.isnan(terms).all():
            named = _with_rates(named, self.rates[chosen].mean(axis=0))
            named = replace(named, own_rates=True, unknown_speed=bool((group < 0).any()))
        if self._posterior is None:
            return named
        spread, own = self._posterior.frailty_spread(terms, self._groups, group)
        return replace(named, spread=_rounded(spread), speed_spread=round(own, 4))


def rates_by_row(named: NamedModel, columns: Mapping[str, Values], rows: int) -> Floats:
    """[row, stay]: the rates for columns of covariates. A row with unknown ones has the model's overall rates."""
    rates = named.regression.rates(columns, rows) if named.regression else np.full((rows, 1), np.nan)
    return np.where(np.isnan(rates), named.model.rates, rates)


def one_case(chosen: NamedModel, given: Mapping[str, float | str]) -> NamedModel:
    """The model of assets with these values of all its covariates."""
    if not given:
        return chosen
    levels = chosen.regression.levels if chosen.regression else {}
    values = case_columns(given, levels)
    if chosen.regression is None or values.keys() != levels.keys():
        raise _bad_case(levels)
    if np.isnan(rates := chosen.regression.rates(values, 1)).any():
        raise no_positive_rate()
    posterior = chosen.posterior
    spread = _rounded(posterior.spread(_terms(chosen, values, 1), np.ones(1))) if posterior else ()
    return NamedModel(
        chosen.name,
        chosen.origin,
        _with_rates(chosen, rates[0]).model,
        fit_details={key: value for key, value in chosen.fit_details.items() if key != "belief"},
        stale=chosen.stale,
        case={name: value for name, [value] in values.items()},
        spread=spread,
    )


def case_columns(
    given: Mapping[str, float | str], levels: Mapping[str, tuple[str, ...]]
) -> dict[str, list[float | str]]:
    """Covariate values as typed, turned into columns of one row in the model's own names and spelling."""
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


def corrected(chosen: NamedModel, settings: ModelSettings) -> NamedModel:
    """The model corrected to `settings.expected_life` (7.4.22), if that is set. It loses its name and uncertainty."""
    if settings.expected_life is None:
        return chosen
    return NamedModel(
        "", "corrected", chosen.model.corrected(settings.expected_life), fit_details={"from": chosen.name}
    )


def no_positive_rate() -> InputError:
    """The refusal of a case for which the linear link gives a rate of 0 or less."""
    return InputError(tr("The linear link gives no positive rate for these values. Give ones nearer the records'."))


def _bad_case(levels: Mapping[str, tuple[str, ...]]) -> InputError:
    wanted = [f"{name} = {' | '.join(each) or tr('a number')}" for name, each in levels.items()]
    return InputError(tr("Give values for this model's covariates: {wanted}.", wanted=listed(wanted) or tr("none")))


def _columns(named: NamedModel, records: Records) -> dict[str, Values]:
    names = named.regression.levels if named.regression else ()
    columns: dict[str, Values] = {name: records.covariate(name) for name in names if records.covariate_called(name)}
    return columns | preset_columns(records) if named.origin == "preset" and names else columns


def _terms(named: NamedModel, columns: Mapping[str, Values], rows: int) -> Floats:
    """[row, term]; a row is all NaN if any of it is unknown."""
    fitted = named.regression
    terms = design_matrix(fitted.terms, fitted.levels, columns, rows) if fitted else np.zeros((rows, 0))
    return np.where(np.isnan(terms).any(axis=1, keepdims=True), np.nan, terms)


def _with_rates(named: NamedModel, rates: Floats) -> NamedModel:
    """Rounded, so that tubes of like assets share one model and its tables."""
    return replace(named, model=replace(named.model, rates=tuple(float(f"{rate:.10g}") for rate in rates)))


def _rounded(spread: Floats) -> Spread:
    return tuple(map(tuple, (spread.round(5) + 0.0).tolist()))
