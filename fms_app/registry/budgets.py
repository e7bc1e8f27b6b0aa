"""The analyses of budgets: sharing one among tubes, simulating it, and reporting on it."""

from dataclasses import replace
from typing import Any

from fms_app.language import later
from fms_app.registry.analysis import Option, Sections, Steps, analysis
from fms_app.registry.options import MARKUP, MODEL, PREVENTIVE, RISK_HELP, adopting, share_of
from fms_app.services.settings.typed import amount, pairs
from fms_app.services.wording import STARTS


def _amounts(text: str) -> list[float]:
    from fms_app.importing.vocabulary.values import parse_amounts

    return parse_amounts(text)


def _first_budget(sections: Sections) -> None:
    """The first --budget is the main one, unless another flag has said what that is."""
    asked = sections.get("simulation", {})
    if "compare" in asked and not asked.keys() & {"budget", "least_budget", "reserve"}:
        asked["budget"], *others = asked.pop("compare")
        asked |= {"compare": others} if others else {}


def _budgets(help_text: str) -> Option:
    return Option("simulation.compare", help_text, "YEN", lambda texts: list(map(amount, texts)), "--budget", list[str])


_LAMPS = Option(
    "simulation.lamps",
    "Whether the budget also pays for the adopted lamp policies and schedules.",
    flag="--lamps/--no-lamps",
    label=later("Include the lamps"),
    tip=later("The budget also pays for the adopted lamp policies and schedules."),
)
_INFLATION = share_of(
    "simulation.inflation",
    "The yearly rise in prices, such as 0.02.",
    "RATE",
    label=later("Inflation"),
    tip=later("The yearly rise in all prices."),
    blank="0",
)
_FIRST_YEAR = Option(
    "simulation.first_year",
    "The first fiscal year; otherwise the next.",
    "YEAR",
    label=later("First year"),
    tip=later("A fiscal year."),
)
_YEARS = Option("simulation.years", "Years to simulate; 30 unless given.", label=later("Period"), unit=later("years"))
_PATHS = Option(
    "simulation.paths",
    "Sample paths; 500 unless given.",
    label=later("Sample paths"),
    tip=later("More paths give steadier bands, and take longer."),
    advanced=True,
)
_SEED = Option(
    "simulation.seed", "The same seed gives the same result; 1 unless given.", label=later("Seed"), advanced=True
)
_HEADING = (
    Option("request.last_year", "The sum of the year before, for page 1; otherwise the saved plan's.", "YEN", amount),
    Option("request.author", "The author's name, for page 1.", "NAME", typed=str),
)
_SIMULATING = (
    MODEL,
    Option(
        "simulation.budget",
        "A sum for each year; the last also holds for the years after.",
        "YEN/YEN/...",
        _amounts,
        "--budget-by-year",
    ),
    share_of(
        "simulation.least_budget", "Find the least budget that leaves at most this share in the worst grade.", "LIMIT"
    ),
    Option(
        "simulation.reserve",
        "Pay from a reserve, saved up over this allocation period. Repeat it to compare several.",
        "YEARS",
        typed=list[float],
    ),
    Option(
        "simulation.spending",
        "Spend by the adopted policies, or by each job's benefit per yen; by policy unless given.",
    ),
    Option("simulation.curve", "Add the curve of budget against the share found in the worst grade."),
    Option("simulation.level", "Level the spending: use money left over for early visits and early replacement."),
    Option(
        "simulation.early_visits",
        "Level the spending by early visits only.",
        label=later("Level by visiting early"),
        tip=later("Money left over brings forward the visits that are due soonest."),
    ),
    Option(
        "simulation.early_replacement",
        "Level the spending by early replacement only.",
        label=later("Level by replacing early"),
        tip=later("Money left over replaces assets in the two worst grades instead of repairing them."),
    ),
    Option(
        "simulation.doubt",
        "Whether to include the model's uncertainty, by drawing a model from the fit for each sample path.",
        flag="--doubt/--no-doubt",
        label=later("Include uncertainty in the model"),
        tip=later("Each path draws its own model from the fit."),
        advanced=True,
    ),
    _INFLATION,
    _LAMPS,
    Option(
        "simulation.start",
        "Start from today's records, from all new, or from the policy's steady state; the records unless given.",
        label=later("Start"),
        names=STARTS,
    ),
    Option(
        "simulation.found_jobs",
        "Whether jobs found and not yet done are due in the first year (the default), or at the next visit.",
        flag="--found-jobs/--no-found-jobs",
        label=later("Begin with the jobs already found"),
        tip=later(
            "Jobs that an inspection found, and that are not recorded as done, wait in the first year. "
            "Otherwise they wait for the next visit."
        ),
    ),
    _FIRST_YEAR,
    _YEARS,
    _PATHS,
    _SEED,
)


