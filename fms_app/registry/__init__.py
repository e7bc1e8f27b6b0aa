"""The one list of analyses. The command line, the window, the history and the Python interface all run its entries."""

from fms_app.registry import budgets, deterioration, policies
from fms_app.registry.analysis import Analysis

ANALYSES: dict[str, Analysis] = {
    entry.name: entry
    for feature in (deterioration, policies, budgets)
    for entry in vars(feature).values()
    if isinstance(entry, Analysis)
}
# By the action that a run is stored under.
BY_ACTION = {action: entry for entry in ANALYSES.values() for action in entry.actions}
TITLES = {
    action.removeprefix("optimise "): title
    for each in ANALYSES.values()
    for action, title in each.actions.items()
    if not action.startswith("adopt ")
}
