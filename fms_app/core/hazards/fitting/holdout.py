"""Hold-out validation: setting inspections aside, and scoring forecasts of them (docs/fitting.md, "Back-test")."""

from dataclasses import dataclass

import numpy as np

from fms_app.core.arrays import Floats, Ints
from fms_app.core.hazards.counting import ranked_score
from fms_app.core.hazards.fitting.estimates import Z_95
from fms_app.core.hazards.histories import Event, Histories, Pairs, usable_pairs
from fms_app.errors import InputError
from fms_app.language import tr


@dataclass(frozen=True, eq=False)
class Score:
    """How one forecast did. `predicted` [grade] is how many assets it expected in each grade.

    `by_pair` are its ranked probability scores, with their weighted `mean`. `misplaced` is the share of assets by which
    the predicted numbers miss those found.
    """

    predicted: Floats
    by_pair: Floats
    mean: float
    misplaced: float


@dataclass(frozen=True, eq=False)
class HoldOut:
    """Records split in time. Models learn from `earlier`, whose usable pairs are `known`.

    Each pair of `tested` ends in a held-out inspection, and `found` [grade] counts their grades. `excluded` counts by
    reason those that cannot be tested.
    """

    earlier: Histories
    known: Pairs
    tested: Pairs
    found: Floats
    excluded: dict[str, float]

    def score(self, chances: Floats) -> Score:
        """Score the forecast `chances` [tested pair, grade]."""
        predicted, by_pair = self.tested.weight @ chances, ranked_score(chances, self.tested.after)
        misplaced = float(np.abs(predicted - self.found).sum() / self.found.sum() / 2)
        return Score(predicted, by_pair, float(np.average(by_pair, weights=self.tested.weight)), misplaced)

    def clearly_worse(self, score: Score, best: Score) -> bool:
        """Whether `best` leads by more than chance, in a paired z-test at 5 %."""
        gaps, weight = score.by_pair - best.by_pair, self.tested.weight
        lead = np.average(gaps, weights=weight)
        return bool(lead > Z_95 * np.sqrt(np.average((gaps - lead) ** 2, weights=weight) / weight.sum()))


def hold_out(histories: Histories, held: Ints, grade_count: int, weights: Floats, from_installation: bool) -> HoldOut:
    """Set aside the inspections at the places `held`, and all that follows them. `weights` are by source."""
    marked, everything = np.isin(np.arange(len(histories.time)), held), np.ones(len(weights), dtype=bool)
    starts = histories.pair_starts(True)
    pairs = histories.pairs_from(starts[marked[starts + 1]])
    tested, excluded = usable_pairs(pairs.weighted(weights), grade_count, everything)
    # Nothing is known of an asset from its held-out inspection on.
    passed = np.cumsum(marked)
    earlier = histories.where(passed == (passed - marked)[np.searchsorted(histories.asset, histories.asset)])
    known = usable_pairs(earlier.pairs(from_installation).weighted(weights), grade_count, everything)[0]
    if not len(tested.weight) or not len(known.weight):
        raise InputError(
            tr("A back-test needs at least two rounds of inspections with installation dates, or three without.")
        )
    # All are judged on the same pairs: those of known age, unless that would lose most of them.
    aged = ~np.isnan(tested.age)
    if 2 * tested.weight[aged].sum() >= tested.weight.sum():
        tested, excluded = tested.where(aged), excluded | {"unknown_age": float(tested.weight[~aged].sum())}
    found = np.bincount(tested.after, tested.weight, grade_count).astype(float)
    return HoldOut(earlier, known, tested, found, excluded)


def first_since(histories: Histories, time: float) -> Ints:
    """The place of each asset's first inspection at or after `time`."""
    places = np.flatnonzero((histories.event == Event.INSPECTION) & (histories.time >= time))
    return places[np.unique(histories.asset[places], return_index=True)[1]]


def latest_round(histories: Histories, assets: int, tube_of_asset: Ints | None) -> Ints:
    """The place of each asset's last inspection.

    Where tubes are known, it must be within half the usual interval of its tube's newest inspection.
    """
    last = histories.latest(assets, inspected := histories.event == Event.INSPECTION)
    last = last[last >= 0]
    gaps = np.diff(histories.time[inspected])[np.diff(histories.asset[inspected]) == 0]
    if tube_of_asset is None or not len(gaps):
        return last
    tube, newest = tube_of_asset[histories.asset[last]], np.full(tube_of_asset.max() + 1, -np.inf)
    np.maximum.at(newest, tube, histories.time[last])
    return last[histories.time[last] >= newest[tube] - np.median(gaps) / 2]
