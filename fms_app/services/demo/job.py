"""The whole job, done on the made-up office in a folder of its own."""

import csv
from dataclasses import dataclass
from pathlib import Path

from fms_app.files import forget_inputs, make_folder, replacing
from fms_app.language import current_language, tr
from fms_app.services.budgets.conversion.adoption import save_figures
from fms_app.services.budgets.conversion.programme import ConversionPlan, plan_conversion
from fms_app.services.budgets.request.adoption import adopt_request
from fms_app.services.budgets.request.request import Request, completed, make_request
from fms_app.services.demo import lamps, office
from fms_app.services.deterioration.fitting.fits import FitReport, fit
from fms_app.services.deterioration.saved_models import assign_model, save_model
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
from fms_app.services.settings.whole import Settings
from fms_app.services.workspace import Database, open_database

RISK_LIMIT = 0.15
# Made up, like the rest of this office.
_HEADING = {"last_year": 75_000_000}
_MARKUP = {"overheads": 0.2, "tax": 0.1}
_CONVERSION = {"electricity": 27, "watts": 180, "hours_lit": 18, "new_watts": 60, "price_each": 250_000}
_LED_BUDGET, _LUMINAIRES_A_YEAR = 200_000_000, 300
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
    request: Request
    conversion: ConversionPlan


def run_demo(folder: Path) -> Demo:
    """Import the made-up office into a database in `folder`, and do the whole job. A second run keeps what a user has
    added.
    """
    database, csv_file, is_new = import_office(folder)
    if is_new:
        save_prices(database, checked({"costs": _MARKUP}))
    fitted, name = fit_office(database)
    assign_model(database, name, _settings().selection)
    optimisation, group = adopt_policies(database)
    request = completed(make_request(database, checked({"selection": {"group": group}, "request": _HEADING})))
    if request.basis.plan.versions:
        store_run(database, request.record())
    else:
        request = adopt_request(database, request).result
    return Demo(database, csv_file, request.basis.overview, fitted, optimisation, request, plan_led(database, is_new))


def import_office(folder: Path) -> tuple[Database, Path, bool]:
    """The database, the file of inspections that it was filled from, and whether the office is new to it."""
    make_folder(folder)
    forget_inputs()  # its files are its own, from an earlier run
    csv_file = folder / f"made-up-inspections-{current_language()}.csv"
    lamps_file = folder / f"made-up-lamps-{current_language()}.csv"
    for file, source in ((csv_file, office), (lamps_file, lamps)):
        with replacing(file) as draft, draft.open("w", encoding="utf-8-sig", newline="") as stream:
            csv.writer(stream).writerows([source.COLUMNS, *source.demo_rows()])
    database = open_database(folder / f"demo-{current_language()}.db")
    imported = import_files(database, [csv_file, lamps_file], ImportOptions(conflicts="keep", skip_bad_rows=True))
    if imported.changes.tubes:
        save_prices(database, checked({"traffic": _TRAFFIC, "search": {"risk_limit": RISK_LIMIT}}))
    return database, csv_file, bool(imported.changes.tubes)


def fit_office(database: Database) -> tuple[FitReport, str]:
    """Fit and save a model, and benchmark the tunnels. Returns the fit and the name that it was saved under."""
    settings = _settings()
    fitted = fit(database, settings)
    assert isinstance(fitted, FitReport)
    name = save_model(database, tr("Demo fit"), fitted.named, store_run(database, fitted.record()))
    store_run(database, fit(database, checked({"fit": {"family": "markov", "by": "facility"}}).over(settings)).record())
    return fitted, name


def adopt_policies(database: Database) -> tuple[Optimisation, str]:
    """Adopt policies for luminaires and some lamps, and make groups. Returns the curves and the office's group."""
    settings = _settings()
    optimisation = adopt_luminaires(database, optimise_luminaires(database, settings)).result
    lit = checked({"selection": {"route": tr(office.TUNNELS[-1].route)}}).over(settings)
    adopt_lamps(database, optimise_lamps(database, lit))
    lit = checked({"selection": {"office": tr(office.OFFICE), "facility": tr(office.TUNNELS[7].name)}})
    adopt_schedule(database, optimise_schedule(database, lit))
    divide(database, "route", settings.selection)
    [group] = divide(database, "office", settings.selection)
    return optimisation, group.name


def plan_led(database: Database, saving: bool) -> ConversionPlan:
    """A programme of conversion on made-up prices. It is not adopted, so the request is for the upkeep alone."""
    work = [
        {"name": tr(each.name), "years_of_work": 1 + each.luminaires // _LUMINAIRES_A_YEAR} for each in office.TUNNELS
    ]
    figures = _CONVERSION | {"budget": _LED_BUDGET, "tubes": work}
    given = checked({"selection": {"office": tr(office.OFFICE)}, "conversion": figures})
    store_run(database, (plan := plan_conversion(database, given, as_saved=False)).record())
    if saving:
        save_figures(database, plan.subject, plan.entries, plan.asked)
    return plan


def _settings() -> Settings:
    search = {"risk_limit": RISK_LIMIT, "preventive": True}
    return checked({"selection": {"office": tr(office.OFFICE)}, "search": search, "fit": {"covariates": ["lighting"]}})
