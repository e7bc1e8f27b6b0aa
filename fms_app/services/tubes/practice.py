"""Policies as settings, JSON and records give them, and the office's present practice among them."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from fms_app.core.hazards.histories import Event
from fms_app.core.policies.policy import STATUTORY_INTERVAL, Policy, RepairMethod
from fms_app.errors import InputError
from fms_app.language import listed, tr
from fms_app.services.records import Records
from fms_app.services.runs import Json
from fms_app.services.settings.limits import LONGEST_CYCLE
from fms_app.services.settings.sections.policies import PolicySettings

# A second look within this many years is a follow-up, not the next round.
_FOLLOW_UP = 0.25


@dataclass(frozen=True)
class Practice:
    """What the office does now, as a policy that can be costed beside the others, and how that is known."""

    policy: Policy
    source: Literal["stated", "records", "assumed"]


@dataclass(frozen=True)
class Habits:
    """What the records show of an office's practice: the usual years between inspections, and its works from the
    commonest.
    """

    interval: int | None = None
    works: tuple[str, ...] = ()

    def practice(self, methods: Sequence[RepairMethod]) -> Practice:
        """The sequential policy nearest to these habits.

        With nothing to go on: the statutory interval and no repairs.
        """
        by_name = {method.name: method for method in methods}
        by_grade = {by_name[name].grade: name for name in reversed(self.works) if name in by_name}
        repairs = tuple(by_grade[grade] for grade in sorted(by_grade))
        policy = Policy("sequential", self.interval or STATUTORY_INTERVAL, None, repairs)
        return Practice(policy, "records" if self.interval else "assumed")


def habits(records: Records) -> Habits:
    """Read the habits from records. The interval is the median gap between an asset's inspections, in whole years."""
    histories = records.histories
    seen = histories.event == Event.INSPECTION
    gaps = np.diff(histories.time[seen])[np.diff(histories.asset[seen]) == 0]
    gaps = gaps[gaps > _FOLLOW_UP]
    interval = int(np.clip(np.round(np.median(gaps)), 1, LONGEST_CYCLE)) if len(gaps) else None
    return Habits(interval, tuple(name for name, _ in Counter(work.work for work in records.works).most_common()))


def stated_policy(stated: PolicySettings, methods: Sequence[RepairMethod]) -> Policy:
    """The policy that a section of settings writes out.

    Refuses repairs that are unknown, or that treat the same grade.
    """
    used = sorted((method for method in methods if method.name in stated.repairs), key=lambda method: method.grade)
    if len({method.grade for method in used}) < len(set(stated.repairs)):
        message = tr(
            "The repairs {names} cannot be used together. Choose at most one for each grade from: {known}.",
            names=listed(stated.repairs),
            known=listed([method.name for method in methods]) or tr("none"),
        )
        raise InputError(message)
    policy = Policy(stated.rule, stated.interval, stated.cycle, tuple(method.name for method in used))
    if stated.rule != "preventive":
        return policy
    replace_from = None if stated.replace_from in (None, math.inf) else int(stated.replace_from or 0)
    return replace(policy, repair_from=int(stated.repair_from or 0), replace_from=replace_from)


def policy_of(values: Json) -> Policy:
    """An adopted policy, from its stored JSON. One stored by an early release has no keys for the two ages."""
    ages = values.get("repair_from"), values.get("replace_from")
    return Policy(values["rule"], values["interval"], values["cycle"], tuple(values["repairs"]), *ages)


def policy_json(policy: Policy) -> Json:
    """A policy as it is printed and stored."""
    return vars(policy) | {"repairs": list(policy.repairs)}
