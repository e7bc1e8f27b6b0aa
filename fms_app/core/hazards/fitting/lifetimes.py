"""The likelihood of lifetimes, under any kind of monitoring."""

from collections.abc import Sequence

import numpy as np

from fms_app.core.arrays import Floats, alike
from fms_app.core.hazards.distributions import DISTRIBUTIONS, DistributionName
from fms_app.core.hazards.fitting.likelihood import Likelihood, RowTerms, Undetermined, crude_stays
from fms_app.core.hazards.lives import Lives
from fms_app.language import tr


class LifetimeLikelihood(Likelihood):
    """Censored, left-truncated lifetimes (2.3.20, 2.4.27, 2.4.30).

    A row gives f(lower) for an exact failure, and otherwise S(lower) - S(upper); all over S(entry).
    """

    def __init__(
        self,
        grades: Sequence[str],
        lives: Lives,
        keys: Floats,
        distribution: DistributionName,
        free_shapes: bool,
        units: Floats | None = None,
    ) -> None:
        lower, upper = lives.lower[:, 0], lives.upper[:, 0]
        # Sorted by kind of record, so that each kind is a slice.
        kind = np.select([upper == lower, np.isinf(upper), lower == 0], [0, 1, 2], 3)
        rows, row_of = alike([lower, upper, lives.entry, *keys[lives.source].T])
        order = np.argsort(kind[rows], kind="stable")
        self.weight, self.source = np.bincount(row_of, lives.weight)[order].astype(float), lives.source[rows[order]]
        self.distribution, self.free_shapes = distribution, free_shapes

        failed = np.isfinite(upper)
        self.departures = np.array([lives.weight[failed].sum()])
        exposure = lives.weight @ (np.where(failed, (lower + upper) / 2, lower) - lives.entry)
        self.units = crude_stays(grades, self.departures, exposure) if units is None else units
        if free_shapes and units is None:
            require_several_ages(lives)
            self.units = np.minimum(self.units, lives.exit_age.max())
        ends = np.searchsorted(kind[rows[order]], range(5))
        self._exact, self._running, self._early, self._between = map(slice, ends[:-1], ends[1:])
        with np.errstate(divide="ignore"):
            self._lower, self._upper, self._entry = (
                np.log(ages[rows[order]] / self.units[0]) for ages in (lower, upper, lives.entry)
            )
        self._late = np.flatnonzero(np.isfinite(self._entry))

    def terms(self, wear: Floats, shapes: Floats, order: int) -> RowTerms:
        """Each part is a function of wear + spread, where spread = shape · log(age/unit) is its own derivative."""
        law, rows, shape = DISTRIBUTIONS[self.distribution], wear.shape[1], shapes[0]
        value, score, curvature = np.zeros(rows), np.zeros((2, rows)), np.zeros((2, 2, rows))

        def add(part: slice | np.ndarray, spread: Floats, slope: Floats, bend: Floats) -> None:
            if order:
                score[0, part] += slope
                score[1, part] += slope * spread
                curvature[0, 0, part] += bend
                curvature[0, 1, part] += (bend := bend * spread)
                curvature[1, 1, part] += (bend + slope) * spread

        spread = shape * self._lower[part := self._exact]
        density, slope, bend = law.log_density(wear[0, part] + spread)
        value[part], score[1, part] = density + np.log(shape / self.units[0]) - self._lower[part], 1
        add(part, spread, slope, bend)

        for lasted, ages, sign in ((self._running, self._lower, 1), (self._late, self._entry, -1)):
            hazard, slope = law.hazards(at := wear[0, lasted] + (spread := shape * ages[lasted]))
            value[lasted] -= sign * hazard
            add(lasted, spread, -sign * slope, -sign * slope * (law.log_density(at)[1] + slope))

        for part in (self._early, self._between):
            late, late_slope = law.hazards(late_at := wear[0, part] + (late_spread := shape * self._upper[part]))
            spread = shape * self._lower[part] if part is self._between else np.zeros_like(late)
            early, early_slope = law.hazards(early_at := wear[0, part] + spread)
            if part is self._early:
                early = early_slope = spread
            failing = np.maximum(-np.expm1(early - late), 1e-100)
            value[part] += np.log(failing) - early
            down, up = -early_slope / failing, late_slope * np.exp(early - late) / failing
            add(part, spread, down, down * (law.log_density(early_at)[1] - down))
            add(part, late_spread, up, up * (law.log_density(late_at)[1] - up))
            curvature[0, 0, part] -= 2 * (cross := down * up)
            curvature[0, 1, part] -= cross * (spread + late_spread)
            curvature[1, 1, part] -= 2 * cross * spread * late_spread
        curvature[1, 0] = curvature[0, 1]
        size = 1 + self.free_shapes
        return RowTerms(value, score[:size], curvature[:size, :size])


def require_several_ages(lives: Lives) -> None:
    """Refuse lives that were all seen at one age, since they fit any shape equally well."""
    ages = np.concatenate([lives.lower.ravel(), lives.upper.ravel(), lives.entry])
    ages = ages[(ages > 0) & np.isfinite(ages)]
    if np.ptp(ages) <= 1e-9 * ages.max():
        message = tr(
            "All the records are at one age ({age:,.3g}), so they cannot show a shape: how wear speeds up with age. "
            "Fit the Markov or exponential model, or add records at other ages.",
            age=ages[0],
        )
        raise Undetermined(message)
