"""A policy as the columns of a table. With `ages`, the table may hold preventive policies."""

from collections.abc import Sequence

from fms_app.core.policies.policy import STATUTORY_INTERVAL, Policy
from fms_app.language import tr
from fms_app.presentation import wording
from fms_app.presentation.content import Column


def columns(ages: bool) -> list[Column]:
    """The ages share the cycle's column, since no policy has both and the screen has no room for more."""
    timing = tr("Cycle or ages (years)") if ages else tr("Cycle (years)")
    return [Column(tr("Rule")), Column(tr("Interval (years)"), "d"), Column(timing, "d"), Column(tr("Repairs"))]


def cells(policy: Policy) -> list[object]:
    ages = f"{policy.repair_from} → {policy.replace_from or tr('never')}"  # a spreadsheet would read 10/12 as a date
    return [
        tr(wording.RULES[policy.rule]) + "*" * (policy.interval > STATUTORY_INTERVAL),
        policy.interval,
        ages if policy.rule == "preventive" else policy.cycle,
        wording.repairs_name(policy.repairs),
    ]


def note(policies: Sequence[Policy]) -> str:
    """What the marks in the cells of these policies mean."""
    ages = any(policy.rule == "preventive" for policy in policies)
    beyond = any(policy.interval > STATUTORY_INTERVAL for policy in policies)
    return wording.sentences(
        tr("Ages are: repair from → replace early from.") * ages,
        tr("* The interval is beyond the statutory five years.") * beyond,
    )
