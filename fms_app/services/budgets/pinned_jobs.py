"""Forcing or forbidding a single job, and what that costs."""

from dataclasses import replace
from typing import NamedTuple

from fms_app.errors import InputError
from fms_app.importing.vocabulary.words import as_typed, works_meant
from fms_app.language import listed, tr
from fms_app.names import name_key
from fms_app.progress import Progress, unwatched
from fms_app.services.budgets.first_year import FirstYear
from fms_app.services.budgets.five_year import Draft, draft_plan
from fms_app.services.budgets.plans import Plan
from fms_app.services.budgets.work_list import WorkList, work_list
from fms_app.services.selection import not_found
from fms_app.services.tubes.pins import PinnedJob, Pins
from fms_app.services.tubes.tube import Tube


class JobOrder(NamedTuple):
    """What a user decides for one asset, which is named by its number, after its lane if that is needed.

    `work` is forced; with none, any job is forbidden. Unless it is `pinned`, the asset goes back to the plan.
    """

    asset: str
    work: str | None = None
    pinned: bool = True


def draft_job(
    plan: Plan, tube_ids: set[int], order: JobOrder, progress: Progress = unwatched
) -> tuple[Draft, WorkList]:
    """The plan's next version with this order for an asset of these tubes, and the work list that it would have."""
    year = plan.latest.first_year
    tube, lane, number = _find([tube for tube in plan.selected.tubes if tube.id in tube_ids], order.asset)
    pins = plan.terms.pins.get(tube.id, Pins())
    jobs = tuple(job for job in pins.jobs if (job.year, job.lane, job.number) != (year, lane, number))
    if order.pinned:
        jobs += (PinnedJob(year, lane, number, _allowed(FirstYear(tube, year, "benefit"), lane, number, order.work)),)
    terms = replace(plan.terms, pins={**plan.terms.pins, tube.id: pins._replace(jobs=jobs)})
    draft = draft_plan(plan, terms, progress)
    return draft, work_list(replace(plan, versions=[*plan.versions, draft.version], terms=terms))


def _find(tubes: list[Tube], name: str) -> tuple[Tube, str, str]:
    assets, key = [(tube, asset) for tube in tubes for asset in tube.records.assets], name_key(name)
    found = [each for each in assets if name_key(each[1].name) == key] or [
        each for each in assets if name_key(each[1].number) == key
    ]
    if not found:
        raise not_found(tr("Number"), name, list(dict.fromkeys(asset.name for _, asset in assets)))
    if len(found) > 1:
        message = tr(
            "Several assets have that number: {assets}. Select one tube, and put any lane before the number "
            "(--facility and --direction).",
            assets=listed([f"{tube.name} {asset.name}" for tube, asset in found], 4),
        )
        raise InputError(message)
    [(tube, asset)] = found
    return tube, asset.lane, asset.number


def _allowed(year: FirstYear, lane: str, number: str, work: str | None) -> str | None:
    """The name of the work that is meant. Refuses one that the asset cannot be given."""
    place, asset = next(
        each for each in enumerate(year.records.assets) if (each[1].lane, each[1].number) == (lane, number)
    )
    if any(job.work.asset_id == asset.id for job in year.done):
        raise InputError(
            tr("Work on {asset} is already recorded for this year, so no job can be pinned.", asset=asset.name)
        )
    if work is None:
        return None
    after = year.space.after(year.states_now[[place]])[:, 0]
    suitable = tuple(name for name, left in zip(year.works, after, strict=True) if left >= 0)
    if not (meant := works_meant(work, suitable)):
        message = tr(
            "{asset} cannot be given {work!r}, for its grade and past repairs. Choose from: {known}.",
            asset=asset.name,
            work=as_typed(work),
            known=listed([as_typed(name) for name in suitable]),
        )
        raise InputError(message)
    return meant[0]
