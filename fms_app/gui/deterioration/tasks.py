"""What the button of the Fit tab does for each task. These run off the GUI thread."""

from collections.abc import Callable
from dataclasses import dataclass

from fms_app.gui.deterioration.loaded import Loaded
from fms_app.presentation.content import Document
from fms_app.presentation.deterioration import comparisons
from fms_app.presentation.deterioration.fitting import run_fit
from fms_app.progress import Progress
from fms_app.services.deterioration.fitting.backtest import backtest, store_backtest
from fms_app.services.deterioration.fitting.chow import chow_test, store_chow
from fms_app.services.deterioration.fitting.observations import records_observations
from fms_app.services.models.named import NamedModel
from fms_app.services.settings.whole import Settings
from fms_app.services.workspace import Database


@dataclass(frozen=True)
class Shown:
    """`named` is the model that may be saved or used. `store` keeps a result that has no run yet."""

    document: Document
    named: NamedModel | None = None
    run_id: int | None = None
    store: Callable[[], int] | None = None


def _fit(database: Database, loaded: Loaded, settings: Settings, progress: Progress) -> Shown:
    result = run_fit(database, records_observations(loaded.records, settings), progress)
    return Shown(result.document, result.named(), result.run_id)


def _chow(database: Database, loaded: Loaded, settings: Settings, progress: Progress) -> Shown:
    result = chow_test(database, settings, progress)
    return Shown(comparisons.chow_document(result), run_id=store_chow(database, result))


def _backtest(database: Database, loaded: Loaded, settings: Settings, progress: Progress) -> Shown:
    result = backtest(records_observations(loaded.records, settings), loaded.library, progress)
    return Shown(comparisons.backtest_document(result), run_id=store_backtest(database, result))


RUNNERS = {"fit": _fit, "benchmark": _fit, "update": _fit, "chow": _chow, "backtest": _backtest}
