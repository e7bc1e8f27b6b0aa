"""What the preventive rule saves, against the other rules and against present practice, and what that rests on."""

import math
from collections.abc import Iterable

from fms_app.core.policies.curve import Outcome, Total
from fms_app.core.policies.policy import Policy, RepairClock
from fms_app.language import tr
from fms_app.presentation import wording
from fms_app.services.policies.saving import Saving


def saving_text(saving: Saving | None) -> str:
    """Against the best sequential or block policy. If the rule was not searched, one line on what it would do."""
    if saving is None or not (saving.pays or saving.searched):
        return ""
    ours, theirs = saving.preventive.total, saving.thesis.total
    if not saving.pays and abs(saving.yen) < 1 and math.isclose(ours.risk, theirs.risk):
        return tr("Nothing preventive pays here: the sequential and block rules do as well.")
    if not saving.pays:
        return tr("The preventive rule gains next to nothing here.")
    words = {
        "saved": wording.budget(saving.yen),
        "share": wording.percent(saving.share),
        "limit": wording.limit_percent(saving.risk_limit or 0),
        "risk": wording.percent(ours.risk),
        "other": wording.percent(theirs.risk),
    }
    # Sums compare if both meet a risk limit, or if neither can keep within a budget. Otherwise it is risks that do.
    if saving.thesis.within if saving.risk_limit is not None else not saving.preventive.within:
        if saving.cash_only or abs(saving.yen - theirs.yearly_budget + ours.yearly_budget) < 500:
            words["saved"] = tr("{saved} a year ({share})", **words)
        else:
            words["saved"] = tr("{saved} a year ({share}, counting social cost)", **words)
        if saving.searched:
            return tr("The preventive rule saves {saved} against the best sequential or block policy.", **words)
        if saving.risk_limit is None:
            return tr("The preventive rule (--preventive) would save {saved}.", **words)
        return tr("At a risk limit of {limit}, the preventive rule (--preventive) would save {saved}.", **words)
    if saving.risk_limit is not None:
        if saving.searched:
            return tr("Without the preventive rule, the risk could be brought no lower than {other}.", **words)
        return tr("The preventive rule would bring the risk down to {risk} (--preventive).", **words)
    if not saving.thesis.within:
        if saving.searched:
            return tr("No sequential or block policy is as cheap.")
        return tr("The preventive rule would keep within that sum, at a risk of {risk} (--preventive).", **words)
    if saving.searched:
        return tr("Without the preventive rule, that money would leave a risk of {other}.", **words)
    return tr("For that money, the preventive rule would lower the risk to {risk} (--preventive).", **words)


def against_practice(chosen: Outcome | Total, practice: Outcome | Total) -> str:
    """The change in the long-run budget and risk. Safety often costs more than present practice, and it says so."""
    more = chosen.yearly_budget - practice.yearly_budget
    words = {
        "sum": wording.budget(abs(more)),
        "risk": wording.percent(chosen.risk),
        "present": wording.percent(practice.risk),
    }
    if abs(more) < 500:
        return tr("For the budget of present practice, the risk is {risk} in place of {present}.", **words)
    if more < 0:
        return tr("The budget is {sum} less than present practice, at a risk of {risk} against {present}.", **words)
    return tr("The budget is {sum} more than present practice, at a risk of {risk} against {present}.", **words)


def waiting_caveat(policies: Iterable[Policy], clock: RepairClock) -> str:
    """What the gain rests on, if any of these policies puts off repairs; otherwise nothing."""
    if not any(policy.repair_from for policy in policies):
        return ""
    if clock == "restart":
        return tr("The gain from waiting assumes that each repair is allowed once (or to its limit).")
    return tr(
        "The gain from waiting assumes that the age runs on after a repair, and that each is allowed once "
        "(or to its limit)."
    )
