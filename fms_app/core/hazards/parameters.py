"""A model's parameters as one vector on a log scale, and a Gaussian prior or posterior over that vector."""

from dataclasses import dataclass

import numpy as np
import scipy

from fms_app.core.arrays import Flags, Floats, Ints
from fms_app.core.hazards.covariates import Link
from fms_app.core.hazards.distributions import DistributionName


@dataclass(frozen=True, eq=False)
class ParameterLayout:
    """The order and meaning of a parameter vector: log mean stays, then effects, then any log shapes.

    The stays are those of an asset whose terms are `centre` [term], and `used` [stay, term] marks the effects that are
    in the vector. A rate is that at the centre times exp(effects · (terms - centre)), or under the linear link 1 + the
    same product. Methods keep the leading axes of `vector`, so it may be an array of draws.
    """

    link: Link
    distribution: DistributionName
    free_shapes: bool
    used: Flags
    centre: Floats

    @property
    def stays(self) -> int:
        """The number of grades less one."""
        return len(self.used)

    @property
    def size(self) -> int:
        """The length of the vector."""
        return self.stays * (1 + self.free_shapes) + int(self.used.sum())

    def split(self, vector: Floats) -> tuple[Floats, Floats, Floats]:
        """The log mean stays [stay], effects [stay, term] and log shapes [stay]. Those not in the vector are 0."""
        effects, end = np.zeros((*vector.shape[:-1], *self.used.shape)), self.stays + int(self.used.sum())
        effects[..., self.used], log_stays = vector[..., self.stays : end], vector[..., : self.stays]
        return log_stays, effects, vector[..., end:] if self.free_shapes else np.zeros_like(log_stays)

    def joined(self, log_stays: Floats, effects: Floats, log_shapes: Floats) -> Floats:
        """The vector with these parts: the inverse of `split`."""
        return np.concatenate([log_stays, effects[self.used], log_shapes[: self.stays * self.free_shapes]])

    def shapes(self, vector: Floats) -> Floats:
        """[stay]: the shapes, which are all 1 unless they are free."""
        return np.exp(vector[..., -self.stays :]) if self.free_shapes else np.ones_like(vector[..., : self.stays])

    def log_means(self, shapes: Floats) -> Floats:
        """log(mean stay ÷ scale) for each of these shapes."""
        return np.asarray(
            0.5 / shapes**2 if self.distribution == "lognormal" else scipy.special.gammaln(1 + 1 / shapes)
        )

    def log_rates(self, vector: Floats, terms: Floats) -> Floats:
        """[stay, row]: the log rates for `terms` [row, term]; NaN where the linear link gives no positive rate."""
        return self._centre_log_rates(vector)[..., None] + self.log_factors(vector, terms)

    def log_factors(self, vector: Floats, terms: Floats) -> Floats:
        """[stay, row]: the log hazard ratio of each row of `terms` to the centre."""
        product = self.split(vector)[1] @ (terms - self.centre).T
        return np.minimum(product, 300) if self.link == "log" else np.log1p(np.where(product > -1, product, np.nan))

    def mean_stays(self, vector: Floats, terms: Floats, weight: Floats) -> Floats:
        """[stay]: the mean stays at the weighted mean of the rates of `terms` [row, term] (3.4.34)."""
        factors = np.nan_to_num(np.exp(self.log_factors(vector, terms)), copy=False) @ weight / weight.sum()
        return np.exp(vector[..., : self.stays] - np.log(factors) / self.shapes(vector))

    def coefficients(self, vector: Floats) -> Floats:
        """[stay, intercept and terms]: the β of rate = exp(xβ) or xβ, for uncentred terms."""
        effects, base = self.split(vector)[1], self._centre_log_rates(vector)[..., None]
        offset = effects @ self.centre[:, None]
        if self.link == "log":
            return np.concatenate([base - offset, effects], axis=-1)
        return np.exp(base) * np.concatenate([1 - offset, effects], axis=-1)

    def _centre_log_rates(self, vector: Floats) -> Floats:
        shapes = self.shapes(vector)
        return shapes * (self.log_means(shapes) - vector[..., : self.stays])


@dataclass(frozen=True, eq=False)
class Gaussian:
    """A multivariate normal prior, or approximate posterior, of a parameter vector.

    The parameters are `mean` + `root` · z for independent standard normal z, so `root` [parameter, z] is a square root
    of their covariance.
    """

    layout: ParameterLayout
    mean: Floats
    root: Floats

    @classmethod
    def of_draws(cls, layout: ParameterLayout, draws: Floats) -> "Gaussian":
        """The Gaussian with the mean and covariance of `draws` [draw, parameter]."""
        strengths, directions = np.linalg.eigh(np.atleast_2d(np.cov(draws.T)))
        return cls(layout, draws.mean(axis=0), directions * np.sqrt(np.maximum(strengths, 0)))

    def frailty_spread(self, terms: Floats, groups: Floats, group: Ints) -> tuple[Floats, float]:
        """`spread` for assets in benchmarked groups, and the standard deviation of their own log frailty.

        Each row of `groups` is a mean frailty, the standard deviation of its log, and that log's shift with each z.
        `group` [asset] picks a row, and -1 the last.
        """
        frailties = groups[group, 0]
        shares = np.bincount(group % len(groups), frailties, len(groups)) / frailties.sum()
        shift = shares @ groups[:, 2:] if groups.shape[1] > 2 else 0
        return self.spread(terms, frailties, shift), float(np.linalg.norm(shares * groups[:, 1]))

    def spread(self, terms: Floats, frailties: Floats, frailty_shift: Floats | float = 0) -> Floats:
        """[log mean stays and then log shapes, z]: how the model of a set of assets moves with z, to first order.

        That model has the mean rates of assets with these `terms` [asset, term] and `frailties` [asset]. Unknown terms
        count as the centre. `frailty_shift` [z] is how the assets' log frailty moves with z.
        """
        layout = self.layout
        by_stay, by_effect, by_shape = (np.moveaxis(each, 0, -1) for each in layout.split(self.root.T))
        shapes, offsets = layout.shapes(self.mean), np.nan_to_num(terms - layout.centre)
        factors = np.nan_to_num(np.exp(layout.log_factors(self.mean, layout.centre + offsets).T), nan=1)
        total = frailties @ factors
        slopes = (frailties[:, None] * (factors if layout.link == "log" else np.ones_like(factors))).T @ offsets
        by_rate = np.einsum("st,stz->sz", slopes / total[:, None], by_effect) + frailty_shift
        by_rate -= np.log(total / len(terms))[:, None] * by_shape
        return np.vstack([by_stay - by_rate / shapes[:, None], by_shape])
