"""Running a stored analysis again from its settings. It is stored as a new run, and adopts and saves nothing."""

from collections.abc import Callable
from typing import Any

from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.presentation import archive
from fms_app.presentation.budgets import report as report_view
from fms_app.presentation.budgets import simulation as simulation_view
from fms_app.presentation.content import Document
from fms_app.presentation.deterioration import comparisons, fitting, forecasts
from fms_app.presentation.deterioration import remaining_life as outlook_view
from fms_app.presentation.policies import lamps as lamps_view
from fms_app.presentation.policies import luminaires as optimisation_view
from fms_app.presentation.policies import network as network_view
from fms_app.presentation.policies import repair_rules as rules_view
from fms_app.presentation.policies import schedule as schedule_view
from fms_app.progress import Progress
from fms_app.services.admin.history import Run
from fms_app.services.budgets import simulation
from fms_app.services.budgets.report import make_report
from fms_app.services.budgets.starts import load_setup
from fms_app.services.deterioration import forecasting
from fms_app.services.deterioration import remaining_life as outlook
from fms_app.services.deterioration.fitting import backtest, chow
from fms_app.services.deterioration.fitting.fits import fit
from fms_app.services.policies import adoption, lamps, network, repair_rules, schedule
from fms_app.services.policies import luminaires as optimisation
from fms_app.services.policies.lamps_due import lamps_due
from fms_app.services.policies.schedule_inputs import load_schedule_basis
from fms_app.services.records import load_records
from fms_app.services.runs import store_run
from fms_app.services.settings.files import parse_settings
from fms_app.services.settings.whole import Settings
from fms_app.services.workspace import Database

Made = tuple[Document, dict[str, Any]]


def _forecast(database: Database, settings: Settings, _: Progress) -> Made:
    store_run(database, (result := forecasting.forecast(database, settings)).record())
    return forecasts.document(result), result.to_json()


def _outlook(database: Database, settings: Settings, progress: Progress) -> Made:
    result = outlook.outlook(database, load_records(database, settings.selection), settings, progress=progress)
    outlook.store_outlook(database, result)
    return outlook_view.document(result), result.to_json()


def _fit(database: Database, settings: Settings, progress: Progress) -> Made:
    store_run(database, (result := fit(database, settings, progress)).record())
    return fitting.document(result), result.to_json()


def _chow(database: Database, settings: Settings, progress: Progress) -> Made:
    store_run(database, (result := chow.chow_test(database, settings, progress)).record())
    return comparisons.chow_document(result), result.to_json()


def _backtest(database: Database, settings: Settings, progress: Progress) -> Made:
    store_run(database, (result := backtest.backtest(database, settings, progress)).record())
    return comparisons.backtest_document(result), result.to_json()


def _luminaires(database: Database, settings: Settings, progress: Progress) -> Made:
    result = optimisation.optimise(optimisation.load_basis(database, settings), settings, progress)
    adoption.store_optimisation(database, result := optimisation.with_doubt(result, progress))
    return optimisation_view.document(result, result.overall.place), result.to_json()


def _lamps(database: Database, settings: Settings, progress: Progress) -> Made:
    lamps.store_lamps(
        database, result := lamps.optimise_lamps(lamps.load_lamp_basis(database, settings), settings, progress)
    )
    return lamps_view.document(result, result.overall.best, lamps_due(result)), result.to_json()


def _schedule(database: Database, settings: Settings, progress: Progress) -> Made:
    result = schedule.optimise_schedule(load_schedule_basis(database, settings), settings, progress)
    schedule.store_schedule(database, result)
    return schedule_view.document(result), result.to_json()


def _repairs(database: Database, settings: Settings, _: Progress) -> Made:
    result = repair_rules.best_rules(repair_rules.load_rules_basis(database, settings.selection), settings)
    repair_rules.store_rules(database, result)
    return rules_view.document(result), result.to_json()


def _network(database: Database, settings: Settings, progress: Progress) -> Made:
    result = network.share_budget(optimisation.load_basis(database, settings), settings, progress)
    network.store_network(
        database, result := network.simulated(database, result, progress) if settings.network.simulate else result
    )
    return network_view.document(result), result.to_json()


def _simulate(database: Database, settings: Settings, progress: Progress) -> Made:
    simulation.store_simulation(database, result := simulation.run_simulation(load_setup(database, settings), progress))
    return simulation_view.document(result), result.to_json()


def _report(database: Database, settings: Settings, progress: Progress) -> Made:
    simulation.store_simulation(database, (result := make_report(database, settings, progress)).simulation, "report")
    return report_view.document(result), result.to_json()


_OPTIMISERS = {
    "luminaires": _luminaires,
    "lamps": _lamps,
    "schedule": _schedule,
    "repairs": _repairs,
    "network": _network,
}
# By the action of a run.
ANALYSES: dict[str, Callable[[Database, Settings, Progress], Made]] = {
    **{f"{verb} {name}": run for name, run in _OPTIMISERS.items() for verb in ("optimise", "adopt")},
    **dict.fromkeys(("fit", "benchmark", "update"), _fit),
    "forecast": _forecast,
    "outlook": _outlook,
    "compare chow": _chow,
    "compare backtest": _backtest,
    "simulate": _simulate,
    "report": _report,
}


def run_again(database: Database, run: Run, progress: Progress) -> Made:
    if run.action not in ANALYSES:
        raise InputError(tr("Run {run} is a change, not an analysis, so it cannot be run again.", run=run.id))
    made = ANALYSES[run.action](database, parse_settings(run.settings), progress)
    archive.keep(database, made[0])
    return made
