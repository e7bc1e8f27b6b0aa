"""The document of any result of `fit`."""

from fms_app.presentation.content import Document
from fms_app.presentation.deterioration import benchmark, counts, fits, updates
from fms_app.services.deterioration.fitting.benchmark import Benchmark
from fms_app.services.deterioration.fitting.count_fit import DefectCounts
from fms_app.services.deterioration.fitting.fits import FitResult, LeastLife
from fms_app.services.deterioration.fitting.updating import Update


def document(result: FitResult) -> Document:
    """The pages of counts of defects, an update, a benchmark or a plain fit."""
    if isinstance(result, DefectCounts):
        return counts.document(result)
    if isinstance(result, LeastLife):
        return fits.least_life_document(result)
    if isinstance(result, Update):
        return updates.document(result)
    return benchmark.document(result) if isinstance(result, Benchmark) else fits.document(result)