@analysis(
    "optimise network",
    later("Network"),
    later("Optimising"),
    Option("network.budget", "Yen a year for all the tubes; otherwise what present practice costs.", "YEN", amount),
    share_of("network.risk_limit", RISK_HELP),
    share_of(
        "network.tube_risk_limit",
        "A ceiling on any one tube's risk.",
        label=later("Ceiling"),
        tip=later("The highest risk that any one tube may have."),
        blank=later("none"),
    ),
    PREVENTIVE,
    Option("network.simulate", "Also simulate the chosen policies from today's condition."),
    adopting("Give every tube its policy."),
    MODEL,
)
def network() -> Steps:
    """Choose a policy for every tube: the least risk within a budget, or the least cost for a risk."""
    from fms_app.presentation.budgets.network import document
    from fms_app.presentation.policies.luminaires import adoption_text
    from fms_app.services.budgets.network import adopt_network, optimise_network

    return Steps(
        optimise_network,
        document,
        adopt=adopt_network,
        adopted=lambda done: adoption_text(replace(done, result=done.result.network.curves)),
    )


def _figure(key: str, help_text: str, label: str, unit: str, metavar: str, **more: Any) -> Option:
    return Option(f"conversion.{key}", help_text, metavar, label=label, unit=unit, **more)


_OWN = later("by tube")


@analysis(
    "optimise conversion",
    later("Conversion to LED"),
    later("Optimising"),
    Option("conversion.budget", "Yen a year for the contracts; otherwise as saved, or unlimited.", "YEN", amount),
    _figure(
        "deadline",
        "The fiscal year by which every tube is converted.",
        later("Deadline"),
        "",
        "YEAR",
        blank=later("none"),
    ),
    _figure(
        "electricity",
        "The price of electricity, in yen a kWh.",
        later("Electricity"),
        later("yen/kWh"),
        "YEN",
        blank=later("needed"),
    ),
    Option(
        "conversion.price_each",
        "Yen for each new luminaire, installed.",
        "YEN",
        amount,
        label=later("Price of each"),
        unit=later("yen"),
        tip=later("For each new luminaire, installed, before overheads and tax."),
        blank=_OWN,
    ),
    _figure("new_watts", "The wattage of each LED luminaire.", later("LED wattage"), "W", "W", blank=_OWN),
    _figure(
        "watts",
        "The wattage of each present luminaire, where the ledger has none.",
        later("Present wattage"),
        "W",
        "W",
        blank=_OWN,
    ),
    _figure(
        "hours_lit",
        "Hours lit a day, where the ledger has none.",
        later("Hours lit"),
        later("h/day"),
        "HOURS",
        blank=_OWN,
    ),
    _figure("life", "Years that LED luminaires last; 20 unless given.", later("LED life"), later("years"), "YEARS"),
    Option(
        "conversion.pins",
        "Fix the fiscal year in which a tube's work begins. Repeatable.",
        "NAME=YEAR",
        pairs,
        "--pin",
        list[str],
    ),
    Option("conversion.model", "A saved model of the LED luminaires' wear.", "NAME", flag="--led-model"),
    _figure(
        "first_year",
        "The first fiscal year; otherwise the next.",
        later("First year"),
        "",
        "YEAR",
        blank=later("next"),
        advanced=True,
    ),
    _figure(
        "years", "Years to value the costs over; 20 unless given.", later("Period"), later("years"), "N", advanced=True
    ),
    share_of(
        "conversion.discount_rate",
        "The yearly discount rate; 4% unless given.",
        label=later("Discount rate"),
        advanced=True,
    ),
    _figure(
        "co2_per_kwh",
        "Your supplier's kg of CO2 a kWh; 0.423 unless given.",
        later("CO2"),
        later("kg/kWh"),
        "KG",
        advanced=True,
    ),
    Option("then.save_inputs", "Save these figures for the tubes.", flag="--save-inputs", typed=bool),
    adopting("Put the programme in the simulation, the request and the plan, and save its figures."),
)
def conversion() -> Steps:
    """Choose the year in which each tube is converted to LED, within a yearly budget and any deadline."""
    from fms_app.presentation.budgets.conversion import adoption_text, document
    from fms_app.services.budgets.conversion.adoption import adopt_conversion, save_figures
    from fms_app.services.budgets.conversion.programme import plan_conversion

    return Steps(
        plan_conversion,
        document,
        adopt=adopt_conversion,
        adopted=adoption_text,
        save_inputs=lambda database, plan: save_figures(database, plan.subject, plan.entries, plan.asked),
    )


