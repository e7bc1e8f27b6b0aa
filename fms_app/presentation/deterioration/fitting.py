"""Running whichever kind of fit the settings ask for, with its document."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from fms_app.presentation.content import Document
from fms_app.presentation.deterioration import benchmark as benchmark_view
from fms_app.presentation.deterioration import fits, updates
from fms_app.progress import Progress
from fms_app.services.deterioration.fitting.benchmark import benchmark, store_benchmark
from fms_app.services.deterioration.fitting.observations import Observations
from fms_app.services.deterioration.fitting.study import store_study, study
from fms_app.services.deterioration.fitting.updating import store_update, update
from fms_app.services.models.library import load_library
from fms_app.services.models.named import NamedModel
from fms_app.services.workspace import Database


@dataclass(frozen=True)
class Fitted:
    """`named` is only made on demand, since a table in hours may have lives that no model can hold."""

    document: Document
    values: dict[str, Any]
    named: Callable[[], NamedModel]
    run_id: int


def run_fit(database: Database, observations: Observations, progress: Progress) -> Fitted:
    settings = observations.settings
    if settings.fit.bayes or settings.prior.informs:
        new = update(observations, load_library(database, settings.selection.kind), progress)
        return Fitted(updates.document(new), new.to_json(), lambda: new.named, store_update(database, new))
    if settings.fit.by:
        mixed = benchmark(observations, progress)
        return Fitted(
            benchmark_view.document(mixed), mixed.to_json(), lambda: mixed.named, store_benchmark(database, mixed)
        )
    found = study(observations, progress)
    advice = {"recommendation": fits.recommendation(found.ranking)} if found.ranking else {}
    return Fitted(fits.document(found), found.to_json() | advice, lambda: found.fit.named, store_study(database, found))
