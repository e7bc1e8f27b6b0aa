"""The published kinds, prices and models that a new database starts with. They are cached, and must not be changed."""

import tomllib
from functools import cache
from typing import Any

from fms_app.bundle import bundled
from fms_app.services.settings.whole import Settings


@cache
def _resource(name: str) -> dict[str, Any]:
    return tomllib.loads(bundled("resources", name).read_text(encoding="utf-8"))


def presets() -> dict[str, dict[str, Any]]:
    """The definition of each published deterioration model, by name (docs/models.md, "Deterioration")."""
    return _resource("presets.toml")


def scales() -> dict[str, list[str]]:
    """The grades of each built-in kind of asset, best first."""
    return {name: kind["grades"] for name, kind in _resource("defaults.toml")["kinds"].items()}


def default_model(kind: str) -> str | None:
    """The name of the preset that a kind of asset uses until it is given a model, or None if it has none."""
    name: str | None = _resource("defaults.toml")["kinds"].get(kind, {}).get("model")
    return name


@cache
def prices(kind: str) -> Settings:
    """The published `costs` and `repairs` of a kind of asset, in yen. An office's own kind has just common costs."""
    defaults = _resource("defaults.toml")
    own = defaults["kinds"].get(kind, {})
    costs = defaults["costs"] | own.get("costs", {})
    return Settings.model_validate({"costs": costs, "repairs": own.get("repairs", [])})


def lamps() -> dict[str, dict[Any, float]]:
    """Published figures for lamps: `prices` in yen, fitted, by type of lamp, and `hours_lit` a day by circuit."""
    return dict(_resource("defaults.toml")["lamps"])


@cache
def schedule() -> Settings:
    """Published prices in yen for lamps, ballasts and bodies together (the paper on uneven inspections, table 7)."""
    return Settings.model_validate(_resource("defaults.toml")["schedule"])
