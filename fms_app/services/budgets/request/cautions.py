"""What could change a request's sum, and where it falls short of its limit."""

from collections.abc import Iterator

import numpy as np

from fms_app.language import listed, sentences, tr, trn
from fms_app.services.budgets.request.estimate import is_published
from fms_app.services.budgets.request.result import Proposal
from fms_app.services.fiscal import fiscal_year
from fms_app.services.models.cautions import Caution
from fms_app.services.models.named import model_cautions
from fms_app.services.models.poor_fit import offer_to_fit
from fms_app.services.wording import budget, limit_percent, percent
from fms_app.services.wording import fiscal_year as year_name

_MOSTLY_SPENT = 0.95
_FEW = 0.005  # of the assets


def cautions_of(proposal: Proposal) -> list[Caution]:
    """The most serious first. Those of the models keep their own codes."""
    codes = {each.message: each.code for each in model_cautions([tube.model for tube in proposal.basis.setup.tubes])}
    # Once the request has tried a fit and found it no use, advice to make one would contradict it.
    tried = offer_to_fit(proposal.basis.setup.selected.kind) * bool(proposal.basis.model.chosen_for)
    warnings = [
        Caution(codes.get(text, "warning"), text.removesuffix(tried).strip()) for text in proposal.simulation.warnings
    ]
    return [*_of_visits(proposal), *_of_limit(proposal), *warnings, *_of_choices(proposal), *_of_omissions(proposal)]


def out_of_reach(proposal: Proposal) -> str:
    """Says so, and why, if no sum holds the limit."""
    if proposal.within:
        return ""
    setup = proposal.basis.setup
    if setup.asked.spending == "policy":
        why = tr("The tubes' policies allow no less, whatever the money. Spend by benefit, or adopt safer ones.")
    elif any(start.pinned and max(start.pinned) > 2 for start in setup.starts):
        why = tr("Pinned visits leave some tubes unseen for years. Move the pins, or raise the limit.")
    else:
        why = tr("Even new assets sometimes fail within a year. Raise the limit.")
    text = tr(
        "No sum can meet the limit of {limit}. This one comes close to the best that money can do, at {risk}.",
        limit=limit_percent(proposal.asked.risk_limit or 0),
        risk=percent(proposal.course.risk),
    )
    return sentences(text, why)


def _of_visits(proposal: Proposal) -> Iterator[Caution]:
    run = proposal.estimate.run
    if enough := proposal.comparisons and proposal.comparisons.statutory:
        text = tr(
            "This sum misses statutory five-yearly inspections, since making failures safe comes first. "
            "The least that pays for them all is {sum} a year, which gives an average of {risk}.",
            sum=budget(enough.budget),
            risk=percent(enough.risk),
        )
        yield Caution("statutory-visits", text)
    elif (
        any((each.visits.mean[:, 1] >= 0.5).any() for each in run.tubes) and not proposal.basis.sums.overdue(run).any()
    ):
        text = tr("Some inspections have to wait for money, but more likely than not within the statutory five years.")
        yield Caution("late-visits", text)


def _of_limit(proposal: Proposal) -> Iterator[Caution]:
    limit, course, years = proposal.asked.risk_limit, proposal.course, proposal.basis.setup.fiscal_years
    if limit is None:
        return
    if not proposal.within:
        yield Caution("out-of-reach", out_of_reach(proposal))
        return
    if proposal.raised:
        text = tr(
            "Less would meet the limit, but would miss statutory five-yearly inspections, since making failures safe "
            "comes first. This is the least sum that pays for them all."
        )
        yield Caution("raised-for-visits", text)
    elif proposal.budget <= proposal.basis.sums.floor:
        text = tr("Less would meet the limit, but no sum is sought below the cost of the statutory visits and lamps.")
        yield Caution("floor", text)
    if over := [years[at] for at in np.flatnonzero(course.found.mean[:, -1].round(3) > limit).tolist() if at]:
        text = tr("The limit is on the mean of the years. It is passed in {years}.", years=_spans(over))
        yield Caution("over-in-some-years", sentences(text, _why_over(proposal, limit)))


