"""Planning to spend by benefit: a price for each year's money, and each tube's visits (docs/simulation.md).

The aim is the least number of asset-years in the worst grade. With money priced, each asset's best treatment follows by
backward induction. The prices at which spending meets the budgets are those that maximise the Lagrangian dual of that
linear programme, which Newton's method finds once the choices are made a little soft.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from fms_app.core.arrays import Flags, Floats
from fms_app.core.budgets.induction import Flow, Induction, Solution
from fms_app.core.budgets.start import Start
from fms_app.core.budgets.states import GRADE_STEP, RENEWAL, REPLACE
from fms_app.core.policies.policy import STATUTORY_INTERVAL
from fms_app.progress import Progress, unwatched

YEARS_BEYOND = 20  # planned for after those asked, so that the stock is not run down at the end
_SOFTNESS = 0.05
_ROUNDS = 6
_SETTLED = 1e-4  # a change in the mean share found that is not worth another round
_TOLERANCE = 0.03
_HARD = 1e-6
_FIRST_PRICE = 4.0  # asset-years for the price of a replacement
_DEAREST = 1e3
_LEAST_MONEY = 1e-3
_MOST_FOR_VISITS = 0.9
_YEARLY_BELOW = 0.25


class SpendingPlan(NamedTuple):
    """What fixes every job's gain: the `worth` of each year's money in asset-years a yen, and each tube's `visits`."""

    worth: tuple[float, ...]
    visits: tuple[tuple[int, ...], ...]


class _Priced(NamedTuple):
    dual: float
    prices: Floats
    visits: Flags  # [year, tube]
    assets: Floats  # [year, state], as found


class _Planner:
    def __init__(self, starts: Sequence[Start], budgets: Floats, inflation: float, years: int) -> None:
        """It plans for each stage of a converted tube as for a tube of its own. `owner` has the tube of each."""
        self.scale = sum(start.costs.assets for start in starts)
        self.owner = [place for place, start in enumerate(starts) for _ in start.stages]
        self.stages = starts = [stage for start in starts for stage in start.stages]
        # Beyond the years asked, prices and the last budget both stand still.
        self.process = process = Induction(starts, (1 + inflation) ** np.minimum(np.arange(len(budgets)), years - 1))
        self.visit_costs = np.outer(process.levels, [start.visit_cost for start in starts]) / process.unit
        # Work already found is done in the first year with no visit, where the tube is open or has assets to make safe.
        opened, closures = np.array([(each.opened, each.costs.price_of("closure")) for each in starts]).T
        working = (opened > 0) | (np.bincount(process.tube, process.known * process.worst) > 0.5)
        self._first_open = (
            np.divide(process.known, process.first, np.zeros_like(process.first), where=process.first > 0)
            * working[process.tube]
        )
        self.visit_costs[0] -= closures * working / process.unit
        self.money = (budgets - _pinned_costs(starts, budgets, process.levels)) / process.unit
        self.money[0] -= (closures * (working - opened)).sum() / process.unit

    def by_stage(self, by_tube: np.ndarray) -> np.ndarray:
        """Turn [year, tube] into [year, stage], with nothing in the years that a stage is not there."""
        return np.asarray(by_tube[:, self.owner] * self.process.lasting)

    def opening(self, visits: Flags | Floats) -> Floats:
        # Indexing would lay it out by state, which is slow to read a year at a time.
        open_ = visits.astype(float).take(self.process.tube, axis=1)
        open_[0] += (1 - open_[0]) * self._first_open
        return open_

    def left_by(self, visits: Flags | Floats) -> Floats:
        return np.asarray(self.money - (self.visit_costs * visits).sum(axis=1))

    def afforded(self, visits: Flags) -> Floats:
        """The chance that each visit is made, if a year that cannot pay for all and some work too makes a share."""
        cost = np.maximum((self.visit_costs * visits).sum(axis=1), _LEAST_MONEY)
        return visits * np.clip(_MOST_FOR_VISITS * self.money / cost, 0, 1)[:, None]

    def priced(
        self, visits: Flags, prices: Floats, progress: Callable[[], None], softness: float = _SOFTNESS
    ) -> _Priced:
        money = np.maximum(self.left_by(made := self.afforded(visits)), 0)
        prices, value, flow = self.maximise(self.opening(made), money, prices, softness, progress)
        # Short of its maximum the dual flatters the visits, so what is left to gain is allowed for.
        unsettled = prices @ np.maximum(flow.spent - money, 0) / 2
        return _Priced(float(value - prices @ money + unsettled), prices, visits, flow.assets)

    def maximise(
        self, open_: Floats, money: Floats, prices: Floats, softness: float, progress: Callable[[], None]
    ) -> tuple[Floats, float, Flow]:
        """Newton's method on the dual, with a logarithmic barrier that keeps each price above 0.

        Returns the prices, and the value and flow of the best plan at them.
        """
        money, barrier = np.maximum(money, _LEAST_MONEY), 2e-4 * softness * self.scale

        def dual(at: Floats) -> tuple[float, Solution]:
            progress()
            solution = self.process.solve(at, open_, softness)
            return solution.value - at @ money + barrier * np.log(at).sum(), solution

        (height, solution), damping = dual(prices), 0.1
        flow = self.process.follow(solution, open_)
        for _ in range(40):
            slope = flow.spent - money + barrier / prices
            curvature = self.process.curvature(solution, flow, open_, softness) + np.diag(
                np.maximum(barrier / prices, -slope) / prices
            )
            while True:
                step = np.linalg.solve(curvature + np.diag(damping * (np.abs(slope) + 0.01 * money) / prices), slope)
                trial = np.clip(prices + step, prices / 10, _DEAREST)
                if (new := dual(trial))[0] > height or damping > 1e3:
                    break
                damping *= 6
            rise, damping = new[0] - height, damping / 3
            if rise > 0:
                prices, (height, solution) = trial, new
                flow = self.process.follow(solution, open_)
            if max(rise, float(slope @ step) / 2) < _TOLERANCE * softness * self.scale:
                break
        return prices, solution.value, flow

    def revised(self, best: _Priced, caution: float) -> Flags:
        """Each tube's visits, added or dropped from the last year back wherever that gains at these prices.

        Changes in one year move its price against them, so each must gain more, by `caution`, the more money has moved.
        """
        process, visits, open_ = self.process, best.visits.copy(), self.opening(best.visits)
        last, fixed = np.array([(each.last_visit, max(each.last_visit, *each.pinned, 0)) for each in process.starts]).T
        years = np.arange(1, len(visits) + 1)[:, None]
        before = np.maximum.accumulate(np.vstack([last, np.where(visits, years, last)]))
        following = np.minimum([each.ends for each in process.starts], len(visits)) + 1

        def revise(year: int, gain: Floats, spend: Floats) -> None:
            unseen = best.assets[year] * (1 - self._first_open * (year == 0))
            price, cost, now = best.prices[year], self.visit_costs[year], visits[year]
            net = np.where(now, -1, 1) * (np.bincount(process.tube, unseen * gain) - price * cost)
            moved = np.where(now, -1, 1) * (np.bincount(process.tube, unseen * spend) + cost)
            needed = now & (following - before[year] > STATUTORY_INTERVAL)
            free = (net > 0) & ~needed & (year >= fixed) & (process.renewals != year + 1) & process.lasting[year]
            total, stiffness = 0.0, caution * price / max(self.money[year], _LEAST_MONEY)
            for tube in sorted(np.flatnonzero(free), key=lambda each: -net[each] / (abs(moved[each]) + 1e-9)):
                # Without a year's only visit its money would lapse, unless much work is already known.
                only = now[tube] and now.sum() == 1 and unseen.sum() > self.scale / 2
                if not only and net[tube] > stiffness * moved[tube] * (total + moved[tube] / 2):
                    now[tube], total = not now[tube], total + moved[tube]
            open_[year] = now[process.tube] + ~now[process.tube] * self._first_open * (year == 0)
            following[now] = year + 1

        process.solve(best.prices, open_, _SOFTNESS, revise)
        return visits


