"""The records as runs, for a fit that allows for a cleared ledger or for grading error (docs/records.md)."""

from dataclasses import replace

import numpy as np

from fms_app.core.arrays import Flags, Floats
from fms_app.core.hazards.histories import Event, Histories, Pairs
from fms_app.core.hazards.lives import Lives
from fms_app.core.hazards.runs import Runs, cleared_until, run_starts
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.services.deterioration.fitting.observations import Observations
from fms_app.services.records import as_time


def cleared_years(histories: Histories, observations: Observations) -> Floats:
    """For each event, for how many more years its asset is given not to be in the worst grade; 0 or less if none."""
    if not (day := observations.settings.cleared):
        return np.zeros(len(histories.time))
    return cleared_until(histories, as_time(day), len(observations.grades) - 1) - histories.time


def cleared_lives(lives: Lives, histories: Histories, observations: Observations) -> Runs:
    """The lives, each given that it lasted until the ledger was cleared."""
    births = np.flatnonzero(histories.is_birth)
    years = cleared_years(histories, observations)[births].tolist()
    by_birth = dict(
        zip(zip(histories.source[births].tolist(), histories.time[births].tolist(), strict=True), years, strict=True)
    )
    until = np.array([by_birth[key] for key in zip(lives.source.tolist(), lives.born.tolist(), strict=True)])
    # A repair that ends a life may itself show that the worst grade was reached.
    until = np.where((until > lives.entry) & (until < lives.upper[:, -1]), until, 0)
    return Runs.of_lives(lives).cleared(until, len(observations.grades) - 1)


def misgraded_runs(observations: Observations, known: Flags, as_lives: bool) -> tuple[Runs, float]:
    """The runs of the sources that are `known`, and the weight of the improvements that misgrading cannot explain.

    `as_lives` keeps only the runs from new, which are all that the multi-stage model can use.
    """
    data, worst, asked = observations.data, len(observations.grades) - 1, observations.settings
    weights = observations.weights * known
    if isinstance(data, Lives) or observations.watch:
        raise InputError(tr("Grading error is for rounds of inspections, not for lifetimes or a log of failures."))
    if isinstance(data, Pairs):
        pairs, jumps = data.weighted(weights), data.after < data.before - 2
        kept = pairs.where(~jumps & (pairs.weight > 0))
        runs = Runs.misgraded(kept, np.arange(len(kept.weight)), np.zeros(len(kept.weight), dtype=bool), worst)
        return runs, float(pairs.weight[jumps].sum())
    first = data.pair_starts(asked.installation or as_lives)
    pairs, (begins, jumps) = data.pairs_from(first).weighted(weights), run_starts(data, first)
    origin = first[np.maximum.accumulate(np.where(begins, np.arange(len(first)), 0))]
    keep = ~jumps & (pairs.weight > 0) & (data.is_birth[origin] | (not as_lives))
    if not keep.any():
        raise InputError(
            tr("The records do not determine the grading error. It needs several inspections of each asset.")
        )
    origins, run = np.unique(origin[keep], return_inverse=True)
    runs = Runs.misgraded(pairs.where(keep), run, ~data.is_sighting[origins], worst)
    if as_lives and not asked.installation:
        given = runs.given.copy()
        given[:, 1] = data.event[origins] == Event.INSTALLATION
        runs = replace(runs, given=given)
    if asked.cleared:
        runs = runs.cleared(cleared_years(data, observations)[origins], worst)
    return runs, float(pairs.weight[jumps].sum())
