"""Made-up lamps and ballasts for three of the demo office's tunnels, drawn from the presets."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

import numpy as np

from fms_app.core.arrays import DAYS_A_YEAR
from fms_app.language import tr
from fms_app.services import published
from fms_app.services.demo.office import ENTRANCE_LUMINAIRES, LAST_YEAR, OFFICE, TUNNELS
from fms_app.services.fiscal import months_after
from fms_app.services.models import lamp_types

COLUMNS = (
    *("office", "route", "facility", "kind", "number", "lamp_type", "circuit", "installed"),
    *("date", "grade", "work", "failed", "replaced"),
)
_TUNNELS = TUNNELS[6:9]
_RELAMPED, _END = date(2021, 5, 18), date(LAST_YEAR, 12, 31)
_MONTHS_APART = 6


def demo_rows(seed: int = 2) -> Iterator[tuple[Any, ...]]:
    """The rows of an import file of lamps and ballasts, under `COLUMNS`.

    Lamps are seen on rounds every six months, and replaced when dark. The day on which a ballast fails is logged, and
    it is replaced a week later, so those still working are right-censored at the end of the log.
    """
    random, ballast = np.random.default_rng(seed), published.presets()["ballast"]
    for tunnel in _TUNNELS:
        place, opened = (tr(OFFICE), tr(tunnel.route), tr(tunnel.name)), date(tunnel.opened, 3, 20)
        for number in range(1, tunnel.luminaires + 1):
            circuits = ("sunny-2", "cloudy-2") if number <= ENTRANCE_LUMINAIRES else ("day", "late-night")
            lamp = ("lamp", number, "low-pressure", circuit := circuits[number % 2], _RELAMPED)
            yield from ((*place, *lamp, *seen, None, None) for seen in _rounds(random, circuit))
            start, row = opened, (*place, "ballast", number, None, None, opened, None, None, None)
            yield (*row, None, None)
            while (failed := start + _life(random, ballast["shape"][0], ballast["rate"][0])) < _END - timedelta(days=7):
                yield (*row, failed, start := failed + timedelta(days=7))


def _rounds(random: np.random.Generator, circuit: str) -> Iterator[tuple[date, str, str | None]]:
    preset, values = published.presets()[lamp_types.SODIUM], lamp_types.covariates_of("low-pressure", circuit)
    covariates = np.array([1, *(values[name] for name in preset["levels"])])
    shape, rate = preset["shape"][0], float(np.dot(preset["coefficients"][0], covariates))
    fails, visit = _RELAMPED + _life(random, shape, rate), _RELAMPED
    while (visit := months_after(visit, _MONTHS_APART)) <= _END:
        yield (visit, "lit", None) if fails > visit else (visit, "dark", "replacement")
        fails = fails if fails > visit else visit + _life(random, shape, rate)


def _life(random: np.random.Generator, shape: float, rate: float) -> timedelta:
    return timedelta(days=1 + int(DAYS_A_YEAR * random.weibull(shape) * rate ** (-1 / shape)))
