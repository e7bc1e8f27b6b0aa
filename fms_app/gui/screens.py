"""The screens, in the order of the job. Each is imported when it is first shown, which keeps start-up quick."""

from importlib import import_module

from fms_app.gui.screen import Screen
from fms_app.gui.session import Session
from fms_app.language import later

# Each entry of the sidebar, with its tabs.
SCREENS: dict[str, dict[str, str]] = {
    later("Condition overview"): {"": "overview.screen.OverviewScreen"},
    later("Deterioration"): {"": "deterioration.screen.DeteriorationScreen"},
    later("Optimisation"): {
        later("Inspection and repairs"): "optimisation.screen.OptimisationScreen",
        later("Lamps"): "lighting.lamps.LampsScreen",
        later("Whole system"): "lighting.schedule.ScheduleScreen",
        later("Repair rules"): "optimisation.repair_rules.RepairRulesScreen",
        later("Network"): "optimisation.network.NetworkScreen",
    },
    later("Grouping"): {"": "grouping.screen.GroupingScreen"},
    later("Simulation"): {"": "simulation.screen.SimulationScreen"},
    later("Plans"): {
        later("Five-year plan"): "plans.five_year.FiveYearScreen",
        later("The year's work"): "plans.work.WorkScreen",
    },
    later("Inventory"): {"": "inventory.screen.InventoryScreen"},
    later("History"): {"": "history.HistoryScreen"},
    later("Settings"): {
        later("Prices"): "settings.prices.PricesScreen",
        later("Kinds of asset"): "settings.prices.KindsScreen",
        later("Accounts"): "settings.accounts.AccountsScreen",
        later("Backups"): "settings.backups.BackupsScreen",
    },
}
# What to do on each screen of the main job, which are the first.
STEPS = (
    later("see the condition"),
    later("choose or fit a model"),
    later("adopt a policy"),
    later("group the tubes"),
    later("simulate, and write the report"),
)


def make_screen(place: int, tab: int, session: Session) -> Screen:
    module, _, name = list(list(SCREENS.values())[place].values())[tab].rpartition(".")
    screen: Screen = getattr(import_module(f"fms_app.gui.{module}"), name)(session)
    return screen
