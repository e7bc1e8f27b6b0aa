"""The published kinds, prices and models that a new database starts with."""

import tomllib
from functools import cache
from typing import Any

from fms_app.bundle import bundled
from fms_app.services.settings.whole import Settings


@cache
def _resource(name: str) -> dict[str, Any]:
    return tomllib.loads(bundled("resources", name).read_text(encoding="utf-8"))


def presets() -> dict[str, dict[str, Any]]:
    return _resource("presets.toml")


def scales() -> dict[str, list[str]]:
    return {name: kind["grades"] for name, kind in _resource("defaults.toml")["kinds"].items()}


def default_model(kind: str) -> str | None:
    name: str | None = _resource("defaults.toml")["kinds"].get(kind, {}).get("model")
    return name


@cache
def prices(kind: str) -> Settings:
    defaults = _resource("defaults.toml")
    own = defaults["kinds"].get(kind, {})
    costs = defaults["costs"] | own.get("costs", {})
    return Settings.model_validate({"costs": costs, "repairs": own.get("repairs", [])})


def lamps() -> dict[str, dict[Any, float]]:
    """`prices` by type of lamp, and `hours_lit` a day by circuit."""
    return dict(_resource("defaults.toml")["lamps"])


@cache
def schedule() -> Settings:
    return Settings.model_validate(_resource("defaults.toml")["schedule"])
