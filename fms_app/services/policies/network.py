"""Sharing one budget among many tubes: a policy for each, and the office's own cost–risk curve."""

from dataclasses import asdict, dataclass, replace
from functools import cached_property

import numpy as np

from fms_app.core.arrays import Flags, Floats
from fms_app.core.policies import knapsack
from fms_app.core.policies.curve import Curve, Outcome, Total
from fms_app.errors import InputError
from fms_app.language import listed, tr
from fms_app.progress import Progress, part, unwatched
from fms_app.services.policies.choice import outcome_json
from fms_app.services.policies.luminaires import Optimisation, optimise, searched_again
from fms_app.services.policies.saving import Answer, Saving
from fms_app.services.runs import Json
from fms_app.services.settings.sections.budgets import NetworkSettings
from fms_app.services.settings.sections.policies import PolicySettings, Search
from fms_app.services.tubes.selected import Selected

MOST_TUBES = 2000


@dataclass(frozen=True, eq=False)
class Network:
    """One policy for each tube, under one budget or one risk limit for them all.

    `outcomes` are by tube; if the limit cannot be met they are the nearest to it, and not `within`. `curve` is budgets
    in yen a year with the least risk of each, and `uniform` the same where all tubes follow one policy. `saving` is
    that of the preventive rule.
    """

    curves: Optimisation
    asked: NetworkSettings
    outcomes: list[Outcome]
    within: bool
    curve: tuple[Floats, Floats]
    uniform: tuple[Floats, Floats]
    budget_assumed: bool
    saving: Saving | None = None

    @cached_property
    def total(self) -> Total:
        """The chosen policies together."""
        return Total.of(self.outcomes)

    @property
    def uniform_risk(self) -> float | None:
        """The least risk that one policy for all gives for the same money."""
        budgets, risks = self.uniform
        fitting = risks[budgets <= max(self.asked.budget or 0, self.total.yearly_budget) * (1 + 1e-9)]
        return float(fitting.min()) if len(fitting) else None

    @property
    def uniform_budget(self) -> float | None:
        """The least yen a year that one policy for all needs for the same risk."""
        budgets, risks = self.uniform
        fitting = budgets[risks <= max(self.asked.risk_limit or 0, self.total.risk) + 1e-9]
        return float(fitting.min()) if len(fitting) else None

    @property
    def warnings(self) -> list[str]:
        """Those of the curves, and the tubes that no policy keeps under the ceiling."""
        ceiling = 1 if self.asked.tube_risk_limit is None else self.asked.tube_risk_limit
        over = [t.name for t, each in zip(self.curves.tubes, self.outcomes, strict=True) if each.risk > ceiling + 1e-11]
        text = tr(
            "No policy keeps these tubes under the ceiling, so each has its safest: {tubes}.", tubes=listed(over, 5)
        )
        return self.curves.warnings + [text] * bool(over)

    def to_json(self) -> Json:
        """Each tube's policy, their total, and the office's curve."""
        tubes = [
            {**tube.place_json(), "assets": each.assets, **outcome_json(each)}
            for tube, each in zip(self.curves.tubes, self.outcomes, strict=True)
        ]
        return {
            "budget": self.asked.budget,
            "risk_limit": self.asked.risk_limit,
            "within": self.within,
            **asdict(self.total),
            "tubes": tubes,
            "curve": [{"budget": b, "risk": r} for b, r in zip(*(each.tolist() for each in self.curve), strict=True)],
            "uniform": {"risk": self.uniform_risk, "budget": self.uniform_budget},
            "saving": self.saving and self.saving.to_json(),
            "warnings": self.warnings,
        }


def share_budget(
    selected: Selected,
    search: Search,
    practice: PolicySettings | None,
    asked: NetworkSettings,
    progress: Progress = unwatched,
) -> Network:
    """Choose one policy for each tube, as a multiple-choice knapsack on cash cost and the assets in the worst grade.

    With no budget or limit, it shares out what present practice costs.
    """
    if len(selected.tubes) > MOST_TUBES:
        raise InputError(tr("A budget can be shared among at most {most:,} tubes. Select fewer.", most=MOST_TUBES))
    curves = optimise(selected, search.without_limit(), practice, part(progress, 0, 0.4))
    if assumed := asked.budget is None and asked.risk_limit is None:
        asked = asked.model_copy(update={"budget": float(np.ceil(curves.overall.practice.yearly_budget))})
    network = _shared(curves, asked, assumed)

    def answer(other: Search) -> Answer:
        found = _shared(searched_again(curves, other, part(progress, 0.5, 0.95)), asked, assumed)
        return Answer(found.total, found.within)

    own = Answer(network.total, network.within)
    return replace(network, saving=Saving.of(curves.search, own, answer, asked.risk_limit, cash_only=True))


def _shared(curves: Optimisation, asked: NetworkSettings, assumed: bool) -> Network:
    own, assets = [each.curve for each in curves.by_tube.values()], curves.overall.curve.assets
    allowed = [_allowed(curve, asked.tube_risk_limit) for curve in own]
    sets = [(_cash(curve)[ok], curve.risk[ok] * curve.assets) for curve, ok in zip(own, allowed, strict=True)]
    if asked.budget is not None:
        picks, within = knapsack.solve(sets, asked.budget)
    else:
        picks, within = knapsack.solve([(worst, cash) for cash, worst in sets], (asked.risk_limit or 0) * assets)
    outcomes = [curve.outcome(np.flatnonzero(ok)[pick]) for curve, ok, pick in zip(own, allowed, picks, strict=True)]
    (budgets, worst), total, shared = knapsack.frontier(sets), Total.of(outcomes), np.all(allowed, axis=0)
    curve = _efficient(np.append(budgets, total.yearly_budget), np.append(worst / assets, total.risk))
    uniform = _efficient(_cash(curves.overall.curve)[shared], curves.overall.curve.risk[shared])
    return Network(curves, asked, outcomes, within, curve, uniform, assumed)


def _allowed(curve: Curve, ceiling: float | None) -> Flags:
    return curve.risk <= max(1 if ceiling is None else ceiling, curve.risk.min()) + 1e-11


def _cash(curve: Curve) -> Floats:
    return (curve.cost - curve.social) * curve.assets


def _efficient(budgets: Floats, risks: Floats) -> tuple[Floats, Floats]:
    places = knapsack.efficient(budgets, risks)
    return budgets[places], risks[places]
