"""What the two tabs share: panels of inputs, a result that follows them, Save inputs and Adopt."""

from typing import Any

from PySide6.QtWidgets import QTabWidget

from fms_app.gui.common.session import Session
from fms_app.gui.policies.policy_screen import PolicyScreen
from fms_app.gui.widgets.keyed_panel import KeyedPanel, joined
from fms_app.gui.widgets.labels import button, row
from fms_app.gui.widgets.panel import Panel
from fms_app.language import tr
from fms_app.registry.analysis import Analysis
from fms_app.services.tubes.tube import Tube

_LENGTH = "tube.length_m"


class LightingScreen(PolicyScreen):
    saves_inputs = True

    def __init__(self, session: Session, analysis: Analysis, top: Panel, panels: dict[str, KeyedPanel]) -> None:
        super().__init__(session, analysis)
        self.panels = [*([top] if isinstance(top, KeyedPanel) else []), *panels.values()]
        self.fields = {key: field for panel in self.panels for key, field in panel.fields.items()}
        self.tabs = QTabWidget()
        for title, panel in panels.items():
            self.tabs.addTab(panel, title)
        for panel in self.panels:
            panel.edited.connect(self.run)
        self.save = button(
            tr("Save inputs"), self.save_inputs, tip=tr("Keep these as the office's prices and settings.")
        )
        self.undo = button(tr("Revert"), self.revert, tip=tr("Go back to the saved prices and settings."))
        self.adopt = button("", self.adopt_shown, main=True)
        self.for_editors += [self.save, self.adopt]
        self.inputs.insertWidget(0, top)
        self.inputs.insertWidget(2, self.tabs)
        self.inputs.insertLayout(3, row(self.save, self.undo))
        self.inputs.insertWidget(4, self.unsaved_figures)
        self._of_tube = {key: field for key, field in self.fields.items() if key.startswith(("tube.", "schedule."))}
        length = {"length_m": self._of_tube[_LENGTH]} if _LENGTH in self._of_tube else {}
        self.keep_for_each_tube(length, {key: field for key, field in self._of_tube.items() if key != _LENGTH})
        self.inputs.addWidget(self.adopt)
        self.enable_when_ready(self.adopt, self.save)
        self.fill_tube([])

    def adopt_shown(self) -> None:
        raise NotImplementedError

    def typed(self) -> dict[str, Any]:
        return joined(*(panel.values() for panel in self.panels))

    def fill_tube(self, tubes: list[Tube]) -> None:
        self.adopt.setText(tr("Adopt the best for each tube") if len(tubes) > 1 else tr("Adopt this policy"))
        for field in self._of_tube.values():
            field.setEnabled(len(tubes) == 1)
