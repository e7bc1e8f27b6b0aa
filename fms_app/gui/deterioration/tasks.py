"""What the button of the Fit tab does for each task. These run off the GUI thread."""

from collections.abc import Callable
from dataclasses import dataclass

from fms_app.gui.deterioration.loaded import Loaded
from fms_app.presentation.content import Document
from fms_app.presentation.deterioration import comparisons, fitting
from fms_app.progress import Progress
from fms_app.services.deterioration.fitting.backtest import backtest
from fms_app.services.deterioration.fitting.chow import chow_test
from fms_app.services.deterioration.fitting.fits import fit
from fms_app.services.models.named import NamedModel
from fms_app.services.runs import store_run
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
    run_id = store_run(database, (result := fit(database, settings, progress)).record())
    return Shown(fitting.document(result), result.named, run_id)


def _chow(database: Database, loaded: Loaded, settings: Settings, progress: Progress) -> Shown:
    result = chow_test(database, settings, progress)
    return Shown(comparisons.chow_document(result), run_id=store_run(database, result.record()))


def _backtest(database: Database, loaded: Loaded, settings: Settings, progress: Progress) -> Shown:
    result = backtest(database, settings, progress)
    return Shown(comparisons.backtest_document(result), run_id=store_run(database, result.record()))


RUNNERS = {"fit": _fit, "benchmark": _fit, "update": _fit, "chow": _chow, "backtest": _backtest}
