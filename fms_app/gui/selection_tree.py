"""The tree of office, route, tunnel and tube that sets the selection for every screen."""

from collections import Counter

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QHeaderView, QLineEdit, QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

from fms_app.gui.common.session import Session
from fms_app.gui.widgets.fields import Choice
from fms_app.gui.widgets.labels import tooltip
from fms_app.gui.widgets.theme import shade
from fms_app.language import tr
from fms_app.names import name_key
from fms_app.presentation import wording
from fms_app.presentation.wording import without_flags
from fms_app.services.selection import Contents, contents, direction_name
from fms_app.services.settings.sections.selection import Selection

_LEVELS = ("office", "route", "facility", "direction")
Path = tuple[str, ...]


class SelectionTree(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._contents = Contents([], [], {}, [])
        self.items: dict[Path, QTreeWidgetItem] = {}
        self._changed = False
        self.groups: dict[str, QTreeWidgetItem] = {}
        self.kind = Choice(tip=tr("The kind of asset that every screen shows."))
        self.kind.currentIndexChanged.connect(self._rebuild)
        self.search = QLineEdit()
        self.search.setPlaceholderText(tr("Find a tunnel"))
        self.search.setClearButtonEnabled(True)
        self.search.textChanged.connect(self._narrow)
        self.tree = QTreeWidget()
        self.tree.setColumnCount(2)
        self.tree.setHeaderHidden(True)
        self.tree.setIndentation(11)
        self.tree.setRootIsDecorated(False)
        self.tree.setUniformRowHeights(True)
        self.tree.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.tree.header().setStretchLastSection(False)
        self.tree.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.tree.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.tree.currentItemChanged.connect(self._select)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        for widget in (self.kind, self.search, self.tree):
            layout.addWidget(widget)
        session.records_changed.connect(self._records_changed)
        session.changed.connect(self._follow)

    def _records_changed(self) -> None:
        """What was selected may be gone, so the screens are only told once the tree has been made again."""
        self._changed = True
        self.reload()

    def reload(self) -> None:
        session = self._session
        failed = lambda error: session.said.emit(without_flags(str(error)))  # noqa: E731
        session.jobs.start(self, tr("Loading"), lambda _: contents(session.database), self._loaded, failed)

    def _loaded(self, found: Contents) -> None:
        had_assets, self._contents = any(self._contents.assets.values()), found
        filled = [kind.name for kind in found.kinds if found.assets[kind.name]]
        kinds = list(dict.fromkeys([*filled, *(kind.name for kind in found.kinds)]))
        # The first records of a new database choose the kind.
        wanted = self._session.selection.kind
        wanted = filled[0] if filled and not had_assets and wanted not in filled else wanted
        self.kind.fill((wording.kind_name(kind), kind) for kind in kinds)
        self.kind.set_value(wanted)
        before = self._session.selection
        self._rebuild()
        if self._changed and self._session.selection == before:
            self._session.changed.emit()
        self._changed = False

    def choose_kind(self, kind: str) -> None:
        if kind != self.kind.value():
            self.kind.set_value(kind)
            self._rebuild()

    def _rebuild(self) -> None:
        counts, totals = self._contents.assets[self.kind.value()], Counter[Path]()
        # A tube with no assets of any kind is listed too, so that it can be given some.
        bare = [t.id for t in self._contents.tubes if not any(t.id in each for each in self._contents.assets.values())]
        counts, tubes = counts | dict.fromkeys(bare, 0), Counter[Path]()
        for tube in self._contents.tubes:
            path = tuple(getattr(tube, level) for level in _LEVELS)
            for depth in range(len(path) + 1) if tube.id in counts else ():
                totals[path[:depth]] += counts[tube.id]
                tubes[path[:depth]] += 1
        with QSignalBlocker(self.tree):
            self.tree.clear()
            self.items = {(): self._item(self.tree.invisibleRootItem(), tr("All tunnels"), (), totals[()])}
            for path, total in totals.items():
                if path:
                    self._add(path, total, only_child=tubes[path[:-1]] == 1)
            self._add_groups(counts)
        self._follow()
        self._narrow()
        self._select()

    def _add_groups(self, counts: dict[int, int]) -> None:
        self.groups = {}
        if self._contents.groups:
            heading = QTreeWidgetItem([tr("Groups")])
            heading.setFlags(Qt.ItemFlag.ItemIsEnabled)
            self.tree.insertTopLevelItem(0, heading)
            for group in self._contents.groups:
                item = self.groups[group.name] = self._item(
                    heading, group.name, (), sum(counts.get(each, 0) for each in group.tube_ids)
                )
                item.setData(0, Qt.ItemDataRole.UserRole, group.name)
            heading.setExpanded(True)

    def _follow(self) -> None:
        selection = self._session.selection
        item = self.groups.get(selection.group) if selection.group else self.items.get(tuple(selection.places.values()))
        with QSignalBlocker(self.tree):
            if shown := item or self.items.get(()):
                self.tree.setCurrentItem(shown)

    def _add(self, path: Path, total: int, only_child: bool) -> None:
        parent, name, is_tube = self.items[path[:-1]], path[-1], len(path) == len(_LEVELS)
        # A level that the files do not name, and a tunnel's only tube, get no row of their own.
        if (is_tube and only_child) or (not name and not is_tube):
            self.items[path] = parent
        else:
            self.items[path] = self._item(parent, (direction_name(name) or "–") if is_tube else name, path, total)
            parent.setExpanded(not is_tube)

    def _item(self, parent: QTreeWidgetItem, name: str, path: Path, total: int) -> QTreeWidgetItem:
        item = QTreeWidgetItem(parent, [name, f"{total:,}"])
        item.setData(0, Qt.ItemDataRole.UserRole, list(path))
        item.setToolTip(0, tooltip(name))
        item.setToolTip(1, tooltip(wording.counted(total, self.kind.value())))
        item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        item.setForeground(1, QColor(shade("muted")))
        return item

    def _narrow(self) -> None:
        wanted = name_key(self.search.text())
        found = [path for path in self.items if any(wanted in name_key(name) for name in path[:3])]
        shown = {id(self.items[path[:depth]]) for path in found for depth in range(len(path) + 1)}
        for path, item in self.items.items():
            item.setHidden(bool(path) and id(item) not in shown and item is not self.items[()])

    def _select(self) -> None:
        if (item := self.tree.currentItem()) and item.flags() & Qt.ItemFlag.ItemIsSelectable:
            path = item.data(0, Qt.ItemDataRole.UserRole) or ()
            places = {"group": path} if isinstance(path, str) else dict(zip(_LEVELS, path, strict=False))
            self._session.select(Selection.model_validate({"kind": self.kind.value(), **places}))
        else:  # the heading of the groups
            QTimer.singleShot(0, self, self._follow)
