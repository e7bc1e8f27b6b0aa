"""Forecasting by simple counting (3.5.36), and scoring any forecast of grades."""

import numpy as np

from fms_app.core.arrays import Floats, Ints
from fms_app.core.hazards.histories import Pairs


def counted_matrix(pairs: Pairs, grade_count: int) -> Floats:
    """[before, after]: how many pairs made each move."""
    moves = np.bincount(pairs.before * grade_count + pairs.after, pairs.weight, grade_count**2)
    return moves.reshape(grade_count, grade_count).astype(float)


def counting_chances(known: Pairs, asked: Pairs, grade_count: int) -> Floats:
    """[pair, grade]: the counted shares, applied once for each mean interval, and in proportion for part of one.

    A grade that no pair started in is taken not to change.
    """
    counts = counted_matrix(known, grade_count)
    totals = counts.sum(axis=1, keepdims=True)
    matrix = np.where(totals > 0, counts / np.maximum(totals, 1e-300), np.eye(grade_count))
    share, steps = np.modf(asked.interval / known.mean_interval)
    different, place = np.unique(steps.astype(np.int64), return_inverse=True)
    rows = np.array([np.linalg.matrix_power(matrix, int(count)) for count in different])[place, asked.before]
    return rows + share[:, None] * (rows @ matrix - rows)


def ranked_score(chances: Floats, found: Ints) -> Floats:
    """Each forecast's ranked probability score: 0 if sure and right, and 1 if sure and wrong by the whole scale."""
    within = np.arange(chances.shape[1] - 1) >= found[:, None]
    return ((np.cumsum(chances, axis=1)[:, :-1] - within) ** 2).mean(axis=1)
