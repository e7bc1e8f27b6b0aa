"""The first year's quantities and prices, by tube and in all."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from fms_app.core.arrays import Floats
from fms_app.core.budgets.first_year import spend_first_year
from fms_app.core.budgets.paths import TubePaths
from fms_app.core.budgets.simulation import Simulated
from fms_app.services import published
from fms_app.services.budgets.setup import Setup
from fms_app.services.costs import BALLASTS, CONVERSION, LAMP_ROUNDS, LAMPS, PRICED_ITEMS, RECORDED, Line, lump
from fms_app.services.prices import PriceList
from fms_app.services.runs import Json
from fms_app.services.tubes.tube import Tube

LIGHTING = (LAMPS, BALLASTS, LAMP_ROUNDS)


@dataclass(frozen=True, eq=False)
class TubeEstimate:
    """One tube's `lines`, and its part of the `total` in whole yen, with overheads and tax."""

    tube: Tube
    lines: list[Line]
    total: int

    def part_of(self, line: Line) -> Line | None:
        """Its own share of a line of the whole estimate, if it has any."""
        alike = (own for own in self.lines if own.item == line.item)
        return next((own for own in alike if own.unit == "lump" or own.price == line.price), None)


@dataclass(frozen=True, eq=False)
class Estimate:
    """A budget's first year in whole jobs. `run` is its simulation, whose first year has these jobs and costs.

    `lines` and `direct` are before `overheads` and `tax`, which are whole yen, as is the `total`. Of that,
    `conversion` is for conversion to LED, which the run's budget and costs leave out.
    """

    run: Simulated
    tubes: list[TubeEstimate]
    lines: list[Line]
    direct: float
    overheads: int
    tax: int
    total: int
    conversion: float = 0.0

    def to_json(self) -> Json:
        """The lines and their sums."""
        sums = {key: getattr(self, key) for key in ("direct", "overheads", "tax", "total", "conversion")}
        return {"lines": lines_json(self.lines), **sums}


def estimate(setup: Setup, run: Simulated) -> Estimate:
    """Spend the first year of a run as its work list would, and price the jobs."""
    spent, costs = spend_first_year(setup.starts, run.scenario, run.plan), setup.selected.prices.costs
    own = [_lines(tube, paths, setup.fiscal_years[0]) for tube, paths in zip(setup.tubes, spent.tubes, strict=True)]
    works = [method.name for tube in setup.tubes for method in sorted(tube.every_method, key=lambda m: -m.grade)]
    items = [each.name for each in PRICED_ITEMS]
    order = list(dict.fromkeys([items[0], *works, *items, *LIGHTING, RECORDED, CONVERSION]))
    lines = _merged((line for each in own for line in each), order)
    direct = round(sum(line.amount for line in lines), 6)
    # The running sums are rounded, so that rounding cannot take the total past the budget.
    bare, loaded, total = (math.floor(direct * each + 0.5) for each in (1, 1 + costs.overheads, costs.markup))
    totals = apportioned(total, [sum(line.amount for line in each) for each in own])
    tubes = list(map(TubeEstimate, setup.tubes, (_merged(each, order) for each in own), totals))
    conversion = sum(tube.conversion_cost(setup.fiscal_years[0]) for tube in setup.converted)
    return Estimate(spent.opening(run), tubes, lines, direct, loaded - bare, total - loaded, total, conversion)


def apportioned(total: int, parts: Sequence[float], owed: Floats | float = 0.0) -> list[int]:
    """Whole numbers in proportion to `parts` that add up to `total`, by the largest remainders.

    `owed` is what each part's row of a table has lost to rounding so far, which is made up where it can be.
    """
    exact = np.array(parts, dtype=float) * total / (sum(parts) or 1)
    whole = np.floor(exact + 1e-9).astype(np.int64)
    claims = np.where(exact - whole > 1e-9, exact - whole + owed, -np.inf)
    whole[np.argsort(-claims, kind="stable")[: total - int(whole.sum())]] += 1
    return list(whole.tolist())


def is_published(line: Line, prices: PriceList) -> bool:
    """Whether its price is still the published default."""
    if line.item in (LAMPS, BALLASTS):
        return line.price in (*published.lamps()["prices"].values(), published.schedule().ballast.replacement)
    return (
        next((each.key for each in PRICED_ITEMS if each.name == line.item), f"repairs.{line.item}") in prices.published
    )


def lines_json(lines: Iterable[Line]) -> list[Json]:
    """As `--json` prints them."""
    return [line._asdict() | {"amount": line.amount} for line in lines]


def _lines(tube: Tube, paths: TubePaths, year: int) -> list[Line]:
    measures, markup = {each.name: each.measure for each in PRICED_ITEMS}, tube.costs.markup
    lines = [
        Line(item.method or item.name, item.quantity * int(times[0]), measures.get(item.name, "each"), item.price)
        for item, times in paths.bill
    ]
    if tube.lighting and paths.start.lamps:
        paid = float(paths.lamps_paid[0])
        lines += tube.lighting.years(year)[0] if paid > paths.start.lamps[0] - 1 else [lump(LAMP_ROUNDS, paid / markup)]
    if tube.conversion and paths.start.successor and tube.conversion.payment(year):
        lines.append(Line(CONVERSION, 1, "tube", tube.conversion.payment(year)))
    return [*lines, lump(RECORDED, sum(paths.recorded.cost) / markup if paths.recorded else 0)]


def _merged(lines: Iterable[Line], order: list[str]) -> list[Line]:
    """One line for each item and price, and none for what is not needed."""
    quantities, sums = Counter[Line](), Counter[str]()
    for line in lines:
        if line.unit == "lump":
            sums.update({line.item: line.price})
        else:
            quantities.update({line._replace(quantity=0): line.quantity})
    merged = [line._replace(quantity=_plain(quantity)) for line, quantity in quantities.items() if quantity]
    merged += [lump(item, amount) for item, amount in sums.items() if amount]
    return sorted(merged, key=lambda line: (order.index(line.item), line.price))


def _plain(quantity: float) -> float:
    return int(quantity) if float(quantity).is_integer() else round(quantity, 9)
