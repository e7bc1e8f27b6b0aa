"""Making the selected tubes ready to simulate, or saying plainly why they cannot be."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from fms_app.core.budgets.start import Start
from fms_app.core.budgets.starts import Assumed, new_start, steady_start
from fms_app.errors import InputError
from fms_app.language import listed, tr, trn
from fms_app.services.budgets.first_year import FirstYear, tube_states, with_lamps
from fms_app.services.fiscal import fiscal_year, next_fiscal_year
from fms_app.services.selection import place_name
from fms_app.services.settings.sections.budgets import SimulationSettings
from fms_app.services.settings.sections.tubes import TubeSettings
from fms_app.services.settings.whole import Settings
from fms_app.services.tubes.selected import Selected, load_tubes, tube_names
from fms_app.services.tubes.tube import Tube
from fms_app.store.database import Database

MOST_BYTES = 2e9


@dataclass(frozen=True, eq=False)
class Setup:
    """Tubes made ready to simulate. `starts` and `assumed` are by tube, and `asked` has its start and first year
    settled.
    """

    selected: Selected
    asked: SimulationSettings
    starts: list[Start]
    assumed: list[Assumed]

    @property
    def tubes(self) -> list[Tube]:
        """In the order in which the budget serves them."""
        return self.selected.tubes

    @property
    def fiscal_years(self) -> range:
        """The years simulated."""
        return range(first := self.asked.first_year or 0, first + self.asked.years)

    @property
    def converted(self) -> list[Tube]:
        """The tubes whose adopted conversion to LED is simulated, which it is only from today's records."""
        return [tube for tube, start in zip(self.tubes, self.starts, strict=True) if start.successor]

    @property
    def draws_models(self) -> bool:
        """Whether each sample path has a model of its own, drawn from a fit's uncertainty."""
        return bool(self.asked.doubt) and any(tube.model.spread for tube in self.tubes)

    @cached_property
    def by_policy(self) -> "Setup":
        """The same tubes, ready to follow their adopted policies."""
        return set_up(self.selected, self.asked.model_copy(update={"spending": "policy"}))

    def asking(self, **changes: object) -> "Setup":
        """The same tubes under other money."""
        return replace(self, asked=self.asked.model_copy(update=changes))


def set_up(selected: Selected, asked: SimulationSettings) -> Setup:
    """Build each tube's start state.

    Tubes of the inventory start from their records, and others in the steady state.
    """
    described = bool(selected.tubes) and selected.tubes[0].place is None
    settled = {
        "start": asked.start or ("steady" if described else "current"),
        "first_year": asked.first_year or next_fiscal_year(),
    }
    asked = asked.model_copy(update=settled)
    if described and (selected.lacking or selected.unmeasured or asked.start == "current"):
        raise InputError(tr('A tube in a settings file needs length_m, a [policy], and start = "new" or "steady".'))
    check_tubes(selected, asked.first_year if asked.start == "current" else None)
    made = [_start(tube, asked) for tube in selected.tubes]
    starts = [start for start, _ in made]
    starts = with_lamps(starts, selected.tubes, asked.first_year or 0) if asked.lamps else starts
    return _within_memory(Setup(selected, asked, starts, [assumed for _, assumed in made]))


def check_tubes(selected: Selected, first_year: int | None = None) -> None:
    """Refuse tubes that lack assets, a length or a policy, or whose records run past a simulation's first year."""
    if not (selected.places or selected.tubes):
        raise InputError(tr("There are no tubes to simulate. Import records, or add tubes to the group."))
    filled = {place.id for place in selected.records.tubes}
    if empty := [place_name(each.facility, each.direction) for each in selected.places if each.id not in filled]:
        raise InputError(
            tr(
                "These tubes have no assets: {tubes}. Import them, or take the tubes out of the group.",
                tubes=listed(empty, 5),
            )
        )
    if unmeasured := tube_names(selected.unmeasured):
        raise InputError(
            tr(
                "The length of {tubes} is not known. Import it, or enter it in the Inventory.",
                tubes=unmeasured,
            )
        )
    if first_year and (last := selected.records.source.last) and first_year < fiscal_year(min(last, date.today())):
        message = tr(
            "The records run to {date}, so a simulation from them cannot start in {year}. Choose a later first year.",
            date=last,
            year=first_year,
        )
        raise InputError(message)
    if selected.lacking:
        message = tr(
            "These tubes have no adopted policy: {tubes}. Give them one on the Grouping or Optimisation screen "
            "(--adopt with `fms optimise luminaires`, or `fms group adopt`).",
            tubes=tube_names(selected.lacking),
        )
        raise InputError(message)


def load_to_simulate(database: Database, given: Settings) -> tuple[Selected, Settings]:
    """Like `load_tubes`, but refusing a [tube] section that contradicts the records."""
    selected, settings = load_tubes(database, given)
    check_described(selected, given)
    return selected, settings


def check_described(selected: Selected, given: Settings) -> None:
    """Refuse a [tube] section that says more of the inventory's tubes than one's length."""
    if selected.places and given.tube != TubeSettings() and (len(selected.places) > 1 or given.tube.assets):
        raise InputError(tr("With tubes of the inventory, [tube] can only give one tube's length. Remove it."))


def _start(tube: Tube, asked: SimulationSettings) -> tuple[Start, Assumed]:
    uncertainty, policy = tube.model.uncertainty if asked.doubt else None, tube.policy
    drawn = (uncertainty.nodes, uncertainty.weights(asked.paths, asked.seed)) if uncertainty else None
    if asked.start == "current":
        year = FirstYear(tube, asked.first_year or 0, asked.spending, drawn)
        return year.start(asked.found_jobs), year.assumed
    assert policy
    space = tube_states(tube, asked.spending, (), drawn)
    steady = asked.start == "steady" and policy.rule != "block"
    cohorts = steady_start(space, policy, tube.assets) if steady else new_start(tube.assets)
    renewal = policy.cycle if asked.spending == "policy" else None
    return Start(tube.id, space, policy, tube.costs, cohorts, policy.interval, renewal), Assumed()


def _within_memory(setup: Setup) -> Setup:
    asked = setup.asked

    def states(start: Start) -> float:
        space, held = (
            start.space,
            [each.states for each in start.cohorts] + ([start.recorded.states] if start.recorded else []),
        )
        oldest = int(space.decode(np.concatenate([[0], *held]))[0].max())
        clocks = min(oldest + asked.years, 4 * space.model.expected_life + 50) if space.year_step else 1
        return min(2 * clocks * space.table.repaired[0].size, start.costs.assets * asked.paths)

    sizes = list(map(states, setup.starts))
    # Each tube keeps its counts and about a hundred figures of the year; the one being worked on has several copies.
    a_path = 8 * (sum(sizes) / 2 + 100 * len(sizes) + (4 + 12 * setup.draws_models) * max(sizes))
    if a_path * asked.paths > MOST_BYTES:
        message = trn(
            "This run would need {size:.1f} GB of memory, and the limit is {most:.0f}. Use {n:,} path or fewer.",
            "This run would need {size:.1f} GB of memory, and the limit is {most:.0f}. Use {n:,} paths or fewer.",
            int(MOST_BYTES / a_path),
            size=a_path * asked.paths / 1e9,
            most=MOST_BYTES / 1e9,
        )
        raise InputError(message)
    return setup