def plan_spending(
    starts: Sequence[Start], budgets: Floats, inflation: float, progress: Progress = unwatched
) -> SpendingPlan:
    """Price each year's money and choose the visits, for `budgets` in yen by year and `YEARS_BEYOND` more."""
    planner, ticks = _planner(starts, budgets, inflation), count()
    years = len(planner.money)

    def tick() -> None:
        progress(1 - 0.98 ** next(ticks))

    # The share of the budget that yearly visits would take. The greater, the more a change of visits moves the prices.
    crowded = (planner.visit_costs * planner.process.lasting)[-1].sum() / max(planner.money[-1], _LEAST_MONEY)
    guess = [_calendar(each, years, 1 if crowded < _YEARLY_BELOW else each.policy.interval) for each in planner.stages]
    visits = _filled(np.array(guess).T & planner.process.lasting, planner.stages)
    rough = planner.priced(visits, np.full(years, _FIRST_PRICE), tick, 10 * _SOFTNESS)
    trial = best = planner.priced(visits, rough.prices, tick)
    caution = float(np.clip(crowded, 0.25, 1))
    for _ in range(_ROUNDS):
        if ((visits := planner.revised(best, caution)) == best.visits).all():
            break
        if (visits != trial.visits).any():
            trial = planner.priced(visits, best.prices, tick)
        gained = best.dual - trial.dual
        best, caution = (trial, caution) if gained > 0 else (best, 4 * caution)
        if abs(gained) < _SETTLED * planner.scale * years:
            break
    by_tube = best.visits @ np.eye(len(starts))[planner.owner]
    calendars = tuple(tuple((np.flatnonzero(each) + 1).tolist()) for each in by_tube.T)
    return SpendingPlan(tuple((best.prices / planner.process.unit).tolist()), calendars)


