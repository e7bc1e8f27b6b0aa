"""Three questions on how the records were kept, with the likely answers filled in."""

from datetime import date

from PySide6.QtWidgets import QWidget

from fms_app.errors import InputError
from fms_app.gui.widgets.dialogs import FormDialog
from fms_app.gui.widgets.fields import Choice, DayField
from fms_app.gui.widgets.labels import label
from fms_app.language import tr
from fms_app.services.deterioration.fitting.signs import Signs
from fms_app.services.settings.files import checked
from fms_app.services.settings.whole import Settings


class KeepingDialog(FormDialog):
    """It starts from the office's `answers`, or else from the `signs`. An answer may be left to the records."""

    def __init__(self, parent: QWidget, answers: Settings | None, signs: Signs, grade_count: int) -> None:
        super().__init__(parent, tr("How were the records kept?"))
        self.setMinimumWidth(560)
        self.answers, open_ = answers or _likely(signs, grade_count), tr("Not sure: go by the records")
        self.lost = Choice([(tr("Yes"), False), (tr("No, not up to some day"), True), (open_, None)])
        self.day = DayField(tr("Lost up to"), "")
        self.work = Choice(
            [
                (tr("Yes"), (True, False)),
                (tr("No"), (False, False)),
                (tr("No; treat jumps from the worst grade as replacements"), (grade_count == 2, True)),
                (open_, None),
            ]
        )
        self.errors = Choice([(tr("No"), False), (tr("Yes"), True), (open_, None)])
        nothing = tr("The records show no sign of this.")
        self._ask(
            tr("When an asset was replaced, were the old one's records kept?"),
            tr("{count:,} assets went in late with no record of what they replaced.", count=signs.late)
            if signs.late
            else tr("The records show no sign that any were lost."),
            self.lost,
        )
        self.form.addRow(label(self.day.name), self.day)
        jumps = tr("Grades jump back {count:,.0f} times with no recorded work.", count=signs.by_work)
        unseen = (
            tr("With one inspection of each asset, the records cannot show this.")
            if signs.one_round
            else tr("The records show no sign that any is missing.")
        )
        self._ask(tr("Is all the work since installation on record?"), jumps if signs.by_work else unseen, self.work)
        if grade_count > 2:
            steps = tr("Grades improve by one step {count:,.0f} times.", count=signs.by_error)
            self._ask(
                tr("Might inspectors be a step out in grading?"), steps if signs.by_error else nothing, self.errors
            )
        self.form.addRow(
            label(tr("The answers are remembered for the office, and used by every fit in this window."), "hint")
        )

        given = self.answers.fit
        self.lost.set_value(given.cleared and True)
        self.day.set_value(given.cleared or signs.cleared)
        said = "installation" in given.model_fields_set
        self.work.set_value((given.installation, given.replaced_when_found) if said else None)
        self.errors.set_value(given.grading_error)
        self.lost.currentIndexChanged.connect(self._arrange)
        self._arrange()

    def check(self) -> None:
        day = self.day.value() if self.lost.value() else self.lost.value()
        if self.lost.value() and not (day and day <= date.today()):
            raise InputError(tr("Give the last day on which a replaced asset's records were lost."))
        work = dict(zip(("installation", "replaced_when_found"), self.work.value() or (), strict=False))
        answers = {"cleared": day, "grading_error": self.errors.value(), **work}
        self.answers = checked({"fit": {key: value for key, value in answers.items() if value is not None}})

    def _ask(self, question: str, evidence: str, choice: Choice) -> None:
        for widget in (label(question, "heading"), label(evidence, "hint"), choice):
            self.form.addRow(widget)

    def _arrange(self) -> None:
        self.form.setRowVisible(self.day, bool(self.lost.value()))


def _likely(signs: Signs, grade_count: int) -> Settings:
    """With no sign, an answer is left to the records, so that a later import can still raise one."""
    likely: dict[str, object] = {"cleared": signs.cleared}
    if signs.by_work:
        likely |= {"installation": grade_count == 2, "replaced_when_found": grade_count == 2}
    elif signs.by_error:
        likely["grading_error"] = True
    return checked({"fit": likely})
