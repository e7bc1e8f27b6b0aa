"""Rounds that list only defects: grading the assets that they leave out (docs/files.md, "Lists of defects")."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from fms_app.core.hazards.signs import lacks_best
from fms_app.errors import InputError
from fms_app.importing.scales import not_one_of
from fms_app.importing.vocabulary.words import grade_rank
from fms_app.language import tr, trn
from fms_app.services.inventory.imports.draft import AssetDraft, Draft
from fms_app.services.inventory.imports.rounds import Listing, Round, passed_over, rounds


def grade_unlisted(draft: Draft, listings: Sequence[Listing]) -> list[str]:
    """Give the assets that a round leaves out the grade that its profile names, and return what to tell the user."""
    grades = dict.fromkeys(each.unlisted for each in listings if each.unlisted)
    ungraded = passed_over(listings) if grades else {}
    return [
        note
        for grade in grades
        for note in _fill(draft, [each for each in listings if each.unlisted == grade], grade, ungraded)
    ]


def lists_of_defects(every: list[Round], ungraded: dict[AssetDraft, list[str]]) -> list[Round]:
    """The rounds that cover part of a tube and never find the best grade."""
    grades = [each.grades for each in every]
    lacking = lacks_best(np.array(list(map(len, grades))), np.array([each.count(0) for each in grades]))
    return [each for each in compress(every, lacking) if each.is_partial and each.left_out(ungraded)]


def _fill(draft: Draft, listings: list[Listing], grade: str, ungraded: dict[AssetDraft, list[str]]) -> list[str]:
    every = list(rounds(draft, listings))
    ranks = {each.kind: _rank(grade, draft.kinds[each.kind].grades) for each in every}
    if any(each.file.rejections or None in each.assets for each in listings):
        return [tr("Unlisted assets are given no grade while there are bad rows, since those may name defects.")]
    count = improved = 0
    # Found first, so that what one round is given does not hide the next.
    for each, assets in [(each, each.left_out(ungraded)) for each in every]:
        day, rank = each.day, ranks[each.kind]
        for asset in assets:
            if before := max((when for when in asset.inspections if when < day), default=None):
                work = [*(when for when, _ in asset.works), asset.installed or ""]
                improved += asset.inspections[before][0] > rank and not any(before <= when <= day for when in work)
            asset.inspections[day] = rank, ""
        count += len(assets)
    filled = trn(
        "{n:,} inspection of an unlisted asset is recorded as {grade}.",
        "{n:,} inspections of unlisted assets are recorded as {grade}.",
        count,
        grade=grade,
    )
    better = tr("Unlisted assets that were worse the time before, with no recorded work since: {n:,}.", n=improved)
    return [filled] * bool(count) + [better] * bool(improved)


def _rank(grade: str, scale: tuple[str, ...]) -> int:
    if (rank := grade_rank(grade, scale)) is None:
        raise InputError(tr("{name}: {text}", name=tr("Unlisted assets"), text=not_one_of(grade, scale)))
    return rank
