"""From a lamp's type and circuit to a published preset and its covariates."""

from fms_app.core.hazards.covariates import Values
from fms_app.services import published
from fms_app.services.records import Records

SODIUM, WEST_JAPAN = "sodium-lamp-tohoku", "lamp-west-japan"
DEFAULT_TYPE, DEFAULT_CIRCUIT = "low-pressure", "late-night"


def preset_for(lamp_type: str | None) -> str:
    """The name of the published model for a type of lamp."""
    return WEST_JAPAN if lamp_type == "fluorescent" else SODIUM


def covariates_of(lamp_type: object, circuit: object) -> dict[str, float | str | None]:
    """The covariates of both lamp presets. A sodium lamp of unknown circuit is taken to be lit all day."""
    sodium = lamp_type in ("low-pressure", "high-pressure")
    hours = published.lamps()["hours_lit"].get(circuit or (DEFAULT_CIRCUIT if sodium else None))
    western = "sodium-24h" if hours == 24 else "sodium-18h" if (hours or 0) > 15 else "other"
    return {
        "low_pressure": float(lamp_type == "low-pressure") if sodium else None,
        "hours_lit": hours and float(hours),
        "lamp_type": western if sodium else lamp_type if isinstance(lamp_type, str) else None,
    }


def preset_columns(records: Records) -> dict[str, Values]:
    """The presets' covariates for each lamp, where the ledger gives its type and not the covariate itself."""
    if not records.covariate_called("lamp_type"):
        return {}
    circuits = records.covariate("circuit") if records.covariate_called("circuit") else [None] * len(records.assets)
    pairs = list(zip(records.covariate("lamp_type"), circuits, strict=True))
    known = {pair: covariates_of(*pair) for pair in set(pairs)}
    names = [name for name in covariates_of(None, None) if name == "lamp_type" or not records.covariate_called(name)]
    return {name: [known[pair][name] for pair in pairs] for name in names}
