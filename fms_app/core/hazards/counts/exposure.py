"""From assets' histories to failures and years of exposure (docs/counts.md, "From the inventory")."""

from dataclasses import dataclass

import numpy as np

from fms_app.core.arrays import Flags, Floats, Ints
from fms_app.core.hazards.histories import Event, Histories

_LONGEST_FIRST_GAP = 2  # in usual gaps between rounds


@dataclass(frozen=True, eq=False)
class Monitoring:
    """How failures come to be recorded. A failure is an arrival in the `worst` grade.

    `tube` and `logged` are by asset. Every failure of a logged asset is recorded, from `began` to `until`, which are
    otherwise its tube's first and last records. The others are seen only on rounds. With `from_installation`, the
    records reach back to installation.
    """

    histories: Histories
    worst: int
    tube: Ints
    logged: Flags
    began: float | None
    until: float | None
    from_installation: bool

    def tally(self, since: float = -np.inf) -> tuple[Floats, Floats]:
        """Each asset's failures, and its years of exposure, from the time `since` and not before `began`."""
        since = since if self.began is None else max(since, self.began)
        log, rounds = self._in_log(since), self._on_rounds(since)
        return np.where(self.logged, log[0], rounds[0]), np.where(self.logged, log[1], rounds[1])

    @property
    def lists_only_failures(self) -> bool:
        """Whether there are rounds, and none of them records an asset that had not failed."""
        seen = self.histories.where(self.histories.is_sighting & ~self.logged[self.histories.asset])
        return bool(len(seen.grade) and (seen.grade == self.worst).all())

    def _in_log(self, since: float) -> tuple[Floats, Floats]:
        """A place is exposed for as long as the log runs, whichever part is in it."""
        each, assets = self.histories, len(self.tube)
        first = np.diff(each.asset, prepend=-1) != 0
        was_working = first | (np.roll(each.grade, 1) < self.worst)
        failed = (each.event == Event.FAILURE) | (each.is_sighting & (each.grade == self.worst) & was_working)

        opens, closes = np.full(self.tube.max() + 1, np.inf), np.full(self.tube.max() + 1, -np.inf)
        np.minimum.at(opens, self.tube[each.asset[each.is_sighting]], each.time[each.is_sighting])
        np.maximum.at(closes, self.tube[each.asset], each.time)
        # A place of unknown age was there when its tube's log opened. The record that opens a log is not counted,
        # since no exposure led up to it.
        start = opens[self.tube] if self.began is None else np.full(assets, -np.inf)
        installed = first & (each.event == Event.INSTALLATION)
        known = each.asset[installed]
        start[known] = np.maximum(each.time[installed], -np.inf if self.from_installation else start[known])
        failed &= (each.time > start[each.asset]) & (each.time >= since)
        end = closes[self.tube] if self.until is None else self.until
        exposure = (end - np.maximum(start, since)).clip(0)
        return np.where(exposure > 0, np.bincount(each.asset, failed, assets), 0.0), exposure

    def _on_rounds(self, since: float) -> tuple[Floats, Floats]:
        """An asset is exposed from a record that leaves it working to the round that next sees it."""
        each, assets = self.histories, len(self.tube)
        first = each.pair_starts(self.from_installation)
        first = first[~self.logged[each.asset[first]] & (each.grade[first] < self.worst)]
        gap, from_new = each.time[first + 1] - each.time[first], each.event[first] == Event.INSTALLATION
        kept = (gap > 0) & (each.time[first] >= since)
        if len(usual := gap[~from_new & (gap > 0)]):
            # A long wait for the first round on file means earlier rounds, whose failures are not on file.
            kept &= ~from_new | (gap <= _LONGEST_FIRST_GAP * np.median(usual))
        asset, failed = each.asset[first[kept]], each.grade[first[kept] + 1] == self.worst
        return np.bincount(asset, failed, assets).astype(float), np.bincount(asset, gap[kept], assets).astype(float)
