"""Inputs for lamp policies and schedules. Each panel loads from settings, and gives back its sections of them."""

from fms_app.gui.widgets.fields import Choice, DayField, NumberField, YearsField
from fms_app.gui.widgets.keyed_panel import KeyedPanel
from fms_app.gui.widgets.labels import label
from fms_app.language import tr
from fms_app.presentation import wording
from fms_app.presentation.policies.schedule_charts import BODY_RULES
from fms_app.services import published
from fms_app.services.models.library import Library
from fms_app.services.settings.limits import LONGEST_CYCLE, LONGEST_GAP, MOST_ASSETS, MOST_MONTHS


def offer_models(choice: Choice, library: Library, two_grades: bool = True) -> None:
    suited = [
        each
        for each in library.models
        if (each.suits(library.kind) if two_grades else each.suits(library.kind) or each.name == "luminaire-body")
    ]
    choice.fill([(tr("Each tube's own"), None), *((wording.listed_model_name(each), each.name) for each in suited)])


def add_lamp_type(panel: KeyedPanel) -> None:
    tip, known = tr("Type and circuit choose a published preset, unless a model is named."), published.lamps()
    for key, name, values in (
        ("type", tr("Lamp type"), known["prices"]),
        ("circuit", tr("Circuit"), known["hours_lit"]),
    ):
        panel.chosen(
            f"lamp.{key}",
            name,
            Choice([(tr("As recorded"), None), *((wording.value_name(each), each) for each in values)], tip),
        )


def lamp_panels() -> tuple[KeyedPanel, KeyedPanel, KeyedPanel]:
    """The lamp and its tube, the prices, and the search."""
    lamp, prices, search = KeyedPanel(), KeyedPanel(), KeyedPanel()
    lamp.chosen("model.name", tr("Model"), Choice())
    add_lamp_type(lamp)
    lamp.keyed(
        "tube.assets", NumberField(wording.kind_name("lamp"), 1, MOST_ASSETS, blank=tr("as recorded"), whole=True)
    )
    lamp.keyed("tube.length_m", NumberField(tr("Length"), 1, 100_000, blank=tr("as recorded")), "m")
    prices.price("costs.replacement", tr("A lamp, fitted"), blank=tr("by type"))
    prices.price("costs.inspection_per_km", tr("Inspection"), tr("yen/km"))
    prices.price("costs.traffic_control", tr("Traffic control"), blank=tr("by length"))
    tip = tr("How often a visit may find more lamps dark than the risk.")
    search.keyed("search.exceedance", NumberField(tr("Exceedance"), 0.01, 99, tip, scale=0.01), "%")
    search.keyed(
        "search.longest_interval_months",
        NumberField(tr("Longest interval"), 1, MOST_MONTHS // 2, whole=True),
        tr("months"),
    )
    search.keyed("search.longest_use_months", NumberField(tr("Longest use"), 1, MOST_MONTHS, whole=True), tr("months"))
    search.keyed("forecast.next_visit", DayField(tr("Next visit"), tr("by the policy")))
    return lamp, prices, search


def schedule_panels() -> tuple[KeyedPanel, KeyedPanel, KeyedPanel, KeyedPanel]:
    """The limits, the prices, the models, and the search."""
    limits, prices, models, search = KeyedPanel(0), KeyedPanel(), KeyedPanel(), KeyedPanel()
    tip = tr("The highest expected share of lamps dark at a visit.")
    limits.keyed("search.lamp_risk_limit", NumberField(tr("Lamp risk"), 0, 100, tip, scale=0.01), "%")
    tip = tr("The highest share of bodies found in the worst grade.")
    limits.keyed("search.body_risk_limit", NumberField(tr("Body risk"), 0, 100, tip, scale=0.01), "%")
    limits.keyed("schedule.renewed", DayField(tr("Last renewal"), tr("as recorded")))
    for part, name in (("lamp", tr("lamp")), ("ballast", tr("ballast")), ("body", tr("body"))):
        prices.price(f"{part}.replacement", wording.capitalised(name))
        models.chosen(
            f"{part}.name",
            wording.capitalised(name),
            Choice(tip=tr("A tube with no model of its own uses the published one.")),
        )
    stopgap = tr(
        "A stopgap, paid again at every visit for each worn body. "
        "The securing on the Inspection and repairs tab is a lasting repair, so its price differs."
    )
    prices.price("body.securing", tr("Stopgap securing"), tr("yen a visit"), tip=stopgap)
    prices.form.addRow(label(stopgap, "hint"))
    prices.price("costs.inspection_per_asset", wording.capitalised(tr("inspecting one")))
    prices.price("costs.traffic_control", tr("Traffic control"), blank=tr("as saved"))
    prices.keyed("search.discount_rate", NumberField(tr("Discount rate"), 0, 50, scale=0.01), "%")
    add_lamp_type(models)
    models.keyed(
        "tube.assets", NumberField(wording.kind_name("luminaire"), 1, MOST_ASSETS, blank=tr("as recorded"), whole=True)
    )
    search.keyed("search.cycles", YearsField(tr("Renewal cycles"), LONGEST_CYCLE, "", False), tr("years"))
    search.keyed(
        "search.ballast_cycles", ballasts := YearsField(tr("Ballast cycles"), LONGEST_CYCLE, "", True), tr("years")
    )
    ballasts.setPlaceholderText(tr("5 to the cycle"))
    search.keyed(
        "search.step", NumberField(tr("Step"), 0.08, LONGEST_GAP, tr("Visits fall on multiples of this.")), tr("years")
    )
    search.keyed(
        "search.longest_gap",
        NumberField(tr("Longest gap"), 0.08, LONGEST_GAP, tr("Five years is the statutory maximum.")),
        tr("years"),
    )
    rules = [
        (tr("Whichever is cheaper"), ("replace", "secure")),
        *((tr(name), (rule,)) for rule, name in BODY_RULES.items()),
    ]
    search.chosen("search.body_rules", tr("Bodies"), Choice(rules))
    return limits, prices, models, search
