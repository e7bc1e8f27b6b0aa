"""The curve from today: what each yearly budget would leave to be found in the worst grade."""

from collections.abc import Sequence
from dataclasses import replace

from fms_app.core.budgets.simulation import Scenario, Simulated, simulate
from fms_app.core.budgets.start import Start
from fms_app.progress import Progress, part, unwatched

MULTIPLES = (0.6, 0.8, 0.9, 1.0, 1.2, 1.5)


def scaled(scenario: Scenario, multiple: float) -> Scenario:
    """The same scenario with every year's budget multiplied."""
    return replace(scenario, budget=tuple(round(each * multiple, 6) for each in scenario.budget or ()))


def budget_curve(
    starts: Sequence[Start], known: Sequence[Simulated], progress: Progress = unwatched
) -> list[Simulated]:
    """Runs at `MULTIPLES` of the budget of the first `known` run, from the least. Known runs are not made again.

    A run is left out if it would make the curve rise: more money that buys nothing is no point of a cost–risk curve.
    """
    main, made, runs = known[0], {run.scenario: run for run in known}, []
    for place, multiple in enumerate(MULTIPLES):
        scenario = main.scenario if multiple == 1 else scaled(main.scenario, multiple)
        watched = part(progress, place / len(MULTIPLES), (place + 1) / len(MULTIPLES))
        runs.append(made.get(scenario) or simulate(starts, scenario, watched))
    falling = [main]
    for run in runs[MULTIPLES.index(1) + 1 :]:
        falling += [run] * (run.group.worst_found < falling[-1].group.worst_found)
    for run in reversed(runs[: MULTIPLES.index(1)]):
        falling[:0] = [run] * (run.group.worst_found > falling[0].group.worst_found)
    return falling