@analysis(
    "simulate",
    later("Simulation"),
    later("Simulating"),
    _budgets("Yen a year. Repeat it to compare several."),
    *_SIMULATING,
    adjust=_first_budget,
)
def simulate() -> Steps:
    """Simulate condition and cost under a budget."""
    from fms_app.presentation.budgets.simulation import document, unmet
    from fms_app.services.budgets.simulation import simulate_budget

    return Steps(simulate_budget, document, unmet=unmet)


@analysis(
    "request",
    later("Budget request"),
    later("Working out the request"),
    Option("request.budget", "Yen a year, to find its risk.", "YEN", amount),
    share_of("request.risk_limit", "Find the least sum that holds the share in the worst grade to this, such as 12%."),
    Option(
        "request.statutory",
        "Whether to raise the sum until it pays for the statutory visits; yes, unless --risk-limit is given.",
        flag="--statutory/--no-statutory",
    ),
    adopting("Make it the plan, and save the model and policies that it chose."),
    Option(
        "simulation.spending",
        "Spend by the adopted policies, or by each job's benefit per yen; by benefit unless given.",
    ),
    _FIRST_YEAR,
    replace(_YEARS, help="Years to plan for; 10 unless given."),
    *MARKUP,
    *_HEADING,
    MODEL,
    replace(_LAMPS, advanced=True),
    replace(_INFLATION, advanced=True),
    replace(_PATHS, help="Sample paths; 400 unless given."),
    _SEED,
    also={"adopt request": later("Budget request")},
    terminal="first page",
)
def request() -> Steps:
    """Make next year's budget request from the records: a sum gives its risk, or a limit gives its sum."""
    from fms_app.presentation.budgets.request.document import adoption_text, document
    from fms_app.services.budgets.request.adoption import adopt_request
    from fms_app.services.budgets.request.request import completed, make_request

    return Steps(make_request, document, refine=completed, adopt=adopt_request, adopted=adoption_text)


@analysis(
    "report",
    later("Maintenance budget report"),
    later("Simulating"),
    _budgets("Yen a year to ask for; otherwise a sum beyond which more money gains little."),
    *_SIMULATING,
    *_HEADING,
    adjust=_first_budget,
    lacks=("chart",),
    terminal="first page",
    always_writes="report",
)
def report() -> Steps:
    """Write any simulation in the form of a budget request: report.pdf and report.xlsx, unless you name them."""
    from fms_app.presentation.budgets.request.document import document
    from fms_app.services.budgets.request.report import make_report

    return Steps(make_report, document)
