"""The whole job, done on the made-up office in a folder of its own."""

import csv
from dataclasses import dataclass
from pathlib import Path

from fms_app.errors import InputError
from fms_app.files import replacing
from fms_app.language import current_language, tr
from fms_app.services.budgets.five_year import draft_plan, save_plan
from fms_app.services.budgets.plans import Terms, load_plan
from fms_app.services.budgets.report import Report, make_report
from fms_app.services.demo import lamps, office
from fms_app.services.deterioration.fitting.fits import FitReport, fit
from fms_app.services.deterioration.saved_models import save_model
from fms_app.services.inventory.groups import divide
from fms_app.services.inventory.imports.importer import ImportOptions, import_files
from fms_app.services.inventory.overview import Overview
from fms_app.services.policies.adoption import adopt_luminaires
from fms_app.services.policies.lamps import adopt_lamps, optimise_lamps
from fms_app.services.policies.luminaires import Optimisation, optimise_luminaires
from fms_app.services.policies.schedule import adopt_schedule, optimise_schedule
from fms_app.services.prices import save_prices
from fms_app.services.runs import store_run
from fms_app.services.settings.files import checked
from fms_app.services.settings.sections import Selection
from fms_app.services.workspace import Database, open_database

RISK_LIMIT = 0.15
_BUDGET = 50_000_000.0
_SIMULATION = {"years": 20, "paths": 200, "budget": _BUDGET, "first_year": office.LAST_YEAR + 1, "spending": "benefit"}
# Made up, like the rest of this office.
_TRAFFIC = {
    "light": {"time_cost_per_min": 40, "running_cost_per_km": 15},
    "heavy": {"time_cost_per_min": 65, "running_cost_per_km": 35},
}


@dataclass(frozen=True)
class Demo:
    """The demo's database and the results of each step of its job."""

    database: Database
    csv_file: Path
    overview: Overview
    fit: FitReport
    optimisation: Optimisation
    report: Report


def run_demo(folder: Path) -> Demo:
    """Import the made-up office into a database in `folder`, and do the whole job. A second run keeps what a user has
    added.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(tr("{file} cannot be made. Choose another folder (--output).", file=folder)) from error
    csv_file = folder / f"made-up-inspections-{current_language()}.csv"
    lamps_file = folder / f"made-up-lamps-{current_language()}.csv"
    for file, source in ((csv_file, office), (lamps_file, lamps)):
        with replacing(file) as draft, draft.open("w", encoding="utf-8-sig", newline="") as stream:
            csv.writer(stream).writerows([source.COLUMNS, *source.demo_rows()])
    database = open_database(folder / f"demo-{current_language()}.db")
    imported = import_files(database, [csv_file, lamps_file], ImportOptions(conflicts="keep", skip_bad_rows=True))

    limit = {"risk_limit": RISK_LIMIT}
    if imported.changes.tubes:
        save_prices(database, checked({"traffic": _TRAFFIC, "search": limit}))
    settings = checked(
        {
            "selection": {"office": tr(office.OFFICE)},
            "search": limit | {"preventive": True},
            "fit": {"covariates": ["lighting"]},
        }
    )
    fitted = fit(database, settings)
    assert isinstance(fitted, FitReport)
    save_model(database, tr("Demo fit"), fitted.named, store_run(database, fitted.record()))
    store_run(database, fit(database, checked({"fit": {"family": "markov", "by": "facility"}}).over(settings)).record())
    optimisation = adopt_luminaires(database, optimise_luminaires(database, settings)).result
    lit = checked({"selection": {"route": tr(office.TUNNELS[-1].route)}}).over(settings)
    adopt_lamps(database, optimise_lamps(database, lit))
    lit = checked({"selection": {"office": tr(office.OFFICE), "facility": tr(office.TUNNELS[7].name)}})
    adopt_schedule(database, optimise_schedule(database, lit))
    divide(database, "route", settings.selection)
    [group] = divide(database, "office", settings.selection)
    report = make_report(database, checked({"selection": {"group": group.name}, "simulation": _SIMULATION}))
    store_run(database, report.record())
    if not (plan := load_plan(database, Selection(group=group.name))).versions:
        save_plan(database, draft_plan(plan, Terms(office.LAST_YEAR + 1, (_BUDGET,), {}, "benefit")))
    return Demo(database, csv_file, report.overview, fitted, optimisation, report)
