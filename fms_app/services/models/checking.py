"""Setting models beside the records that they are used for."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from fms_app.core.arrays import Flags, Floats, Ints
from fms_app.core.hazards.comparison import Comparison, fair_pairs, predicted
from fms_app.core.hazards.histories import Event, Pairs
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.services.models.named import NamedModel
from fms_app.services.models.poor_fit import Check
from fms_app.services.records import Records
from fms_app.services.settings.sections.selection import Selection

_MOST_KEPT = 8
# Every screen asks again for the same records, and they are kept until the database changes.
_pairs: WeakKeyDictionary[Records, dict[bool, tuple[Pairs, Flags]]] = WeakKeyDictionary()
_chances: WeakKeyDictionary[Records, dict[object, Floats]] = WeakKeyDictionary()


class Use(NamedTuple):
    """A model, and its `rates` [asset, stay] if the assets have their own."""

    named: NamedModel
    rates: Floats | None = None


def checked_model(use: Use, records: Records) -> NamedModel:
    """The model with its `check` against all of `records`."""
    return checked_models([use], records, np.zeros(len(records.assets), dtype=np.int64))[0]


def checked_models(uses: Sequence[Use], records: Records, use_of_asset: Ints) -> list[NamedModel]:
    """Each model with its `check` against its own assets. One for other grades, or for one case, gets none."""
    models = [use.named for use in uses]
    alike: dict[object, list[int]] = defaultdict(list)  # those that can be predicted in one go
    for place, named in enumerate(models):
        if records.inspections and named.suits(records.kind) and not named.case:
            alike[named.model.shapes, named.model.distribution, _allows_for_faults(named)].append(place)
    for places in alike.values():
        model, remedied = models[places[0]].model, _allows_for_faults(models[places[0]])
        pairs, installed = _fair_pairs(records, model.is_markov)
        keep = np.isin(use_of_asset[pairs.source], places) & ~(installed & remedied)
        if not keep.any():
            continue
        pairs, installed = pairs.where(keep), installed[keep]
        owner, rates = use_of_asset[pairs.source], np.empty((len(installed), len(model.rates)))
        for place in places:
            named, own = uses[place]
            rates[owner == place] = named.model.rates if own is None else own[pairs.source[owner == place]]
        whole = Comparison(pairs, _predicted(records, model, pairs, rates), bool(installed.any()))
        for place in places:
            named = models[place]
            name, part = named.name or named.label, whole.where(owner == place)
            judged = not (remedied or _has_its_own_verdict(named, records))
            models[place] = replace(named, check=Check(records.kind, name, named.origin == "preset", judged, part))
    return models


def _allows_for_faults(named: NamedModel) -> bool:
    return bool(named.fit_details.get("cleared") or named.fit_details.get("grading_error"))


def _has_its_own_verdict(named: NamedModel, records: Records) -> bool:
    """Whether it was fitted to these very records and cautions of them, so that fitting again would not help."""
    details = named.fit_details
    if named.stale or not (details.get("cautions") and details.get("selection")):
        return False
    fitted_to = Selection(**details["selection"])
    return fitted_to == records.selection or not (fitted_to.places or fitted_to.where)


def _fair_pairs(records: Records, ageless: bool) -> tuple[Pairs, Flags]:
    kept = _pairs.setdefault(records, {})
    if ageless not in kept:
        histories, size, tube = records.followed(records.histories), len(records.kind.grades), records.tube_of_asset
        if size == 2:
            # Where failures are logged and mended at once, rounds find only working parts, which tells nothing.
            logged = tube[histories.asset[histories.event == Event.FAILURE]]
            histories = histories.where(~np.isin(tube[histories.asset], logged)).replaced_when_found(1)
        kept[ageless] = fair_pairs(histories, tube, size, ageless)
    return kept[ageless]


def _predicted(records: Records, model: DeteriorationModel, pairs: Pairs, rates: Floats) -> Floats:
    kept = _chances.setdefault(records, {})
    key = model, hash(pairs.source.tobytes()), hash(rates.tobytes())
    if (found := kept.get(key)) is None:
        if len(kept) >= _MOST_KEPT:
            kept.clear()
        found = kept[key] = predicted(model, pairs, rates)
    return found
