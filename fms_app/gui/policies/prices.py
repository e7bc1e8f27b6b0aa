"""The tab for the office's saved prices, and the one for its kinds of asset."""

from fms_app.gui.common.document_screen import DocumentScreen
from fms_app.gui.common.session import Session
from fms_app.gui.inventory.entries import KINDS_ROW, InventoryScreen
from fms_app.gui.policies.panels import PricesPanel
from fms_app.gui.widgets.keyed_panel import KeyedPanel
from fms_app.gui.widgets.labels import button
from fms_app.language import tr
from fms_app.presentation.policies.prices import prices_document
from fms_app.registry.options import MARKUP
from fms_app.services.prices import PriceList, load_prices, save_prices
from fms_app.services.selection import contents
from fms_app.services.settings.files import checked
from fms_app.services.settings.whole import Settings


class PricesScreen(DocumentScreen):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._stored, self.prices = Settings(), PricesPanel()
        self.markup = KeyedPanel()
        self.markup.offer(MARKUP)
        self.save = button(tr("Save inputs"), self._save, main=True)
        self.for_editors.append(self.save)
        self.inputs.addWidget(self.prices)
        self.inputs.addWidget(self.markup)
        self.inputs.addWidget(self.save)
        self.inputs.addStretch()

    def reload(self) -> None:
        database, name = self.session.database, self.session.selection.kind

        def work(_: object) -> tuple[Settings, tuple[str, ...]]:
            return load_prices(database, name), next(
                kind.grades for kind in contents(database).kinds if kind.name == name
            )

        self.compute(tr("Loading"), work, lambda found: self._show(*found))

    def _show(self, stored: Settings, grades: tuple[str, ...]) -> None:
        if stored != self._stored:
            self._stored = stored
            self.prices.load(stored, grades)
            self.markup.load(stored)
        self.show_whole(prices_document(PriceList.of(stored.selection.kind, stored)))

    def _save(self) -> None:
        database, seen = self.session.database, self._stored
        with self.reporting():
            settings = checked(self.markup.values()).over(
                checked({"selection": seen.selection, **self.prices.values()})
            )
            self.session.write(
                lambda: save_prices(database, settings, None, seen), lambda _: tr("The prices were saved.")
            )


class KindsScreen(InventoryScreen):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.level.setCurrentRow(KINDS_ROW)
        self.level.hide()
        self.put_inputs_above(0)
