"""The screen: the groups on the left, and the selected one's tubes on the right."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QListWidget, QMenu, QPushButton

from fms_app.errors import InputError
from fms_app.gui.common.screen import Screen
from fms_app.gui.common.session import Session
from fms_app.gui.policies.grouping_dialogs import DatesDialog, TubesDialog
from fms_app.gui.policies.panels import preventive_box
from fms_app.gui.widgets import dialogs
from fms_app.gui.widgets.fields import NumberField
from fms_app.gui.widgets.labels import button, form, label, row
from fms_app.gui.widgets.results import ResultTabs
from fms_app.language import later, tr
from fms_app.presentation.content import Document, Facts
from fms_app.presentation.inventory import groups as view
from fms_app.presentation.policies import instructions
from fms_app.presentation.policies.luminaires import adoption_text
from fms_app.services.inventory import groups
from fms_app.services.inventory.groups import Division, Group
from fms_app.services.policies.adoption import adopt_where_lacking
from fms_app.services.policies.luminaires import STARTING_RISK_LIMIT
from fms_app.services.prices import load_prices
from fms_app.services.selection import Contents, contents
from fms_app.services.settings.files import checked
from fms_app.services.settings.sections.selection import Selection
from fms_app.services.settings.whole import Settings
from fms_app.services.tubes.pins import fix_dates
from fms_app.services.tubes.selected import Selected, load_tubes

_DIVISIONS: dict[Division, str] = {
    "office": later("By office"),
    "route": later("By route"),
    "length": later("By length"),
}


class GroupingScreen(Screen):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.members: Selected | None = None
        self._contents = Contents([], [], {}, [])
        self._keep_selected: list[int] = []

        self.groups = QListWidget()
        self.groups.currentRowChanged.connect(self._select)
        self.new, self.divide = button(tr("New…"), self.start_group), QPushButton(tr("Make groups"))
        menu = QMenu(self.divide)
        for by, name in _DIVISIONS.items():
            menu.addAction(tr(name), partial(self.divide_by, by))
        self.divide.setMenu(menu)
        self.rename, self.delete = button(tr("Rename…"), self._rename), button(tr("Delete…"), self._delete)
        self.group_up, self.group_down = (
            button("↑", lambda: self._move_group(-1), tip=tr("Move up")),
            button("↓", lambda: self._move_group(1), tip=tr("Move down")),
        )
        for each in (self.group_up, self.group_down):
            each.setFixedWidth(32)
        self.risk = NumberField(tr("Risk limit"), 0, 100, scale=0.01)
        self.risk.set_value(STARTING_RISK_LIMIT)
        self.adopt = button(
            tr("Adopt where there is no policy"),
            self._adopt,
            True,
            tr("Each gets its cheapest policy within the risk limit."),
        )
        limit = form()
        self.risk.add_to(limit, "%")
        self.preventive = preventive_box()
        limit.addRow(self.preventive)
        self.inputs.addWidget(label(tr("A group is a list of tubes that share one budget."), "hint"))
        self.inputs.addLayout(row(self.new, self.divide))
        self.inputs.addWidget(self.groups, 1)
        self.inputs.addLayout(row(self.rename, self.delete, self.group_up, self.group_down))
        self.inputs.addSpacing(12)
        self.inputs.addLayout(limit)
        self.inputs.addWidget(self.adopt)

        self.tables = ResultTabs()
        self.tables.table.selectionModel().selectionChanged.connect(self._update_buttons)
        self.add, self.remove = button(tr("Add tubes…"), self.start_adding), button(tr("Take out"), self._remove)
        self.up, self.down = (
            button(tr("Move up"), lambda: self._move_tubes(-1)),
            button(tr("Move down"), lambda: self._move_tubes(1)),
        )
        self.dates = button(tr("Next dates…"), self.start_dates)
        self.for_editors += [self.new, self.divide, self.rename, self.delete, self.group_up, self.group_down]
        self.for_editors += [self.adopt, self.add, self.remove, self.up, self.down, self.dates]
        self.body.addWidget(self.tables)
        self.results.addLayout(row(self.add, self.remove, self.up, self.down, self.dates, None))
        self.settled.connect(self._update_buttons)

    def reload(self) -> None:
        database, settings = self.session.database, checked({"selection": self.session.selection})
        self.compute(
            tr("Loading"),
            lambda _: (
                contents(database),
                members := load_tubes(database, settings)[0],
                instructions.adopted_facts(members),
                load_prices(database, settings.selection.kind),
            ),
            lambda found: self._show(*found),
        )

    def document(self) -> Document:
        assert self.members
        return view.document(self.members)

    def start_group(self) -> TubesDialog:
        assert self.members
        ticked = {each.id for each in self.members.places}
        dialog = TubesDialog(
            self,
            tr("New group"),
            self._contents.tubes,
            ticked,
            "" if self._group else tr("{name} group", name=self.members.name),
        )
        dialog.accepted.connect(
            lambda: self._change(
                partial(groups.create_group, self.session.database, dialog.name.text(), dialog.chosen())
            )
        )
        dialog.open()
        return dialog

    def start_adding(self) -> TubesDialog:
        assert self._group
        group = self._group
        dialog = TubesDialog(
            self, tr("Add tubes"), [t for t in self._contents.tubes if t.id not in group.tube_ids], set(), None
        )
        dialog.accepted.connect(
            lambda: self._change(partial(groups.add_tubes, self.session.database, group.name, dialog.chosen()))
        )
        dialog.open()
        return dialog

    def start_dates(self) -> DatesDialog:
        assert self.members
        chosen = self._keep_selected = self.tables.table.selected_keys()
        dialog = DatesDialog(self, next((tube.adopted for tube in self.members.tubes if tube.id == chosen[0]), None))
        where = (self.session.database, self.session.selection.kind, chosen)
        dialog.accepted.connect(
            lambda: self.session.write(partial(fix_dates, *where, *dialog.years()), lambda _: tr("The dates were set."))
        )
        dialog.open()
        return dialog

    def divide_by(self, by: Division) -> None:
        database = self.session.database
        self._change(lambda: groups.divide(database, by, Selection())[0])

    @property
    def _group(self) -> Group | None:
        return next((group for group in self._contents.groups if group.name == self.session.selection.group), None)

    def _show(self, found: Contents, members: Selected, crews: Facts, stored: Settings) -> None:
        first = self.members is None
        self._contents, self.members = found, members
        with QSignalBlocker(self.groups):
            self.groups.clear()
            self.groups.addItems(
                [tr("{name} ({detail})", name=each.name, detail=len(each.tube_ids)) for each in found.groups]
            )
            self.groups.setCurrentRow(found.groups.index(self._group) if self._group else -1)
        if first and stored.search.risk_limit is not None:
            self.risk.set_value(stored.search.risk_limit)
        if not found.tubes:
            self.show_empty()
            return
        self.tables.show_items([view.members_table(members), *([crews] if crews.items else [])])
        self.tables.table.select_keys(self._keep_selected)
        self._keep_selected = []
        hint = (
            []
            if self._group
            else [tr("This selection is not a group. Press New… to make one that you can put in order.")]
        )
        self.show_result(members.name, view.headline(members), hint)

    def _update_buttons(self) -> None:
        chosen, grouped = self.ready and bool(self.tables.table.selected_keys()), self.ready and self._group is not None
        for each in (self.new, self.divide):
            each.setEnabled(self.ready)
        for each in (self.rename, self.delete, self.group_up, self.group_down, self.add):
            each.setEnabled(grouped)
        for each in (self.remove, self.up, self.down):
            each.setEnabled(grouped and chosen)
        self.dates.setEnabled(chosen)
        self.adopt.setEnabled(self.ready and bool(self.members and self.members.lacking))

    def _select(self, place: int) -> None:
        if place >= 0:
            self.session.select(Selection(kind=self.session.selection.kind, group=self._contents.groups[place].name))

    def _change(self, work: Callable[[], Group | None]) -> None:
        """`work` returns the group to show afterwards."""

        def done(group: Group | None) -> str:
            self.session.selection = Selection(kind=self.session.selection.kind, group=group and group.name)
            self.set_ready(False)
            self.session.records_changed.emit()
            return ""

        self.session.write(work, done, changes=False)

    def _rename(self) -> None:
        assert self._group
        if name := dialogs.ask_name(self, tr("Rename the group"), tr("Name"), self._group.name):
            self._change(partial(groups.rename_group, self.session.database, self._group.name, name))

    def _delete(self) -> None:
        assert self._group
        if dialogs.confirm(
            self, tr("Delete the group {name!r}? Its tubes and their policies stay.", name=self._group.name)
        ):
            self._change(partial(groups.delete_group, self.session.database, self._group.name))

    def _move_group(self, step: int) -> None:
        assert self._group
        self._change(
            partial(groups.move_group, self.session.database, self._group.name, self.groups.currentRow() + 1 + step)
        )

    def _remove(self) -> None:
        assert self._group
        self._change(
            partial(groups.remove_tubes, self.session.database, self._group.name, self.tables.table.selected_keys())
        )

    def _move_tubes(self, step: int) -> None:
        assert self._group
        chosen = self._keep_selected = self.tables.table.selected_keys()
        position = min(map(self._group.tube_ids.index, chosen)) + 1 + step
        self._change(partial(groups.move_tubes, self.session.database, self._group.name, chosen, position))

    def _adopt(self) -> None:
        try:
            search = {"risk_limit": self.risk.value(), "preventive": self.preventive.isChecked()}
            settings = checked({"selection": self.session.selection, "search": search})
        except InputError as error:
            dialogs.complain(self, str(error))
            return
        self.session.write(partial(adopt_where_lacking, self.session.database, settings), adoption_text)