def _why_over(proposal: Proposal, limit: float) -> str:
    course, at = proposal.course, proposal.worst_year
    if (new := course.found.mean[at, -1] - course.left.mean[at - 1, -1]) > limit:
        return tr("Many assets wear out together: new failures alone reach {share}.", share=percent(new))
    if course.deferred.mean[at - 1, -1] > _FEW * course.assets or course.visits.mean[at - 1, 1] >= 0.5:
        return tr("Work is then still waiting for money.")
    return tr("The sum does not run to visiting every tube every year, so failures gather between visits.")


def _spans(years: list[int]) -> str:
    firsts, lasts = ([year for year in years if year + step not in years] for step in (-1, 1))
    return listed(
        [
            year_name(first) if first == last else tr("{first} to {last}", first=year_name(first), last=year_name(last))
            for first, last in zip(firsts, lasts, strict=True)
        ],
        3,
    )


def _of_choices(proposal: Proposal) -> Iterator[Caution]:
    beside, scenario = proposal.comparisons, proposal.estimate.run.scenario
    if beside and (sure := beside.sure):
        words = {"confidence": limit_percent(sure.confidence), "risk": _stated_risk(proposal)}
        yield Caution(
            "uncertain-model",
            tr("The model is uncertain, and no sum is {confidence} sure to hold {risk}.", **words)
            if sure.budget is None
            else tr(
                "The model is uncertain. To be {confidence} sure of holding {risk} would take {sum} a year.",
                sum=budget(sure.budget),
                **words,
            ),
        )
    if beside and (other := beside.by_benefit) and percent(other.risk) != percent(proposal.course.risk):
        text = tr(
            "This follows the adopted rules. Spent by benefit, the same sum would give {other} in place of {risk}.",
            other=percent(other.risk),
            risk=percent(proposal.course.risk),
        )
        if other.budget is not None and (more := proposal.budget - other.budget) >= 1000:
            text = sentences(text, tr("For the same risk, the rules cost {sum} a year more.", sum=budget(more)))
        yield Caution("adopted-rules", text)
    if (
        proposal.estimate.total - proposal.estimate.conversion < _MOSTLY_SPENT * scenario.budget_in(1)
        and not scenario.reserve
    ):
        spent = proposal.course.cost.mean[:, -1]
        text = (
            tr("Later years need more than this one: {sum} in {year}.", **_dearest_year(proposal))
            if spent.max() > 1.05 * spent[0]
            else tr(
                "In the first year, the rest of the ceiling would buy no job that is worth doing, and is not asked for."
            )
        )
        yield Caution("below-ceiling", text)


def _stated_risk(proposal: Proposal) -> str:
    limit = proposal.asked.risk_limit
    return limit_percent(limit) if limit is not None and proposal.within else percent(proposal.course.risk)


def _dearest_year(proposal: Proposal) -> dict[str, str]:
    spent = proposal.course.cost.mean[:, -1]
    return {"sum": budget(float(spent.max())), "year": year_name(proposal.year + int(spent.argmax()))}


def _of_omissions(proposal: Proposal) -> Iterator[Caution]:
    basis, selected = proposal.basis, proposal.basis.setup.selected
    if basis.unmeasured:
        text = tr(
            "The length of {tubes} is not known, and is estimated from the number of assets. "
            "Enter it in the Inventory.",
            tubes=listed(basis.unmeasured, 3),
        )
        yield Caution("assumed-length", text)
    last, prices = selected.records.source.last, selected.prices
    if basis.setup.asked.start == "current" and last and fiscal_year(last) < proposal.year - 1:
        text = tr("The records end on {date}. Work done since then is not allowed for.", date=last)
        yield Caution("old-records", text)
    if lampless := [tube for tube in selected.tubes if tube.lighting is None] * (selected.kind == "luminaire"):
        text = (
            tr("Lamps are left out, since no lamp policy has been adopted.")
            if len(lampless) == len(selected.tubes)
            else trn(
                "Lamps are left out for {n} tube that has no lamp policy.",
                "Lamps are left out for {n} tubes that have no lamp policy.",
                len(lampless),
            )
        )
        yield Caution("no-lamps", text)
    if not (prices.costs.overheads and prices.costs.tax):
        texts = tr("Overheads and tax are left out."), tr("Tax is left out."), tr("Overheads are left out.")
        yield Caution("no-markup", texts[bool(prices.costs.overheads) + 2 * bool(prices.costs.tax)])
    if any(is_published(line, prices) for line in proposal.estimate.lines):
        yield Caution("published-prices", tr("Prices marked † are published defaults, not the office's own."))
