"""The lamps that an adopted policy replaces at the next visit."""

from dataclasses import dataclass
from datetime import date
from itertools import count
from typing import Any

import numpy as np

from fms_app.core.hazards.histories import Event
from fms_app.services.fiscal import months_after
from fms_app.services.policies.lamps import LampChoice, LampOptimisation
from fms_app.services.records import Asset, Records, as_date, as_time, asset_order
from fms_app.services.selection import place_json


@dataclass(frozen=True)
class DueLamp:
    """`reason` is `age`, `dark` at its last record, or `unknown` age."""

    asset: Asset
    installed: date | None
    months: float | None
    reason: str


@dataclass(frozen=True, eq=False)
class Due:
    choice: LampChoice
    visit: date
    lamps: list[DueLamp]

    def to_json(self) -> list[dict[str, Any]]:
        assert self.choice.place.tube
        return [
            {
                **place_json(self.choice.place.tube),
                "lane": each.asset.lane or None,
                "number": each.asset.number,
                "visit": self.visit.isoformat(),
                "age_months": each.months,
                "reason": each.reason,
            }
            for each in self.lamps
        ]


def lamps_due(result: LampOptimisation, today: date | None = None) -> list[Due]:
    """For each tube that has lamps on record and an adopted policy."""
    due = []
    for choice in result.tubes:
        if choice.adopted and (records := result.basis.records.of_tube(choice.place.id)).assets:
            visit = result.settings.forecast.next_visit or _next_visit(
                records, choice.adopted.interval_months, today or date.today()
            )
            # A lamp is replaced at the visit nearest to the end of its use, since visits are never quite on time.
            oldest = choice.adopted.longest_use_months - choice.adopted.interval_months / 2
            known, lamps = records.last_known, []
            for asset, installed, grade in zip(
                records.assets, known.installed.tolist(), known.grade.tolist(), strict=True
            ):
                months = None if np.isnan(installed) else 12 * (as_time(visit) - installed)
                if reason := "dark" if grade else "unknown" if months is None else "age" if months > oldest else "":
                    lamps.append(DueLamp(asset, None if months is None else as_date(installed), months, reason))
            due.append(Due(choice, visit, sorted(lamps, key=lambda each: asset_order(each.asset))))
    return due


def _next_visit(records: Records, months: int, today: date) -> date:
    """The first that is not yet past, counting whole intervals from the last round."""
    histories = records.histories
    last = histories.latest(len(records.assets), histories.event == Event.INSPECTION)
    if not (last >= 0).any():
        return months_after(today, months)
    seen = as_date(float(np.median(histories.time[last[last >= 0]])))
    return next(day for visits in count(1) if (day := months_after(seen, visits * months)) >= today)
