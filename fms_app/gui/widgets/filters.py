"""Narrowing a screen to the assets with one value of an attribute."""

from fms_app.gui.widgets.fields import Choice
from fms_app.language import tr
from fms_app.presentation import wording
from fms_app.services.records import Records


class AssetFilter(Choice):
    def __init__(self) -> None:
        super().__init__([(tr("All"), {})], tr("Only the assets with this value of an attribute."))

    def offer(self, filters: dict[str, list[str]]) -> None:
        items = [(wording.attribute_name(name, v), {name: v}) for name, values in filters.items() for v in values]
        self.fill([(tr("All"), {}), *items])
        self.setEnabled(bool(items))


def narrowed(records: Records, wanted: dict[str, str]) -> tuple[Records, dict[str, list[str]]]:
    """The records within a filter, if it still applies to them, and the filters on offer."""
    filters = records.filters()
    applies = all(value in filters.get(name, ()) for name, value in wanted.items())
    return records.where(wanted) if applies else records, filters
