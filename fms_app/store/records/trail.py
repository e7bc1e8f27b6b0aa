"""What an import, a merge or a finished conversion changed besides adding rows, for undoing it."""

from dataclasses import dataclass, field
from typing import Any

from fms_app.store.records.inventory import Asset


@dataclass
class Trail:
    tubes: list[int] = field(default_factory=list)  # those that it added to
    new_tubes: list[int] = field(default_factory=list)
    new_kinds: list[int] = field(default_factory=list)
    facilities: list[tuple[int, str, str, str]] = field(default_factory=list)  # id, and old office, route and type
    figures: list[tuple[int, dict[str, Any], dict[str, Any]]] = field(default_factory=list)  # tube, old, new
    assets: list[tuple[Asset, Asset]] = field(default_factory=list)  # old, new
    inspections: list[dict[str, Any]] = field(default_factory=list)
    works: list[dict[str, Any]] = field(default_factory=list)
    bare_routes: list[int] = field(default_factory=list)  # those that were there before it, holding nothing
    bare_offices: list[int] = field(default_factory=list)
    deleted: dict[str, Any] | None = None  # of a merge: the trail of the entry that it deleted
    retired: list[str] = field(default_factory=list)  # of a conversion: the kinds that it retired in its one tube
    decisions: dict[str, list[dict[str, Any]]] = field(default_factory=dict)  # and their policies and models, by table
