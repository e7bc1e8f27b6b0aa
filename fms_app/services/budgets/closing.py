"""Closing a fiscal year: its account is kept, unfinished work goes forward, and the plan moves on a year."""

from dataclasses import replace

from fms_app.importing.vocabulary.words import REPLACEMENT
from fms_app.progress import Progress, unwatched
from fms_app.services.budgets.five_year import Draft, draft_plan
from fms_app.services.budgets.plans import Pins, Terms
from fms_app.services.budgets.tube_year import TubeYear
from fms_app.services.budgets.work_list import WorkList


def draft_closing(works: WorkList, progress: Progress = unwatched) -> Draft:
    """The version that saving closes the year with. Unfinished jobs need no list, since the records still show them."""
    basis, year = works.basis, works.year
    replaced = {job.tube for job in works.jobs if job.state == "done" and job.work == REPLACEMENT}
    unfinished = {job.tube for job in works.jobs if job.renewal}

    def carried(tube: TubeYear) -> Pins:
        pins = basis.terms.pins.get(tube.member.tube.id, Pins())
        missed = year in pins.visits and not tube.seen
        visits = tuple(sorted({*(each for each in pins.visits if each > year), *[year + 1] * missed}))
        if tube.renewal == year and tube not in replaced:  # not begun, so it is due again
            return Pins(visits, pins.renewal and year + 1, pins.renewal_begun)
        return Pins(
            visits, None if tube.renewal == year else pins.renewal, tube.renewing_since if tube in unfinished else None
        )

    budget = basis.terms.budget and (basis.terms.budget[1:] or basis.terms.budget)
    draft = draft_plan(basis, Terms(year + 1, budget, {t.member.tube.id: carried(t) for t in works.tubes}), progress)
    return replace(draft, version=draft.version.model_copy(update={"closed": works.account()}))
