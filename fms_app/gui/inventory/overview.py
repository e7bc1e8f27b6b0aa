"""The screen: grades as a pie, one tube as a strip, and the tunnels ranked."""

from dataclasses import replace
from datetime import date

from PySide6.QtWidgets import QCheckBox, QSplitter

from fms_app.gui.common.screen import Screen
from fms_app.gui.common.session import Session
from fms_app.gui.inventory.asset_panel import AssetPanel
from fms_app.gui.widgets.fields import DateField
from fms_app.gui.widgets.filters import AssetFilter, narrowed
from fms_app.gui.widgets.labels import form
from fms_app.gui.widgets.results import ResultTabs
from fms_app.language import tr
from fms_app.presentation import wording
from fms_app.presentation.content import Document
from fms_app.presentation.inventory import condition
from fms_app.progress import Progress
from fms_app.services.inventory.overview import Overview, flagged, overview, previous_round
from fms_app.services.records import Records, load_records


class OverviewScreen(Screen):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.result: Overview | None = None
        self._records: Records | None = None
        self._tube_id: int | None = None
        self._tube = 0
        self._strip: list[int] = []
        session.flagged.connect(self.invalidate)

        self.use_date, self.compare = QCheckBox(tr("As of")), QCheckBox(tr("Compare with"))
        self.as_of, self.earlier, self.filter = DateField(), DateField(), AssetFilter()
        fields = form()
        for box, field in ((self.use_date, self.as_of), (self.compare, self.earlier)):
            fields.addRow(box, field)
            field.setEnabled(False)
            box.toggled.connect(field.setEnabled)
            box.toggled.connect(self._recompute)
            field.dateChanged.connect(self._recompute)
        fields.addRow(tr("Only"), self.filter)
        self.filter.currentIndexChanged.connect(self._recompute)
        self.asset = AssetPanel(session)
        self.for_editors += [self.asset.inspection, self.asset.job, self.asset.remove]
        self.asset.moved.connect(self._mark_asset)
        self.inputs.addLayout(fields)
        self.inputs.addWidget(self.asset, 1)

        self.pie, self.strip, self.tables = ResultTabs(), ResultTabs(), ResultTabs()
        self.strip.picked.connect(self.asset.show_asset)
        self.strip.chart.describe = self._describe
        self.tables.picked.connect(self._show_tube)
        charts = QSplitter()
        charts.setChildrenCollapsible(False)
        charts.addWidget(self.pie)
        charts.addWidget(self.strip)
        charts.setSizes([330, 500])
        self.body.addWidget(charts)
        self.body.addWidget(self.tables)
        self.body.setSizes([310, 290])

    def reload(self) -> None:
        self._records = None
        self._recompute()

    def document(self) -> Document:
        assert self.result
        return condition.document(self.result, self._tube)

    def _recompute(self) -> None:
        database, selection, loaded = self.session.database, self.session.selection, self._records
        as_of = self.as_of.value() if self.use_date.isChecked() else None
        earlier = self.earlier.value() if self.compare.isChecked() else None
        wanted = self.filter.value()

        def work(_: Progress) -> tuple[Records, dict[str, list[str]], Overview, date | None]:
            records = loaded or load_records(database, selection)
            within, filters = narrowed(records, wanted)
            result = flagged(database, overview(within, as_of, earlier))
            result.ranking, within.source  # noqa: B018 - worked out here, off the GUI thread
            return records, filters, result, None if loaded else previous_round(records)

        self.compute(tr("Loading"), work, lambda found: self._show(*found))

    def _show(self, records: Records, filters: dict[str, list[str]], result: Overview, earlier: date | None) -> None:
        if earlier and not self.compare.isChecked():
            self.earlier.set_value(earlier)
        self._records, self.result = records, result
        self.filter.offer(filters)
        self.asset.setVisible(bool(result.records.assets))
        if not result.records.assets:
            self.show_empty()
            return
        self.show_result(result.records.name, condition.headline(result))
        self.pie.show_items([condition.pies(result)])
        ids = [tube.id for tube in result.records.tubes]
        self._show_tube(ids.index(self._tube_id) if self._tube_id in ids else result.ranking[0].place)

    def _show_tube(self, tube: int) -> None:
        assert self.result
        records, ranking = self.result.records, condition.ranking_table(self.result)
        self._tube, self._tube_id, self._strip = tube, records.tubes[tube].id, self.result.strip(tube)
        self.strip.chart.current = None
        self.strip.show_items([condition.strip(self.result, tube)])
        ranking = replace(ranking, marked=frozenset({list(ranking.keys).index(tube)}))
        self.tables.show_items([ranking, condition.grades_table(self.result)])
        self.asset.offer(records, [records.assets[place] for place in self._strip])

    def _mark_asset(self, place: int) -> None:
        self.strip.chart.current = place
        self.strip.chart.viewport().update()

    def _describe(self, place: int) -> str:
        assert self.result
        records, asset = self.result.records, self._strip[place]
        grades = [*wording.grade_names(records.kind.grades), tr("not graded")]
        name = tr("No. {number}", number=records.assets[asset].name)
        return tr("{name}: {text}", name=name, text=grades[self.result.now.grade[asset]])
