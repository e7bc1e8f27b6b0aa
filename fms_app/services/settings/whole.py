"""A whole settings file, and how flags, a file and stored values are laid over one another."""

from types import UnionType
from typing import Annotated, Any, NamedTuple, Self, Union, get_args, get_origin

from pydantic import model_validator

from fms_app.language import tr
from fms_app.names import name_key
from fms_app.services.settings.sections.deterioration import ModelSettings
from fms_app.services.settings.sections.listing import AllSections

# Giving one of these puts aside the other in any lower layer.
_RIVAL_KEYS = {
    "search": {"risk_limit", "cost_limit"},
    "simulation": {"budget", "least_budget", "reserve"},
    "request": {"budget", "risk_limit"},
    "network": {"budget", "risk_limit"},
}


class Settings(AllSections):
    """A whole settings file.

    It stops at an analysis's own function, which hands on only the sections that are needed.
    """

    @model_validator(mode="after")
    def _methods_differ(self) -> Self:
        keys = ["replacement", "installation", "failure"]
        for repair in self.repairs:
            if name_key(repair.name) in keys:
                raise ValueError(tr("The repair name {name!r} is taken. Choose another.", name=repair.name))
            keys.append(name_key(repair.name))
        return self

    def given(self) -> dict[str, Any]:
        """The keys that were set, by section, without the defaults."""
        return self.model_dump(exclude_unset=True)

    def over(self, lower: "Settings") -> "Settings":
        """These settings, with `lower` filling in whatever they leave out."""
        mine, merged = self.given(), lower.given()
        for section, rivals in _RIVAL_KEYS.items():
            if mine.get(section, {}).keys() & rivals:
                merged[section] = merged.get(section, {}) | dict.fromkeys(rivals)
        for section in ("model", "lamp", "ballast", "body"):
            if getattr(self, section).name and getattr(lower, section).rate:
                merged[section] = {
                    key: value for key, value in merged[section].items() if key not in ModelSettings.model_fields
                }
        if self.lamp.type or self.lamp.circuit:  # they choose a preset, in place of any model below
            merged["lamp"] = {
                key: value for key, value in merged.get("lamp", {}).items() if key not in ModelSettings.model_fields
            }
        for section, values in mine.items():
            whole = section in ("repairs", "tubes", "practice", "policy")
            merged[section] = values if whole else merged.get(section, {}) | values
        return Settings.model_validate(merged)


class SettingType(NamedTuple):
    """What one setting takes: a plain type or a `Literal` of choices, its default, and any bounds on a number."""

    base: Any
    default: Any
    least: float | None
    most: float | None


def setting_type(key: str) -> SettingType:
    """The type of the setting written section.name, so that its flag and its field need not say it again."""
    section, _, name = key.partition(".")
    field = Settings.model_fields[section].annotation.model_fields[name]  # type: ignore[union-attr]
    base, limits = field.annotation, list(field.metadata)
    while get_origin(base) in (Annotated, Union, UnionType):  # of a union, the first form is the plain one
        limits += [limit for each in getattr(base, "__metadata__", ()) for limit in getattr(each, "metadata", ())]
        base = get_args(base)[0]
    least, most = (next((getattr(each, end) for each in limits if hasattr(each, end)), None) for end in ("ge", "le"))
    return SettingType(base, field.default, least, most)
