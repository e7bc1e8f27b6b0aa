"""The lamps that an adopted policy replaces at the next visit."""

from dataclasses import dataclass
from datetime import date
from itertools import count

import numpy as np

from fms_app.core.hazards.histories import Event
from fms_app.core.policies.lamps import LampPolicy
from fms_app.services.fiscal import months_after
from fms_app.services.records import Asset, Records, as_date, as_time, asset_order
from fms_app.services.runs import Json
from fms_app.services.tubes.tube import Tube


@dataclass(frozen=True)
class DueLamp:
    """A lamp to be replaced, aged `months` at the visit. `reason` is `age`, `dark` at its last record, or `unknown`
    age.
    """

    asset: Asset
    installed: date | None
    months: float | None
    reason: str


@dataclass(frozen=True, eq=False)
class DueLamps:
    """The lamps of one tube that are to be replaced at its visit on a day, by lane and number."""

    tube: Tube
    visit: date
    lamps: list[DueLamp]

    def to_json(self) -> list[Json]:
        """A row for each lamp."""
        return [
            {
                **self.tube.place_json(),
                "lane": each.asset.lane or None,
                "number": each.asset.number,
                "visit": self.visit.isoformat(),
                "age_months": each.months,
                "reason": each.reason,
            }
            for each in self.lamps
        ]


def lamps_due(tube: Tube, policy: LampPolicy, visit: date | None, today: date) -> DueLamps:
    """The lamps that `policy` replaces at a visit on that day, or else at the next one from `today`."""
    records, known, lamps = tube.records, tube.records.last_known, []
    visit = visit or _next_visit(records, policy.interval_months, today)
    # A lamp is replaced at the visit nearest to the end of its use, since visits are never quite on time.
    oldest = policy.longest_use_months - policy.interval_months / 2
    for asset, installed, grade in zip(records.assets, known.installed.tolist(), known.grade.tolist(), strict=True):
        months = None if np.isnan(installed) else 12 * (as_time(visit) - installed)
        if reason := "dark" if grade else "unknown" if months is None else "age" if months > oldest else "":
            lamps.append(DueLamp(asset, None if months is None else as_date(installed), months, reason))
    return DueLamps(tube, visit, sorted(lamps, key=lambda each: asset_order(each.asset)))


def _next_visit(records: Records, months: int, today: date) -> date:
    """The first that is not yet past, counting whole intervals from the last round."""
    histories = records.histories
    last = histories.latest(len(records.assets), histories.event == Event.INSPECTION)
    if not (last >= 0).any():
        return months_after(today, months)
    seen = as_date(float(np.median(histories.time[last[last >= 0]])))
    return next(day for visits in count(1) if (day := months_after(seen, visits * months)) >= today)
