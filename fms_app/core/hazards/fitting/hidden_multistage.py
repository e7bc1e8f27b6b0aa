"""The multi-stage model on runs whose true grades are partly hidden: a sum over the histories that they allow."""

from typing import NamedTuple

import numpy as np

from fms_app.core.arrays import Flags, Floats, Ints, alike
from fms_app.core.hazards.fitting.history_integral import HistoryIntegral
from fms_app.core.hazards.fitting.misgrading import RunsLikelihood, recording
from fms_app.core.hazards.runs import Runs
from fms_app.errors import InputError
from fms_app.language import tr

MOST_HISTORIES = 2_000_000
_TOLERANCE = 1e-5


class _Histories(NamedTuple):
    """True histories, in order of their `run`, with the ages that bound each entry into a grade, as in `Lives`.

    `cells` is [history, true grade · recorded grade]: how often each record was made.
    """

    run: Ints
    lower: Floats
    upper: Floats
    cells: Floats


class HiddenMultistageLikelihood(RunsLikelihood):
    """Every run starts at installation. A history that several runs allow is integrated once."""

    cheap_curvature = False

    def refine(self, wear: Floats, shapes: Floats) -> None:
        """Add quadrature nodes until each history's probability is steady at these parameters."""
        shapes = shapes[: len(wear)]
        self._integral.refine(self._log_rates(wear, shapes), shapes, _TOLERANCE)

    def _hold(self, runs: Runs) -> None:
        super()._hold(runs)
        self._sums = [_allowed(runs, np.ones_like(runs.given), len(self.units))]
        self._sums += [_allowed(runs, runs.given, len(self.units))] if runs.given.any() else []
        run = np.concatenate([each.run for each in self._sums])
        lower, upper = np.hstack([(each.lower, each.upper) for each in self._sums])
        told = np.flatnonzero(lower.any(axis=1) | np.isfinite(upper).any(axis=1))
        different, place = alike([*lower[told].T, *upper[told].T, *self._keys[runs.source[run[told]]].T])
        places = np.full(len(run), len(different))  # past the last is the history of which nothing is known
        places[told] = place
        self._places, self._wear_of = np.split(places, [len(self._sums[0].run)]), run[told[different]]
        self._integral = HistoryIntegral(lower[told[different]], upper[told[different]])

    def _scored(self, wear: Floats, shapes: Floats, scored: bool) -> tuple[Floats, Floats]:
        stays, (shapes, extras) = len(wear), np.split(shapes, [len(wear)])
        logs, slopes = self._integral.log_chances(self._log_rates(wear, shapes), shapes, scored)
        slopes[stays:] -= slopes[:stays] * (shapes * np.log(self.units))[:, None]
        logs, slopes = np.append(logs, 0), np.pad(slopes[: stays * (1 + self.free_shapes)], ((0, 0), (0, 1)))
        value, score = np.zeros(wear.shape[1]), np.zeros((len(slopes) + len(extras), wear.shape[1]))
        for sign, histories, places in zip((1, -1), self._sums, self._places, strict=False):
            each, by = logs[places], slopes[:, places]
            if self.misgraded:
                records, changes = recording(extras, stays + 1)
                records = np.maximum(records.ravel(), 1e-30)
                each = each + histories.cells @ np.log(records)
                by = np.vstack([by, changes.reshape(2, -1) / records @ histories.cells.T])
            firsts = np.flatnonzero(np.diff(histories.run, prepend=-1))
            top = np.maximum.reduceat(each, firsts)
            total = np.add.reduceat(shares := np.exp(each - top[histories.run]), firsts)
            value += sign * (top + np.log(total))
            score += sign * np.add.reduceat(by * shares, firsts, axis=1) / total
        return value, score

    def _log_rates(self, wear: Floats, shapes: Floats) -> Floats:
        return wear[:, self._wear_of] - (shapes * np.log(self.units))[:, None]


def _allowed(runs: Runs, heeded: Flags, stays: int) -> _Histories:
    """Every way for the true grade to keep within the `heeded` steps without ever improving."""
    count, size, stay = len(runs.start), stays + 1, np.arange(stays)
    ceiling = np.minimum.accumulate(np.where(heeded, runs.high, stays)[:, ::-1], axis=1)[:, ::-1]
    heeded = heeded & ((runs.low > 0) | (runs.high < stays) | (runs.recorded >= 0))
    run, grade, since = np.arange(count), np.zeros(count, dtype=np.int64), np.zeros(count)
    lower, upper = np.zeros((count, stays)), np.full((count, stays), np.inf)
    cells = np.zeros((count, size**2 * int((runs.recorded >= 0).any())), dtype=np.float32)
    for step in range(heeded.shape[1]):
        time, heeds = runs.time[run, step], heeded[run, step]
        least = np.where(heeds, np.maximum(grade, runs.low[run, step]), grade)
        most = np.where(heeds & (time > since + 1e-9), ceiling[run, step], grade)
        old, grade = np.nonzero(
            (least[:, None] <= np.arange(size)) & (np.arange(size) <= np.minimum(most, ceiling[run, step])[:, None])
        )
        if len(old) > MOST_HISTORIES:
            raise InputError(tr("These records allow too many true histories. Fit the Markov model, or select fewer."))
        run, time, heeds, cells = run[old], time[old], heeds[old], cells[old]
        since, past = np.where(heeds, time, since[old]), stay < grade[:, None]
        lower = np.where(past, lower[old], since[:, None])
        upper = np.where(past, np.minimum(upper[old], since[:, None]), np.inf)
        graded = np.flatnonzero(heeds & (runs.recorded[run, step] >= 0))
        cells[graded, grade[graded] * size + runs.recorded[run[graded], step]] += 1
    if len(np.unique(run)) < count:
        raise InputError(
            tr("An asset's records contradict one another on one day. Correct them, or fit the Markov model.")
        )
    return _Histories(run, lower, upper, cells.astype(float))
