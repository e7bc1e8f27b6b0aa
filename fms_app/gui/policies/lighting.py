"""What the two tabs share: panels of inputs, a result that follows them, Save inputs and Adopt."""

from collections.abc import Sequence

from PySide6.QtWidgets import QTabWidget, QWidget

from fms_app.gui.common.document_screen import DocumentScreen
from fms_app.gui.common.session import Session
from fms_app.gui.policies.lighting_panels import KeyedPanel, Sections, joined
from fms_app.gui.widgets import dialogs
from fms_app.gui.widgets.labels import button, row
from fms_app.language import tr
from fms_app.services.policies.places import Place


class LightingScreen(DocumentScreen):
    def __init__(self, session: Session, top: QWidget, panels: dict[str, KeyedPanel]) -> None:
        super().__init__(session)
        self.panels = [*([top] if isinstance(top, KeyedPanel) else []), *panels.values()]
        self.fields = {key: field for panel in self.panels for key, field in panel.fields.items()}
        self._places: Sequence[Place] = ()
        self.tabs = QTabWidget()
        for title, panel in panels.items():
            self.tabs.addTab(panel, title)
        for panel in self.panels:
            panel.edited.connect(self.optimise)
        self.save = button(
            tr("Save inputs"), self.save_inputs, tip=tr("Keep these as the office's prices and settings.")
        )
        self.revert = button(tr("Revert"), self.revert_inputs, tip=tr("Go back to the saved prices and settings."))
        self.adopt = button("", self.adopt_shown, main=True)
        self.for_editors += [self.save, self.adopt]
        self.inputs.addWidget(top)
        self.inputs.addWidget(self.tabs)
        self.inputs.addLayout(row(self.save, self.revert))
        self.inputs.addStretch()
        self.inputs.addWidget(self.adopt)
        self.settled.connect(self._update_buttons)
        self._update_buttons()

    def optimise(self) -> None:
        raise NotImplementedError

    def save_inputs(self) -> None:
        raise NotImplementedError

    def revert_inputs(self) -> None:
        raise NotImplementedError

    def adopt_shown(self) -> None:
        raise NotImplementedError

    def typed(self) -> Sections:
        return joined(*(panel.values() for panel in self.panels))

    def may_adopt(self, missed: bool, held: int) -> bool:
        """Asks first if the policy has `missed` the limit, or would overwrite those `held` by several tubes."""
        if missed:
            return dialogs.confirm(self, tr("This policy is not within the limit. Adopt it all the same?"))
        question = tr("Tubes that already have a policy: {count}. Replace theirs?", count=held)
        return len(self._places) == 1 or not held or dialogs.confirm(self, question)

    def show_places(self, places: Sequence[Place]) -> None:
        """A tube's own figures do not outlive its selection."""
        for key, field in self.fields.items():
            if key.startswith(("tube.", "schedule.")):
                field.setEnabled(len(places) == 1)
                if places != self._places:
                    field.set_value(None)  # type: ignore[arg-type]
        self._places = places

    def _update_buttons(self) -> None:
        self.adopt.setText(tr("Adopt the best for each tube") if len(self._places) > 1 else tr("Adopt this policy"))
        for each in (self.adopt, self.save):
            each.setEnabled(self.ready)
