"""What a cost–risk curve rests on, as it is printed with it."""

import math

from fms_app.language import in_context, later, listed, tr
from fms_app.presentation import wording
from fms_app.presentation.assumptions import models_description, tubes_prices
from fms_app.presentation.content import Facts
from fms_app.presentation.wording import ranges
from fms_app.services.policies.luminaires import Optimisation
from fms_app.services.settings.sections.policies import Search
from fms_app.services.settings.sections.prices import VehiclePrices

_PRACTICE_SOURCES = {
    "stated": later("As stated by the office."),
    "records": later("Read from the records, taking it that the worst grade is replaced unless they show its repair."),
    "assumed": later("The interval is assumed to be the statutory one, since the records do not show it."),
}


def curve_facts(result: Optimisation) -> Facts:
    records = result.selected.records
    kind, worst = result.selected.kind, wording.grade_names(result.selected.grades)[-1]
    items = []
    if records.assets:
        items.append((tr("Records"), wording.source_description(records.source, kind)))
    if len(result.tubes) == 1:
        figures = result.tubes[0].figures
        assets = wording.counted(figures.assets or 0, kind)
        items.append((tr("Tube"), tr("{assets}, {length:,.0f} m.", assets=assets, length=figures.length_m)))
    practice = wording.sentences(
        tr("{text}.", text=wording.policy_name(result.practice.policy)), tr(_PRACTICE_SOURCES[result.practice.source])
    )
    meaning = tr(
        "Risk is the share found in grade {worst} at an inspection, before work; for block renewal, at the worst "
        "visit. Costs are long-run yearly averages, undiscounted, and not next year's bill.",
        worst=worst,
    )
    search = result.search
    years = tr(
        "Intervals (years): {intervals}. Block cycles: {cycles}.",
        intervals=ranges(search.intervals),
        cycles=ranges(search.cycles) or tr("none"),
    )
    if search.preventive:
        years = wording.sentences(years, _ages_searched(search))
    items += [
        (tr("Model"), models_description([each.model for each in result.tubes])),
        (
            tr("Repair clock"),
            tr("{text}.", text=tr(wording.CLOCKS[search.repair_clock])),
        ),
        (
            tr("Prices"),
            tubes_prices(result.selected.prices, result.tubes, result.methods),
        ),
        (tr("Social cost"), _social_cost(result)),
        (tr("Present practice"), practice),
        (tr(in_context("range of policies searched", "Search")), years),
        (tr("Meaning"), meaning),
    ]
    if result.drawn:
        items.append(
            (
                tr("Uncertainty"),
                tr("Bands and chances allow for uncertainty in the model's parameters, not in its form or the prices."),
            )
        )
    return Facts(tr("Assumptions"), items)


def _ages_searched(search: Search) -> str:
    def ages(given: tuple[float, ...]) -> str:
        finite = ranges([int(age) for age in given if age != math.inf])
        return listed([each for each in (finite, tr("never") * (math.inf in given)) if each]) or tr("any age")

    return tr(
        "Preventive rule: repair from {repair}; replace from {replace}.",
        repair=ages(search.repair_from),
        replace=ages(search.replace_from),
    )


def _social_cost(result: Optimisation) -> str:
    traffic, tubes = result.selected.prices.traffic, result.tubes
    hourly = sorted({each.costs.social_per_hour for each in tubes} - {0})
    unknown = 0 if traffic.vehicles else sum(not each.figures.daily_traffic for each in tubes)
    if unknown == len(tubes):
        return tr("Not counted: there are no traffic figures.")
    if not traffic.vehicles and traffic.light == traffic.heavy == VehiclePrices():
        return tr("Not counted: no prices have been entered for road users' time.")
    texts = [
        tr(
            "{price} for each hour of closure, at {restricted:g} km/h in place of {speed:g}. It counts in the choice, "
            "but is not paid from the budget.",
            price=wording.yen_range(min(hourly, default=0), max(hourly, default=0)),
            restricted=traffic.restricted_speed_kmh,
            speed=traffic.speed_kmh,
        )
    ]
    if unknown:
        texts.append(tr("Tubes with no traffic figures, and so none: {count}.", count=unknown))
    if not traffic.vehicles and any(each.figures.daily_traffic and each.figures.heavy_share is None for each in tubes):
        texts.append(tr("Where the heavy-vehicle share is unknown, all vehicles count as light."))
    if any(e.place and e.place.detour_extra_km and not e.figures.detour_extra_km for e in tubes):
        texts.append(tr("Detours count only for tubes whose direction is two-way."))
    return wording.sentences(*texts)
