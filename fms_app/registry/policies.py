"""The analyses that choose policies: for luminaires, lamps, the whole lighting system, and repair rules."""

from dataclasses import replace

from fms_app.language import later
from fms_app.registry.analysis import Option, Sections, Steps, analysis
from fms_app.registry.options import MODEL, PREVENTIVE, RISK_HELP, adopting, share_of

_LAMP = (
    Option("lamp.type", "The type of lamp. With --circuit, it chooses the lamp's preset.", flag="--lamp-type"),
    Option("lamp.circuit", "The lamps' circuit, which gives the hours lit a day."),
)
_ADOPT_LIGHTING = adopting("Adopt the best result for each selected tube.")


def _cautious(sections: Sections) -> None:
    """Asking for a confidence is asking to choose by it."""
    if "confidence" in sections.get("search", {}):
        sections["search"]["cautious"] = True


def _lamp_kind(kind: str) -> str:
    from fms_app.services.policies.lamps import lamp_kind

    return lamp_kind(kind)


@analysis(
    "optimise luminaires",
    later("Inspection and repairs"),
    later("Optimising"),
    MODEL,
    share_of("search.risk_limit", RISK_HELP),
    Option("search.cost_limit", "Choose the safest policy within this cost, in yen for one asset a year.", "YEN"),
    Option("search.repair_clock", "After a repair, whether the asset's age runs on or its ageing restarts."),
    PREVENTIVE,
    share_of("search.confidence", "Choose the policy that meets the limit with this confidence, such as 90%."),
    adopting("Give each selected tube its own best policy."),
    adjust=_cautious,
)
def luminaires() -> Steps:
    """Draw the cost-risk curve of inspection and repair policies, and choose on it."""
    from fms_app.presentation.policies import luminaires as view
    from fms_app.services.policies.adoption import adopt_luminaires
    from fms_app.services.policies.luminaires import completed, optimise_luminaires

    return Steps(
        optimise_luminaires,
        lambda result: view.document(result, result.overall.place),
        completed,
        lambda result: (
            view.headline(result, result.overall.place) if result.overall.picked and not result.overall.within else ""
        ),
        adopt_luminaires,
        view.adoption_text,
    )


@analysis(
    "optimise lamps",
    later("Lamps"),
    later("Optimising"),
    MODEL,
    *_LAMP,
    share_of("search.risk_limit", "The limit on the share of lamps dark at a visit, such as 0.1 or 10%."),
    Option("search.cost_limit", "Choose the safest policy within this cost, in yen for one lamp a year.", "YEN"),
    share_of("search.exceedance", "The share of visits that may find more lamps dark than the limit; 5% unless given."),
    _ADOPT_LIGHTING,
    Option("forecast.next_visit", "The date of the next visit, for the list of lamps due.", "DATE"),
    Option("selection.kind", "A kind of asset that has two grades; lamp unless given.", "NAME"),
    prices_of=_lamp_kind,
)
def lamps() -> Steps:
    """Find the interval and the longest use for lamps, and list those due under an adopted policy."""
    from fms_app.presentation.policies import lamps as view
    from fms_app.presentation.policies.schedule import adoption_text
    from fms_app.services.policies.lamps import adopt_lamps, optimise_lamps

    return Steps(
        optimise_lamps,
        lambda result: view.document(result, result.overall.best),
        unmet=lambda result: (
            "" if result.overall.within or result.overall.best is None else view.headline(result, result.overall.best)
        ),
        adopt=adopt_lamps,
        adopted=adoption_text,
    )


@analysis(
    "optimise schedule",
    later("Whole system"),
    later("Optimising"),
    share_of("search.lamp_risk_limit", "The highest share of lamps dark; 32% unless given."),
    share_of("search.body_risk_limit", "The highest share of bodies in the worst grade; 65% unless given."),
    share_of("search.discount_rate", "The yearly discount rate; 4% unless given."),
    *_LAMP,
    *(replace(MODEL, key=f"{part}.name", flag=f"--{part}-model") for part in ("lamp", "ballast", "body")),
    Option("schedule.renewed", "The date of the whole system's last renewal; otherwise from the ledger.", "DATE"),
    _ADOPT_LIGHTING,
    Option("then.save_inputs", "Keep these prices and limits as the office's.", typed=bool),
    prices_of=lambda _: None,
    lacks=("kind",),
)
def schedule() -> Steps:
    """Find the visit dates and renewal cycles for lamps, ballasts and bodies together."""
    from fms_app.presentation.policies import schedule as view
    from fms_app.services.policies.schedule import adopt_schedule, optimise_schedule
    from fms_app.services.policies.schedule_inputs import save_schedule_inputs

    return Steps(
        optimise_schedule,
        view.document,
        unmet=lambda result: "" if result.overall.within else view.headline(result),
        adopt=adopt_schedule,
        adopted=view.adoption_text,
        save_inputs=lambda database, result: save_schedule_inputs(database, result.inputs),
    )


@analysis(
    "optimise repairs",
    later("Repair rules"),
    later("Optimising"),
    MODEL,
    share_of(
        "search.discount_rate", "The yearly discount rate, such as 0.04 or 4%.", "RATE", label=later("Discount rate")
    ),
    Option("search.interval", label=later("Inspect every"), unit=later("years")),
)
def repair_rules() -> Steps:
    """Compare the repair rule of least average cost with that of least present value."""
    from fms_app.presentation.policies.repair_rules import document
    from fms_app.services.policies.repair_rules import best_rules

    return Steps(best_rules, document)
