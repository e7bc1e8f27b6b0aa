"""What the product's terms mean, for tooltips and for Help."""

from fms_app.language import later, tr
from fms_app.presentation.content import Facts

_TERMS = {
    later("Tube"): later("One bore of a tunnel: one direction, or a two-way road."),
    later("Grade"): later(
        "For luminaires: OK is undamaged, B is damaged but works, A needs repair, and AA needs it at once."
    ),
    later("Expected life"): later("The mean time from new to the worst grade, with no repairs."),
    later("Mean stay"): later("The mean time that an asset spends in one grade."),
    later("Rate"): later("How readily an asset leaves a grade. With a shape of 1, it is 1 ÷ the mean stay."),
    later("Shape"): later(
        "At 1, the chance of worsening is the same however long a grade has lasted. Above 1, it grows."
    ),
    later("Markov model"): later("A model in which next year's grade depends only on this year's. Every shape is 1."),
    later("Multi-stage Weibull model"): later(
        "A model in which the chance of worsening changes with the time in a grade."
    ),
    later("Update a prior"): later("Combines what you already believe of the life with records too few to fit alone."),
    later("Speed"): later("How fast a tunnel wears, where 1 is the average."),
    later("Covariates"): later(
        "Attributes, such as the kind of lighting, that may make an asset wear faster or slower."
    ),
    later("Survival"): later("The share of assets that have not reached the worst grade by each age."),
    later("Hazard"): later("The chance of reaching the worst grade within a year, for an asset that has not yet."),
    later("Policy"): later("How often to inspect, which repairs to make, and how to replace."),
    later("Rule"): later(
        "Sequential replaces each asset when it needs it. Block replaces them all together, once a cycle."
    ),
    later("Preventive rule"): later(
        "Goes by age as well as grade: it saves repairs until one age, and from a second replaces before the worst "
        "grade is reached."
    ),
    later("Cycle or ages"): later(
        "For block renewal, the years between renewals. For the preventive rule, the age from which to repair, then "
        "the age from which to replace early."
    ),
    later("Repair from"): later("Before this age, the preventive rule treats only the worst grade."),
    later("Replace from"): later("From this age, the preventive rule replaces whatever is in the two worst grades."),
    later("Repair clock"): later(
        "Whether a repaired asset goes on ageing as before, or starts afresh in its new grade."
    ),
    later("Risk"): later("The share of assets found in the worst grade at an inspection, before any work."),
    later("Risk limit"): later("The highest risk that the office accepts. The cheapest policy within it is chosen."),
    later("Meets the limit"): later("The chance that a policy really meets the limit, given uncertainty in the model."),
    later("Present practice"): later("What the office does now, costed in the same way, with its risk."),
    later("Budget a year"): later("The long-run average that the office pays. Any one year may need more or less."),
    later("Traffic control"): later("The cost of closing a lane for one visit."),
    later("Social cost"): later(
        "What road users lose to closures. It counts in choosing a policy, but is paid from no budget."
    ),
    later("Discount rate"): later("How much less a yen counts for each year that it is put off."),
    later("Jobs deferred"): later("Jobs that the year's budget could not pay for. They wait for the next year."),
    later("By benefit"): later("Spends each year's budget on the visits and jobs that gain most safety per yen."),
    later("Bound"): later(
        "The least share in the worst grade that any plan with the same visits and money could find."
    ),
    later("Levelling"): later("Spending what is left of a year's budget on early visits or early replacement."),
    later("Allocation"): later("The years over which a reserve saves up what the assets cost in one life."),
    later("Sample paths"): later("Possible futures, each with its own luck. Bands hold the middle 90% of them."),
    later("Seed"): later("The same seed gives the same result."),
}


def glossary() -> Facts:
    return Facts(tr("Terms"), [(tr(term), tr(text)) for term, text in _TERMS.items()])


def meaning(title: str) -> str:
    """Of a heading or label that is one of the terms, with or without a unit; otherwise nothing."""
    bare = title.partition("(")[0].partition("（")[0].strip()
    return next((text for term, text in glossary().items if term in (title, bare)), "")
