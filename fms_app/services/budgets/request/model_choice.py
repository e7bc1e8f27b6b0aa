"""The model that a request rests on: the office's own, else one fitted to the records, else the preset."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

from fms_app.errors import InputError
from fms_app.language import later, sentences, tr
from fms_app.progress import Progress, part
from fms_app.services import published
from fms_app.services.deterioration.fitting.backtest import beats_preset
from fms_app.services.deterioration.fitting.family_fit import Fit
from fms_app.services.deterioration.fitting.fits import FitReport, fit
from fms_app.services.models.library import Library, model_for
from fms_app.services.models.named import NamedModel
from fms_app.services.models.poor_fit import poor_fits
from fms_app.services.records import Records
from fms_app.services.runs import Json
from fms_app.services.selection import cases_by_tube
from fms_app.services.settings.sections.deterioration import FitSettings, ModelSettings
from fms_app.services.settings.sections.selection import Selection
from fms_app.services.settings.whole import Settings
from fms_app.store.database import Database

Reason = Literal[
    "given", "assigned", "unfitted", "forecasts-better", "contradicts", "no-preset", "as-good", "thin", "defects-only"
]
_FOR_REQUEST = "for_request"  # marks a saved fit that the user did not choose, which is made again once it is stale
_REASONS: dict[Reason, str] = {
    "given": later("The model is the one that was chosen for this request."),
    "assigned": later("The model is the one that the office has assigned to these tubes."),
    "unfitted": later("The model is the published preset, since no other has been assigned."),
    "forecasts-better": later(
        "The model is fitted to the records: it forecasts their last round better than the preset."
    ),
    "contradicts": later("The model is fitted to the records, since they contradict the preset."),
    "no-preset": later("The model is fitted to the records, since this kind of asset has no preset."),
    "as-good": later("The model is the published preset, which does as well on these records as a fit to them."),
    "thin": later("The model is the published preset, since the records are too thin to fit one."),
    "defects-only": later("The model is the published preset, since records of defects alone would mislead a fit."),
}


@dataclass(frozen=True, eq=False)
class ModelChoice:
    """Why the tubes have their models. `library` gives them those, with any new `fitted` model as if it were saved.

    `chosen_for` are the ids of the tubes that had none of the office's; the others, if any, keep theirs.
    """

    reason: Reason
    library: Library
    chosen_for: tuple[int, ...] = ()
    fitted: FitReport | None = None
    others: bool = False

    @property
    def named(self) -> NamedModel | None:
        """The new model, which adopting saves."""
        return self.library.models[-1] if self.fitted else None

    @property
    def text(self) -> str:
        """Which model it is, and why."""
        return sentences(tr(_REASONS[self.reason]), tr("Tubes that have a model of their own keep it.") * self.others)

    def to_json(self) -> Json:
        """The reason as a code and in words."""
        return {"fitted": bool(self.fitted), "reason": self.reason, "message": self.text}


def models_as_they_are(library: Library, records: Records, given: Settings) -> ModelChoice:
    """For a report, which fits nothing."""
    open_ = _left_open(records, given)
    own = [tube for tube in open_ if tube in library.assigned]
    return ModelChoice("given" if not open_ else "assigned" if own else "unfitted", library)


def choose_model(
    database: Database, library: Library, records: Records, given: Settings, progress: Progress
) -> ModelChoice:
    """Fit a model for the tubes that have none of the office's, and give it to them unless the preset will do."""
    if not (open_ := _left_open(records, given)):
        return ModelChoice("given", library)
    own = {tube: library.find(name) for tube, name in library.assigned.items()}
    own = {tube: named for tube, named in own.items() if not (named.stale and named.fit_details.get(_FOR_REQUEST))}
    if not (lacking := tuple(tube for tube in open_ if tube not in own)):
        reasons: set[Reason] = {own[tube].fit_details.get(_FOR_REQUEST) or "assigned" for tube in open_}
        return ModelChoice(reasons.pop() if len(reasons) == 1 else "assigned", library)
    library = replace(library, assigned={tube: named.name for tube, named in own.items()})
    reason, fitted = _judged(database, library, given, progress)
    choice = ModelChoice(reason, library, lacking, others=len(lacking) < len(records.tubes))
    if fitted is None:
        return choice
    name = tr("{name}, fitted on {date}", name=fitted.fit.observations.subject[:100], date=date.today())
    named = replace(fitted.named, name=name, fit_details=fitted.named.fit_details | {_FOR_REQUEST: reason})
    models = [*(each for each in library.models if each.name != name), named]
    library = Library(library.kind, models, library.assigned | dict.fromkeys(lacking, name))
    return replace(choice, library=library, fitted=fitted)


def _left_open(records: Records, given: Settings) -> list[int]:
    """The ids of the tubes whose model the settings do not give."""
    cases = cases_by_tube(given.tubes, records.tubes)
    stated = {tube.id: cases[tube.id].model if tube.id in cases else given.model for tube in records.tubes}
    return [tube for tube, model in stated.items() if model == given.model == ModelSettings()]


def _judged(
    database: Database, library: Library, given: Settings, progress: Progress
) -> tuple[Reason, FitReport | None]:
    has_preset = bool(published.default_model(library.kind.name))
    asked = given.fit.model_dump(exclude_unset=True, exclude={"table", "by", "bayes", "family"})
    # On all the office's records, so that one tunnel's request rests on the same model as the office's.
    office = Selection(office=given.selection.office, kind=given.selection.kind)
    try:
        found = fit(database, Settings(selection=office, fit=FitSettings(**asked)), part(progress, 0, 0.6))
        if not (isinstance(found, FitReport) and found.named.suits(library.kind)):
            return "thin", None
    except InputError:
        return "thin", None
    if not has_preset:
        return "no-preset", found
    if any(each.code == "defects-only" for each in found.fit.cautions):
        return "defects-only", None
    if found.fit.weaknesses:
        return "thin", None
    if beats_preset(found.fit, library, part(progress, 0.6, 1)):
        return "forecasts-better", found
    return ("contradicts", found) if _contradicts_preset(found.fit, library) else ("as-good", None)


def _contradicts_preset(found: Fit, library: Library) -> bool:
    """If the fit had to allow for faults in the records, only its life is a fair test."""
    assert found.observations.records
    preset = model_for(library, ModelSettings(name=library.name_for(None)), found.observations.records)
    if any(each.remedied for each in found.cautions) or preset.check is None:
        return not found.life().low <= preset.model.expected_life <= found.life().high
    return bool(poor_fits([preset.check]))
