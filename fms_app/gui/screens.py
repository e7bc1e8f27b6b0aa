"""The screens, with the main job first. Each is imported when it is first shown, which keeps start-up quick."""

import sys
from importlib import import_module
from itertools import pairwise
from typing import NamedTuple

from fms_app.gui.common.screen import Screen
from fms_app.gui.common.session import Session
from fms_app.language import later
from fms_app.registry import ANALYSES


class Tab(NamedTuple):
    made_by: str  # a class under fms_app.gui, or the name of an analysis
    manual: str  # where F1 leads

    @property
    def module(self) -> str:
        return "fms_app.gui." + (
            "common.analysis_screen" if self.made_by in ANALYSES else self.made_by.rpartition(".")[0]
        )

    @property
    def is_imported(self) -> bool:
        return self.module in sys.modules

    def prepare(self) -> None:
        """Do what is slow about opening it and needs no widget: import it, and build the settings' validators."""
        from fms_app.services.settings.files import checked

        import_module(self.module)
        checked({})


# Each entry of the sidebar, with its tabs.
SCREENS: dict[str, dict[str, Tab]] = {
    later("Condition overview"): {"": Tab("inventory.overview.OverviewScreen", "yearly-job.md#condition-overview")},
    later("Budget request"): {"": Tab("budgets.request.RequestScreen", "yearly-job.md#budget-request")},
    later("Plans"): {
        later("Five-year plan"): Tab("budgets.five_year.FiveYearScreen", "yearly-job.md#plans"),
        later("The year's work"): Tab("budgets.work.WorkScreen", "plans.md#the-years-work"),
        later("Conversion to LED"): Tab("budgets.conversion.ConversionScreen", "conversion.md"),
    },
    later("Deterioration"): {
        later("Models"): Tab("deterioration.screen.DeteriorationScreen", "screens.md#deterioration"),
        later("Counts of defects"): Tab("deterioration.counts.CountsScreen", "counts.md"),
    },
    later("Optimisation"): {
        later("Inspection and repairs"): Tab("policies.luminaires.OptimisationScreen", "screens.md#optimisation"),
        later("Lamps"): Tab("policies.lamps.LampsScreen", "lighting.md#lamps"),
        later("Whole system"): Tab("policies.schedule.ScheduleScreen", "lighting.md#the-whole-system"),
        later("Repair rules"): Tab(
            "policies.repair_rules.RepairRulesScreen", "plans.md#average-cost-against-present-value"
        ),
        later("Network"): Tab("policies.network.NetworkScreen", "plans.md#one-budget-many-tubes"),
    },
    later("Grouping"): {"": Tab("policies.grouping.GroupingScreen", "screens.md#grouping")},
    later("Simulation"): {"": Tab("budgets.simulation.SimulationScreen", "screens.md#simulation")},
    later("Inventory"): {"": Tab("inventory.entries.InventoryScreen", "screens.md#inventory")},
    later("History"): {"": Tab("admin.history.HistoryScreen", "administration.md#history")},
    later("Settings"): {
        later("Prices"): Tab("policies.prices.PricesScreen", "screens.md#settings"),
        later("Kinds of asset"): Tab("policies.prices.KindsScreen", "screens.md#settings"),
        later("Accounts"): Tab("admin.accounts.AccountsScreen", "administration.md#accounts"),
        later("Backups"): Tab("admin.backups.BackupsScreen", "administration.md#backups"),
    },
}
for _entry in (each for each in ANALYSES.values() if each.screen):
    SCREENS[_entry.screen][_entry.title] = Tab(_entry.name, "command-line.md#commands")

# What to do on each screen of the main job, and on each of the analyses that a request rests on.
MAIN_JOB = {
    "Condition overview": later("see the condition"),
    "Budget request": later("print the request"),
    "Plans": later("follow the plan"),
}
FURTHER = {
    "Deterioration": later("choose or fit a model"),
    "Optimisation": later("adopt a policy"),
    "Grouping": later("group the tubes"),
    "Simulation": later("try budgets"),
}
STEPS = MAIN_JOB | FURTHER
# Where Next leads. The further analyses end at the request too.
NEXT = dict([*pairwise(MAIN_JOB), *pairwise([*FURTHER, "Budget request"])])


def make_screen(tab: Tab, session: Session) -> Screen:
    module = import_module(tab.module)
    if tab.made_by in ANALYSES:
        screen: Screen = module.AnalysisScreen(session, ANALYSES[tab.made_by])
    else:
        screen = getattr(module, tab.made_by.rpartition(".")[2])(session)
    return screen