def following(starts: Sequence[Start], plan: SpendingPlan, budgets: Floats, inflation: float) -> list[Start]:
    """The same tubes with the plan's visits, and with the values that rank their jobs."""
    planner = _planner(starts, budgets, inflation)
    process, years = planner.process, len(planner.money)
    visits, prices = planner.by_stage(_visits(plan, years)), np.array(plan.worth) * process.unit
    values = process.values(process.solve(prices, planner.opening(visits), _HARD), prices, len(budgets))
    calendars = [
        sorted({*(year for year in own if year > start.last_visit), *start.pinned, years + 1})
        for start, own in zip(planner.stages, ((np.flatnonzero(each) + 1).tolist() for each in visits.T), strict=True)
    ]
    stages = (
        replace(start, visit=own[0], later_visits=tuple(own[1:]), values=each)
        for start, own, each in zip(planner.stages, calendars, values, strict=True)
    )
    return [replace(next(stages), successor=next(stages) if start.successor else None) for start in starts]


def least_found(
    starts: Sequence[Start],
    plan: SpendingPlan,
    budgets: Floats,
    inflation: float,
    worked: tuple[Floats, Floats] | None = None,
    progress: Progress = unwatched,
) -> float:
    """The bound: the least mean share in the worst grade, over just these years, of any plan with this one's visits.

    Such a plan may count on average luck and run the stock down at the end, so no real one quite reaches it. `worked`
    gives other visits: the [year, tube] chance that a tube is inspected, and that it is worked on at all.
    """
    planner = _Planner(starts, budgets, inflation, len(budgets))
    process, visits = planner.process, planner.by_stage(_visits(plan, len(budgets)))
    open_, money = planner.opening(visits), planner.left_by(visits)
    if worked:
        worked = planner.by_stage(worked[0]), planner.by_stage(worked[1])
        inspections = np.outer(process.levels, [each.costs.price_of("visit") for each in planner.stages]) / process.unit
        open_, money = (
            planner.opening(worked[1]),
            planner.left_by(worked[1]) + (inspections * (worked[1] - worked[0])).sum(axis=1),
        )
    prices = np.array(plan.worth[: len(budgets)]) * process.unit
    for softness in (10 * _SOFTNESS, _SOFTNESS, _SOFTNESS / 5):
        prices, *_ = planner.maximise(open_, money, prices, softness, lambda: progress(1))
    # At any prices, the dual with hard choices is below what any plan can reach.
    dual = process.solve(prices, open_, _HARD).value - prices @ np.maximum(money, 0)
    return max(float(dual), 0) / (
        len(budgets) * (process.lasting @ [each.costs.assets for each in planner.stages]).max()
    )


def _visits(plan: SpendingPlan, years: int) -> Flags:
    return np.array([np.isin(np.arange(1, years + 1), each) for each in plan.visits]).T


def _planner(starts: Sequence[Start], budgets: Floats, inflation: float) -> _Planner:
    return _Planner(starts, np.append(budgets, [budgets[-1]] * YEARS_BEYOND), inflation, len(budgets))


def _calendar(start: Start, years: int, interval: int) -> Flags:
    """By year: its pinned visits, and from the last of those one every `interval` years, or every five."""
    interval, last = min(interval, STATUTORY_INTERVAL), max([start.last_visit, *start.pinned])
    visits = [*start.pinned, start.renewal or 0, *range(max(last + interval, 1), years + 1, interval)]
    return np.isin(np.arange(1, years + 1), visits)


def _filled(visits: Flags, starts: Sequence[Start]) -> Flags:
    """With a visit, to each tube in turn, in every year that has none, since that year's money would lapse."""
    visits, fixed = visits.copy(), [max([start.last_visit, *start.pinned]) for start in starts]
    for turn, year in enumerate(np.flatnonzero(~visits.any(axis=1)).tolist()):
        if free := [tube for tube, last in enumerate(fixed) if last <= year < starts[tube].ends]:
            visits[year, free[turn % len(free)]] = True
    return visits


def _pinned_costs(starts: Sequence[Start], budgets: Floats, levels: Floats) -> Floats:
    """Yen by year for what is spent or pinned, and for the lamps.

    A renewal that one year's budget cannot pay for goes on into the next.
    """
    due = np.zeros(len(budgets))
    for start in starts:
        held = [(each.assets, each.states[0]) for each in start.cohorts] + [
            (1, each) for each in (start.recorded.states if start.recorded else ())
        ]
        due[0] += start.job_prices[REPLACE] * sum(count for count, state in held if state % GRADE_STEP == RENEWAL)
        due += np.resize(start.lamps or 0, len(due)) * levels * start.lasting(len(due))
        if start.renewal and start.renewal <= len(due):
            due[start.renewal - 1] += start.costs.assets * start.job_prices[REPLACE] * levels[start.renewal - 1]
    paid, owed, spent = np.zeros(len(budgets)), 0.0, sum(start.spent for start in starts)
    for year, budget in enumerate(budgets):
        paid[year] = min(owed := owed + due[year], max(budget - spent * (year == 0), 0))
        owed -= paid[year]
    paid[0] += spent
    return paid
