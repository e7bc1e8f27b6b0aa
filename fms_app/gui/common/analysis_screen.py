"""A screen that runs one entry of the registry on the selection, and again whenever an input is edited."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from fms_app.gui.common.document_screen import DocumentScreen
from fms_app.gui.common.session import Session
from fms_app.gui.widgets import dialogs
from fms_app.gui.widgets.keyed_panel import KeyedPanel
from fms_app.language import tr
from fms_app.progress import Progress
from fms_app.registry.analysis import Analysis
from fms_app.services.models.library import Library
from fms_app.services.prices import load_prices
from fms_app.services.selection import TubeRow
from fms_app.services.settings.files import checked
from fms_app.services.settings.whole import Settings
from fms_app.services.tubes.selected import load_tubes
from fms_app.services.tubes.tube import Tube
from fms_app.services.workspace import Database


class Loaded(NamedTuple):
    """What a screen's inputs are filled from. `tubes` is None for an analysis that can do without any."""

    tubes: list[Tube] | None
    library: Library
    stored: Settings


class AnalysisScreen(DocumentScreen):
    """As it is, it offers the entry's labelled options and shows its document. Subclasses add panels and buttons."""

    def __init__(self, session: Session, analysis: Analysis, heights: tuple[int, int] = (340, 220)) -> None:
        super().__init__(session, heights)
        self.analysis, self.options = analysis, KeyedPanel(margin=0)
        self.result: Any = None
        self.loaded: Loaded | None = None
        self._filled_from: tuple[object, object] = (None, None)
        self.options.offer(analysis.options)
        self.options.edited.connect(self.run)
        self.inputs.addWidget(self.options)
        self.inputs.addStretch()

    def load(self, database: Database, settings: Settings) -> Loaded:
        """Read what the inputs need. This runs off the GUI thread."""
        selected, _ = load_tubes(database, settings)
        return Loaded(selected.tubes, selected.library, load_prices(database, selected.kind))

    def offer_models(self, loaded: Loaded) -> None:
        """Called on every load."""

    def fill_prices(self, loaded: Loaded) -> None:
        """Called when the stored values have changed. What has been typed outlives a change of selection."""

    def refill_prices(self, loaded: Loaded) -> None:
        """Calls `fill_prices`. A screen that keeps edits lays them over the stored values here."""
        self.fill_prices(loaded)

    def fill_tube(self, tubes: list[Tube]) -> None:
        """Called when other tubes are selected, or their figures in the ledger have changed."""

    def filled(self, loaded: Loaded) -> None:
        """Called on every load, after the others."""

    def typed(self) -> dict[str, Any]:
        """The sections of settings that the screen's own panels give."""
        return {}

    def work(self, settings: Settings, progress: Progress) -> tuple[Any, Any]:
        """The result, and what `present` needs of it. This runs off the GUI thread."""
        result = self.analysis.run(self.session.database, settings, progress)
        return result, self.analysis.steps.document(result)

    def present(self, document: Any) -> None:
        self.show_whole(document)

    def settings(self) -> Settings:
        return checked(self.options.values()).over(checked({"selection": self.session.selection} | self.typed()))

    def reload(self) -> None:
        self.loaded, database, settings = None, self.session.database, Settings(selection=self.session.selection)
        self.compute(tr("Loading"), lambda _: self.load(database, settings), self._fill)

    def revert(self) -> None:
        """Go back to the stored values."""
        if self.loaded:
            self._filled_from = (None, None)
            self._fill(self.loaded)

    def run(self) -> None:
        def done(found: tuple[Any, Any]) -> None:
            self.result = found[0]
            self.present(found[1])

        if self.loaded and self.loaded.tubes == []:
            self.show_empty()
        elif self.loaded:
            with self.reporting():
                self.compute(tr(self.analysis.activity), partial(self.work, self.settings()), done)

    def issued(self) -> None:
        self.store(self.analysis, self.result)

    @property
    def only_tube(self) -> TubeRow | None:
        tubes = (self.loaded and self.loaded.tubes) or []
        return tubes[0].place if len(tubes) == 1 else None

    def may_adopt(self, missed: bool, held: int) -> bool:
        """Asks first if the policy has `missed` the limit, and if it would overwrite those `held` by several tubes."""
        if missed and not dialogs.confirm(self, tr("This policy is not within the limit. Adopt it all the same?")):
            return False
        question = tr("Tubes that already have a policy: {count}. Replace theirs?", count=held)
        return bool(self.only_tube) or not held or dialogs.confirm(self, question)

    def adopt_result(self, *which: Any, first: Callable[[], object] = tuple) -> None:
        """Adopt from the result in view, in the background, after doing `first`."""
        adopt = partial(self.analysis.adopt, self.session.database, self.result, *which, shown=self.document())
        self.session.write(lambda: (first(), adopt())[1], self.analysis.steps.adopted)

    def _fill(self, loaded: Loaded) -> None:
        self.loaded, before = loaded, self._filled_from
        self._filled_from = (loaded.library.kind, loaded.stored), [tube.place for tube in loaded.tubes or ()]
        self.offer_models(loaded)
        if before[0] != self._filled_from[0]:
            self.refill_prices(loaded)
        if before[1] != self._filled_from[1]:
            self.fill_tube(loaded.tubes or [])
        self.filled(loaded)
        self.run()
