"""Records drawn from known models, and a short way to fit them."""

import numpy as np

from fms_app.core.hazards.covariates import Design, Term
from fms_app.core.hazards.fitting.families import Problem, fit
from fms_app.core.hazards.histories import Event, Histories
from fms_app.core.hazards.lives import lives_of, usable_lives

GRADES = ("OK", "B", "A", "AA")


def problem_of(family, grades, observations, matrix=None, names="xyz", link="log", used=None):
    matrix = np.zeros((observations.source.max() + 1, 0)) if matrix is None else np.asarray(matrix, dtype=float)
    terms = tuple(Term(name) for name in names[: matrix.shape[1]])
    used = np.ones((len(grades) - 1, len(terms)), dtype=bool) if used is None else np.array(used, dtype=bool)
    return Problem(family, grades, observations, Design(link, terms, matrix, used))


def fitted(*arguments, **options):
    return fit(problem_of(*arguments, **options))


def histories_of(*assets):
    """Each asset is a list of (time, event, grade) or (time, event, grade, treats)."""
    rows = [(number, *each, -1)[:5] for number, events in enumerate(assets) for each in reversed(events)]
    asset, time, event, grade, treats = map(np.array, zip(*rows, strict=True))
    return Histories.of(asset, time.astype(float), event, grade, treats)


def inspected(random, shapes, rates, ages):
    """Histories with stays drawn from rates[asset, stay], and inspections at ages[asset, visit]."""
    count, visits = ages.shape
    entered = np.cumsum((random.exponential(size=rates.shape) / rates) ** (1 / np.array(shapes)), axis=1)
    grade = (entered[:, None] <= ages[..., None]).sum(axis=2)
    event = np.tile([Event.INSTALLATION, *[Event.INSPECTION] * visits], count)
    time, grade = (np.column_stack([np.zeros(count, dtype=int), each]).ravel() for each in (ages, grade))
    return Histories.of(np.repeat(np.arange(count), visits + 1), time.astype(float), event, grade)


def lives(histories, grade_count, from_installation=True):
    every = np.ones(histories.asset.max() + 1)
    return usable_lives(lives_of(histories, grade_count, every, from_installation)[0], every > 0)[0]
