"""Closing a fiscal year: its account is kept, unfinished work goes forward, and the plan moves on. And reopening it."""

from dataclasses import replace

from fms_app.errors import InputError
from fms_app.importing.vocabulary.words import REPLACEMENT
from fms_app.language import tr
from fms_app.progress import Progress, unwatched
from fms_app.services.budgets.first_year import FirstYear
from fms_app.services.budgets.five_year import Draft, draft_plan
from fms_app.services.budgets.plans import Plan, Terms
from fms_app.services.budgets.work_list import WorkList
from fms_app.store.decisions.plans import PinnedJob, Pins


def draft_closing(works: WorkList, progress: Progress = unwatched) -> Draft:
    """The version whose saving closes the open year.

    Unfinished jobs need no list, since the records still show them. A forced one stays forced.
    """
    terms, year = works.plan.terms, works.year
    unfinished = {job.tube for job in works.jobs if job.renewal}

    def carried(each: FirstYear) -> Pins:
        pins, renewing = each.tube.pins, each.dates.renewal == year
        missed = year in pins.visits and not each.dates.visited
        visits = tuple(sorted({*(pin for pin in pins.visits if pin > year), *[year + 1] * missed}))
        forced = [job for job in works.jobs if job.tube is each.tube and job.why == "forced"]
        jobs = tuple(PinnedJob(year + 1, job.asset.lane, job.asset.number, job.work) for job in forced if job.asset)
        if renewing and not any(job.work.work == REPLACEMENT for job in each.done):  # not begun, so it is due again
            return Pins(visits, pins.renewal and year + 1, pins.renewal_begun, jobs)
        return Pins(
            visits, None if renewing else pins.renewal, each.renewing_since if each.tube in unfinished else None, jobs
        )

    budget = terms.budget and (terms.budget[1:] or terms.budget)
    pins = {each.tube.id: carried(each) for each in works.tubes}
    draft = draft_plan(works.plan, replace(terms, first_year=year + 1, budget=budget, pins=pins), progress)
    return replace(draft, version=draft.version.model_copy(update={"closed": works.account}))


def draft_reopening(plan: Plan, progress: Progress = unwatched) -> Draft:
    """The version whose saving opens again the year that the plan last left, with its budget, pins and request."""
    if (before := plan.last_left) is None:
        raise InputError(tr("The plan has no closed year to reopen."))
    listed = {tube.id: Pins(tube.pinned_visits, tube.pinned_renewal) for tube in before.tubes}  # all that old ones kept
    pins = {tube: own for tube, own in (listed | before.grounds.pins).items() if any(own)}
    draft = draft_plan(plan, Terms.of(before, pins), progress)
    return draft.for_request(before.grounds.request)
