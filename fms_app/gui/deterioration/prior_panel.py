"""What an update starts from."""

from typing import Any

from fms_app.gui.widgets.advanced import Advanced
from fms_app.gui.widgets.fields import Choice, NumberField
from fms_app.gui.widgets.labels import label, row
from fms_app.gui.widgets.panel import Panel
from fms_app.language import tr
from fms_app.presentation import wording
from fms_app.presentation.deterioration.updates import CONFIDENCES
from fms_app.services.models.library import Library

_LIFE = object()


class PriorPanel(Panel):
    def __init__(self) -> None:
        super().__init__(margin=0)
        self._fitted: set[str] = set()
        self.source = Choice([(tr("An expected life"), _LIFE)])
        self.confidence = Choice(tip=tr("How near the model's life is likely to be to the true one."))
        self.life = NumberField(tr("About"), 0.1, 1000)
        self.low, self.high = (NumberField(tr("Surely between"), 0.1, 1000) for _ in range(2))
        self.seed = NumberField(
            tr("Seed"), 0, 1e9, tr("The same seed gives the same result."), whole=True, grouped=False
        )
        for field, value in ((self.life, 25), (self.low, 15), (self.high, 40), (self.seed, 1)):
            field.set_value(value)
            field.setMinimumWidth(36)
        self.add_choice(tr("Start from"), self.source)
        self.add_choice(tr("Confidence"), self.confidence)
        self.add(self.life, tr("years"))
        self.form.addRow(label(self.low.name), row(self.low, label("–"), self.high))
        sampler = Panel(margin=0)
        sampler.add(self.seed)
        sampler.edited.connect(self.edited)
        self.advanced = Advanced(sampler)
        self.form.addRow(self.advanced)
        self.source.currentIndexChanged.connect(self._arrange)

    def offer(self, library: Library) -> None:
        suited = [each for each in library.models if each.suits(library.kind)]
        self._fitted = {each.name for each in suited if each.posterior}
        models = [(wording.model_name(each), each.name) for each in suited]
        self.source.fill([(tr("An expected life"), _LIFE), *models, (tr("Nothing (vague)"), None)])
        self._arrange()

    def values(self) -> dict[str, Any]:
        if (source := self.source.value()) is _LIFE:
            return {"life": self.life.value(), "life_range": [self.low.value(), self.high.value()]}
        return {"model": source, "confidence": self.confidence.value()} if source else {}

    def _arrange(self) -> None:
        source = self.source.value()
        own = [(tr("The fit's own"), None)] if source in self._fitted else []
        self.confidence.fill([*own, *((tr(text), level) for level, text in CONFIDENCES.items())])
        self.confidence.set_value(None if own else "medium")
        for place, shown in enumerate((isinstance(source, str), source is _LIFE, source is _LIFE), start=1):
            self.form.setRowVisible(place, shown)
