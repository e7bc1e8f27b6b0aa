"""A tube's costs from three plain sums."""

from fms_app.core.policies.costs import CostItem, TubeCosts


def tube_costs(assets, inspection, traffic_control, replacement):
    items = (
        ("replacement", "replacement", replacement),
        ("inspection", "visit", inspection),
        ("traffic_control", "closure", traffic_control),
    )
    return TubeCosts(assets, tuple(CostItem(*each) for each in items))
