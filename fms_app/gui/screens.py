"""The screens, in the order of the job. Each is imported when it is first shown, which keeps start-up quick."""

from importlib import import_module

from fms_app.gui.common.screen import Screen
from fms_app.gui.common.session import Session
from fms_app.language import later
from fms_app.registry import ANALYSES

# Each entry of the sidebar, with its tabs.
SCREENS: dict[str, dict[str, str]] = {
    later("Condition overview"): {"": "inventory.overview.OverviewScreen"},
    later("Deterioration"): {
        later("Models"): "deterioration.screen.DeteriorationScreen",
        later("Counts of defects"): "deterioration.counts.CountsScreen",
    },
    later("Optimisation"): {
        later("Inspection and repairs"): "policies.luminaires.OptimisationScreen",
        later("Lamps"): "policies.lamps.LampsScreen",
        later("Whole system"): "policies.schedule.ScheduleScreen",
        later("Repair rules"): "policies.repair_rules.RepairRulesScreen",
        later("Network"): "policies.network.NetworkScreen",
    },
    later("Grouping"): {"": "policies.grouping.GroupingScreen"},
    later("Simulation"): {"": "budgets.simulation.SimulationScreen"},
    later("Budget request"): {"": "budgets.request.RequestScreen"},
    later("Plans"): {
        later("Five-year plan"): "budgets.five_year.FiveYearScreen",
        later("The year's work"): "budgets.work.WorkScreen",
        later("Conversion to LED"): "budgets.conversion.ConversionScreen",
    },
    later("Inventory"): {"": "inventory.entries.InventoryScreen"},
    later("History"): {"": "admin.history.HistoryScreen"},
    later("Settings"): {
        later("Prices"): "policies.prices.PricesScreen",
        later("Kinds of asset"): "policies.prices.KindsScreen",
        later("Accounts"): "admin.accounts.AccountsScreen",
        later("Backups"): "admin.backups.BackupsScreen",
    },
}
for _entry in (each for each in ANALYSES.values() if each.screen):
    SCREENS[_entry.screen][_entry.title] = _entry.name
# What to do on each screen of the main job, which are the first.
STEPS = (
    later("see the condition"),
    later("choose or fit a model"),
    later("adopt a policy"),
    later("group the tubes"),
    later("try budgets"),
    later("print the request"),
    later("follow the plan"),
)


def make_screen(place: int, tab: int, session: Session) -> Screen:
    if (made := list(list(SCREENS.values())[place].values())[tab]) in ANALYSES:
        from fms_app.gui.common.analysis_screen import AnalysisScreen

        return AnalysisScreen(session, ANALYSES[made])
    module, _, name = made.rpartition(".")
    screen: Screen = getattr(import_module(f"fms_app.gui.{module}"), name)(session)
    return screen
