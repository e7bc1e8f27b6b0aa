"""The sections for policies and their search, and for lamps, ballasts and bodies."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fms_app.language import tr
from fms_app.services.settings.limits import (
    LONGEST_GAP,
    MOST_MONTHS,
    AgeOrNever,
    Day,
    Discount,
    Name,
    Number,
    Share,
    Whole,
    Years,
    Yen,
)
from fms_app.services.settings.sections.base import Section
from fms_app.services.settings.sections.deterioration import ModelSettings


class PartSettings(ModelSettings):
    """[ballast], and the base of the other parts of the lighting system: its model, and the yen for a new one."""

    replacement: Yen = 0

    def as_model(self) -> ModelSettings:
        """The keys that choose its model."""
        return ModelSettings(**self.model_dump(include=set(ModelSettings.model_fields)))


class LampSettings(PartSettings):
    """[lamp]: the lamp's model and price. `type` and `circuit` choose a preset."""

    type: Literal["low-pressure", "high-pressure", "fluorescent"] | None = None
    circuit: Literal["day", "night", "late-night", "emergency", "sunny-1", "sunny-2", "cloudy-1", "cloudy-2"] | None = (
        None
    )


class BodySettings(PartSettings):
    """[body]: the luminaire body's model and price, and the yen to secure one against falling."""

    securing: Yen = 0


class ScheduleSettings(Section):
    """[schedule]: the day of the whole system's last renewal, from which a schedule's visits are dated."""

    renewed: Day | None = None


class Search(Section):
    """[search]: which policies the optimisers try, and the limit that chooses among them.

    Times are years unless named.
    """

    repair_clock: Literal["age", "restart"] = "age"
    intervals: Annotated[tuple[Years, ...], Field(min_length=1)] = (1, 2, 3, 4, 5)
    cycles: tuple[Years, ...] = tuple(range(5, 31))
    preventive: bool = False  # whether to try the preventive rule too, at these ages or else at any
    repair_from: tuple[AgeOrNever, ...] = ()
    replace_from: tuple[AgeOrNever, ...] = ()
    risk_limit: Share | None = None
    cost_limit: Yen | None = None
    confidence: Annotated[Share, Field(ge=0.5, le=0.99)] = 0.9
    cautious: bool = False  # whether to choose the policy that meets the limit with that confidence
    interval: Years = 1  # for repair rules
    # For lamps.
    longest_interval_months: Annotated[Whole, Field(ge=1, le=MOST_MONTHS // 2)] = 24
    longest_use_months: Annotated[Whole, Field(ge=1, le=MOST_MONTHS)] = 60
    exceedance: Annotated[Share, Field(gt=0, lt=1)] = 0.05
    # For the whole lighting system.
    step: Annotated[Number, Field(ge=0.08, le=LONGEST_GAP)] = 0.5
    longest_gap: Annotated[Number, Field(ge=0.08, le=LONGEST_GAP)] = 5
    ballast_cycles: tuple[Years, ...] = ()
    body_rules: Annotated[tuple[Literal["replace", "secure"], ...], Field(min_length=1)] = ("replace", "secure")
    discount_rate: Discount = 0.04
    lamp_risk_limit: Share = 0.32
    body_risk_limit: Share = 0.65

    @model_validator(mode="after")
    def _one_limit(self) -> Self:
        if self.risk_limit is not None and self.cost_limit is not None:
            raise ValueError(tr("Give risk_limit or cost_limit, not both."))
        return self

    def without_limit(self) -> Self:
        """The same policies, with none to be chosen."""
        return self.model_copy(update={"risk_limit": None, "cost_limit": None, "cautious": False})


class PolicySettings(Section):
    """[practice]: a policy written out. Visit every `interval` years, make `repairs`, and under the block rule renew
    all every `cycle`. The preventive rule's ages are `repair_from`, 0 unless given, and `replace_from`, never unless
    given.
    """

    rule: Literal["sequential", "block", "preventive"] = "sequential"
    interval: Years
    cycle: Years | None = None
    repairs: tuple[Name, ...] = ()
    repair_from: AgeOrNever | None = None
    replace_from: AgeOrNever | None = None

    @model_validator(mode="after")
    def _ages_fit(self) -> Self:
        ages = {"repair_from": self.repair_from, "replace_from": self.replace_from}
        for key, age in ages.items():
            if age is not None and self.rule != "preventive":
                raise ValueError(tr('{key} belongs to the preventive rule. Add rule = "preventive".', key=key))
            if age is not None and age != math.inf and age % self.interval:
                message = tr(
                    "{key} = {age:g} falls between visits. Give a multiple of the interval, {interval}.",
                    key=key,
                    age=age,
                    interval=self.interval,
                )
                raise ValueError(message)
        first, second = self.repair_from or 0, math.inf if self.replace_from is None else self.replace_from
        if first >= second:
            message = tr(
                "repair_from = {first:g} is not below replace_from = {second:g}. Lower the one or raise the other.",
                first=first,
                second=second,
            )
            raise ValueError(message)
        return self

    @model_validator(mode="after")
    def _cycle_fits(self) -> Self:
        if (self.rule == "block") != (self.cycle is not None) or (self.cycle or 0) % self.interval:
            raise ValueError(
                tr("A block rule needs a cycle that is a multiple of its interval; the other rules have none.")
            )
        return self


class SimulatedPolicy(PolicySettings):
    """[policy]: a policy to simulate in place of the adopted ones, with its repair clock."""

    repair_clock: Literal["age", "restart"] | None = None
