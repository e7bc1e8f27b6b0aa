"""The Rust libraries that are compiled into a wheel, from the bill of materials (CycloneDX) that the wheel carries."""

import re
from collections.abc import Collection, Iterator
from typing import Any

from . import BuildError


def crates(bill: dict[str, Any], texts: Collection[str]) -> Iterator[tuple[str, list[str]]]:
    """A line that credits each, and the licences under which it is used. `texts` are those whose text is at hand."""
    for part in bill.get("components", ()):
        if part.get("purl", "").startswith("pkg:cargo/") and part.get("scope") != "excluded":
            offer = " AND ".join(each.get("expression") or each["license"]["id"] for each in part.get("licenses", ()))
            if not (taken := choose(offer, texts)):
                raise BuildError(
                    f"The Rust library {part['name']} is under {offer or 'no stated licence'}. "
                    "If that allows it to be shipped, put the text in resources/bundle/licences."
                )
            authors = part.get("author") or "its authors"
            yield f"{part['name']} {part['version']}, by {authors}: {', '.join(taken)}", taken


def choose(offer: str, texts: Collection[str]) -> list[str]:
    """The licences that meet an SPDX expression, taking the first of any choice that is at hand; or none."""
    taken: list[str] = []
    for choice in re.split(r"\s+AND\s+", offer):
        ways = [re.split(r"\s+WITH\s+", way) for way in re.split(r"\s+OR\s+", choice.strip("() "))]
        if not (way := next((way for way in ways if all(name in texts for name in way)), None)):
            return []
        taken += way
    return taken
