"""What a tube costs to keep each year, as it is and with new LED luminaires, by the budget's own simulation."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from fms_app.core.arrays import Floats
from fms_app.core.budgets.simulation import simulate
from fms_app.core.policies.policy import Policy
from fms_app.language import tr
from fms_app.progress import Progress, parts
from fms_app.services.budgets.scenarios import scenario_of
from fms_app.services.budgets.setup import set_up
from fms_app.services.models.library import Library, require_suitable
from fms_app.services.models.named import NamedModel
from fms_app.services.policies.luminaires import optimise
from fms_app.services.settings.sections.budgets import ConversionSettings, SimulationSettings
from fms_app.services.settings.whole import Settings
from fms_app.services.tubes.selected import Selected
from fms_app.services.tubes.tube import Tube


class Upkeep(NamedTuple):
    """By year: the yen for luminaires, lamps and ballasts, and the share found in the worst grade."""

    cost: Floats
    worst: Floats


@dataclass(frozen=True)
class Upkeeps:
    """Each is simulated once, so that a screen can follow a price as it is typed. The records must not change."""

    _known: dict[object, Upkeep] = field(default_factory=dict)
    _practice: dict[object, Policy] = field(default_factory=dict)

    def with_policies(self, selected: Selected, settings: Settings) -> list[Tube]:
        """The tubes, with the office's present practice for those that have adopted no policy."""
        if lacking := [tube for tube in selected.lacking if tube.id not in self._practice]:
            search = settings.search.without_limit().model_copy(update={"preventive": False})
            curves = optimise(replace(selected, tubes=lacking), search, settings.practice)
            self._practice.update({tube.id: each.practice.policy for tube, each in curves.by_tube.items()})
        clock = settings.search.repair_clock
        return [tube if tube.policy else tube.following(self._practice[tube.id], clock) for tube in selected.tubes]

    def of(self, selected: Selected, tubes: list[Tube], asked: SimulationSettings, progress: Progress) -> list[Upkeep]:
        """With no limit on money, so that each tube's is its own."""
        keys = [(tube.id, tube.assets, tube.model.model, asked) for tube in tubes]
        wanted = {key: tube for key, tube in zip(keys, tubes, strict=True) if key not in self._known}
        for (key, tube), share in zip(
            wanted.items(), parts(progress, [1] * len(wanted)) if wanted else (), strict=True
        ):
            setup = set_up(replace(selected, tubes=[replace(tube, conversion=None)]), asked)
            course = simulate(setup.starts, scenario_of(setup), share).group
            self._known[key] = Upkeep(course.cost.mean[:, -1], course.found.mean[:, -1])
        return [self._known[key] for key in keys]


def led_model(library: Library, asked: ConversionSettings) -> NamedModel:
    """The office's own model of LED luminaires, or else the preset stretched to the life that it has stated."""
    if asked.model:
        require_suitable(named := library.find(asked.model), library.kind)
        return NamedModel(named.name, named.origin, named.model)
    preset = library.find(library.name_for(None)).model
    return NamedModel(tr("LED luminaire, {life} years", life=asked.life), "corrected", preset.corrected(asked.life))
