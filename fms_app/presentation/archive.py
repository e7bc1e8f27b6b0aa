"""A document as bytes, so that the history can show a run just as it was. Later releases must go on reading these."""

import json
import zlib
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from fms_app.presentation import content
from fms_app.presentation.content import Document

_TYPES: dict[str, Any] = {name: each for name, each in vars(content).items() if is_dataclass(each)}


def packed(document: Document) -> bytes:
    """A workbook's extra tables are not kept."""
    return zlib.compress(json.dumps(document, default=_plain).encode())


def unpacked(pages: bytes) -> Document:
    document: Document = json.loads(zlib.decompress(pages), object_hook=_built)
    return document


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return {"type": type(value).__name__} | {
            f.name: getattr(value, f.name) for f in fields(value) if f.name != "extras"
        }
    return (
        value.tolist()
        if isinstance(value, np.ndarray | np.generic)
        else list(value)
        if isinstance(value, frozenset | range)
        else str(value)
    )


def _built(values: dict[str, Any]) -> Any:
    kind = _TYPES[values.pop("type")]
    return kind(**{name: frozenset(each) if name == "marked" else each for name, each in values.items()})
