"""What a cost-risk curve rests on, as it is printed with it."""

import math
from collections.abc import Iterable, Sequence

from fms_app.core.policies.policy import RepairMethod
from fms_app.language import later, listed, tr
from fms_app.presentation import wording
from fms_app.presentation.content import Column, Document, Facts, Paragraph, Table
from fms_app.services.named_model import NamedModel
from fms_app.services.optimisation import Optimisation
from fms_app.services.prices import still_published
from fms_app.services.settings import Repair, Settings, VehiclePrices

_PRACTICE_SOURCES = {
    "stated": later("As stated by the office."),
    "records": later("Read from the records, taking it that the worst grade is replaced unless they show its repair."),
    "assumed": later("The interval is assumed to be the statutory one, since the records do not show it."),
}


def curve_facts(result: Optimisation) -> Facts:
    settings, records = result.settings, result.basis.records
    kind, worst = settings.selection.kind, wording.grade_names(result.grades)[-1]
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
    search = settings.search
    years = tr(
        "Intervals (years): {intervals}. Block cycles: {cycles}.",
        intervals=ranges(search.intervals),
        cycles=ranges(search.cycles) or tr("none"),
    )
    items += [
        (tr("Model"), models_description([each.site.named for each in result.tubes])),
        (
            tr("Repair clock"),
            tr("{text}.", text=tr(wording.CLOCKS[search.repair_clock])),
        ),
        (
            tr("Prices"),
            prices_description(settings, (each.costs.traffic_control for each in result.tubes), result.methods),
        ),
        (tr("Social cost"), _social_cost(result)),
        (tr("Present practice"), practice),
        (tr("Search"), years),
        (tr("Meaning"), meaning),
    ]
    if result.drawn:
        items.append(
            (
                tr("Doubt"),
                tr("Bands and chances allow for doubt in the model's parameters, not in its form or the prices."),
            )
        )
    return Facts(tr("Assumptions"), items)


def models_description(models: Sequence[NamedModel]) -> str:
    if len({named.model for named in models}) == 1:
        return wording.model_description(models[0])
    lives = [named.model.expected_life for named in models]
    return tr(
        "{names}. Expected life {low:,.1f} to {high:,.1f} years, by tube.",
        names=listed(list(dict.fromkeys(map(wording.model_name, models))), most=5),
        low=min(lives),
        high=max(lives),
    )


def prices_description(settings: Settings, controls: Iterable[float], methods: Sequence[RepairMethod | Repair]) -> str:
    published = still_published(settings)
    controls = sorted(set(controls))
    control = wording.yen(controls[-1])
    if len(controls) > 1:
        control = tr("{first} to {last}", first=f"{controls[0]:,.0f}", last=control)
    prices = {
        "replacement": tr("replacement {price}", price=wording.yen(settings.costs.replacement)),
        "inspection_per_km": tr("inspection {price} a km", price=wording.yen(settings.costs.inspection_per_km)),
        "traffic_control": tr("traffic control {price} a visit", price=control),
    }
    for repair in methods:
        price = f"{wording.work_name(repair.name)} {wording.yen(repair.cost)}"
        repeats = tr("{price} (up to {limit} times)", price=price, limit=repair.limit)
        prices[f"repairs.{repair.name}"] = price if repair.limit == 1 else repeats
    return wording.prices_sentence([price + "†" * (key in published) for key, price in prices.items()])


def prices_document(stored: Settings) -> Document:
    costs, published, grades = stored.costs, still_published(stored), wording.grade_names
    rows: list[tuple[str, str, float, str]] = [
        (tr("Replacement"), "", costs.replacement, "replacement"),
        *(
            (
                wording.capitalised(wording.work_name(r.name)),
                " → ".join(grades([r.grade, r.restores])),
                r.cost,
                f"repairs.{r.name}",
            )
            for r in stored.repairs
        ),
        (tr("Inspection"), tr("yen/km"), costs.inspection_per_km, "inspection_per_km"),
        *(
            (
                tr("Traffic control"),
                tr("Up to {high:,.0f} m", high=bound) if math.isfinite(bound) else tr("Any other length"),
                price,
                "traffic_control",
            )
            for bound, price in costs.traffic_control
        ),
    ]
    columns = [Column(tr("Item")), Column(tr("Details")), Column(tr("Price (yen)"), ",.0f"), Column(tr("Basis"))]
    cells = [[*row, tr("published default") if key in published else tr("the office's own")] for *row, key in rows]
    text = tr("Every analysis and plan uses these prices, unless others are typed over them.")
    return Document(
        tr("Prices"), wording.kind_name(stored.selection.kind), [Paragraph(text), Table(tr("Prices"), columns, cells)]
    )


def ranges(numbers: Sequence[int]) -> str:
    """Such as 1-5, 10."""
    runs: list[list[int]] = []
    for number in sorted(set(numbers)):
        if runs and number == runs[-1][-1] + 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    return ", ".join(str(run[0]) if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs)


def _social_cost(result: Optimisation) -> str:
    traffic, tubes = result.settings.traffic, result.tubes
    hourly = sorted({each.costs.social_per_hour for each in tubes} - {0})
    unknown = 0 if traffic.vehicles else sum(not each.figures.daily_traffic for each in tubes)
    if unknown == len(tubes):
        return tr("Not counted: there are no traffic figures.")
    if not traffic.vehicles and traffic.light == traffic.heavy == VehiclePrices():
        return tr("Not counted: no prices have been entered for road users' time.")
    price = wording.yen(max(hourly, default=0))
    texts = [
        tr(
            "{price} for each hour of closure, at {restricted:g} km/h in place of {speed:g}. It counts in the choice, "
            "but is not paid from the budget.",
            price=tr("{first} to {last}", first=f"{hourly[0]:,.0f}", last=price) if len(hourly) > 1 else price,
            restricted=traffic.restricted_speed_kmh,
            speed=traffic.speed_kmh,
        )
    ]
    if unknown:
        texts.append(tr("Tubes with no traffic figures, and so none: {count}.", count=unknown))
    if not traffic.vehicles and any(each.figures.daily_traffic and each.figures.heavy_share is None for each in tubes):
        texts.append(tr("Where the heavy-vehicle share is unknown, all vehicles count as light."))
    if any(e.site.tube and e.site.tube.detour_extra_km and not e.figures.detour_extra_km for e in tubes):
        texts.append(tr("Detours count only for tubes whose direction is two-way."))
    return wording.sentences(*texts)
