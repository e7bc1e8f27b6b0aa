"""Choosing the model of a tube's lamps."""

from collections import Counter
from dataclasses import replace

from fms_app.services import published
from fms_app.services.models import lamp_types
from fms_app.services.models.library import Library, model_for
from fms_app.services.models.named import NamedModel
from fms_app.services.models.rates import corrected, one_case
from fms_app.services.records import Records
from fms_app.services.settings.sections.deterioration import ModelSettings
from fms_app.services.settings.sections.policies import LampSettings


def commonest_type(records: Records) -> str | None:
    """The commonest type of lamp in the records, among those with a published price."""
    counts = Counter(asset.attributes.get("lamp_type") for asset in records.assets)
    return next((name for name, _ in counts.most_common() if name in published.lamps()["prices"]), None)


def lamp_model(
    library: Library, records: Records, model: ModelSettings, lamp: LampSettings, otherwise: str = ""
) -> NamedModel:
    """The lamps' model: the one given; else the preset of the type and circuit given; else the tubes' own, or that of
    their recorded type. `otherwise` names the preset for lamps of no recorded type.
    """
    if model.name or model.rate or model.covariates:
        return model_for(library, model, records)
    if lamp.type or lamp.circuit:
        lamp_type = lamp.type or commonest_type(records) or lamp_types.DEFAULT_TYPE
        preset = library.find(lamp_types.preset_for(lamp_type))
        values = lamp_types.covariates_of(lamp_type, lamp.circuit or lamp_types.DEFAULT_CIRCUIT)
        assert preset.regression
        case = one_case(preset, {name: values[name] or 0.0 for name in preset.regression.levels})
        return corrected(
            replace(case, case={"lamp_type": lamp_type, "circuit": lamp.circuit or lamp_types.DEFAULT_CIRCUIT}), model
        )
    if not any(tube.id in library.assigned for tube in records.tubes):
        known = commonest_type(records)
        model = model.model_copy(update={"name": lamp_types.preset_for(known) if known or not otherwise else otherwise})
    return model_for(library, model, records)
