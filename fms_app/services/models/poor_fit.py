"""What to say of a model that the records contradict (docs/records.md, "Poor fit")."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from fms_app.core.hazards.comparison import Comparison
from fms_app.importing.scales import DEFAULT_KIND
from fms_app.language import listed, sentences, tr
from fms_app.services.models.cautions import Caution
from fms_app.services.selection import Kind
from fms_app.services.wording import noun

_COMMAND = "fms fit best"
_OFFER = re.compile(f'{_COMMAND}(?: --kind "([^"]+)")?')


@dataclass(frozen=True, eq=False)
class Check:
    """A model beside the records of one kind that it is used for. `name` is empty if the model has none.

    It is not `judged` if its fit allowed for faults in the records, which a plain comparison would hold against it,
    or has already passed judgement on them.
    """

    kind: Kind
    name: str
    is_preset: bool
    judged: bool
    comparison: Comparison


def poor_fits(checks: Iterable[Check | None]) -> list[Caution]:
    """A caution for the models that their records contradict: one for each kind and way of being wrong.

    A model is judged on all its tubes together, since some tubes of any office wear faster than others.
    """
    by_model: dict[tuple[str, str], list[Check]] = defaultdict(list)
    for check in checks:
        if check and check.judged:
            by_model[check.kind.name, check.name].append(check)
    poor: dict[tuple[str, int], list[Check]] = defaultdict(list)
    for (kind, _), alike in by_model.items():
        if (whole := _together(alike)).contradicts:
            poor[kind, whole.lean] += alike
    return [Caution("poor-fit", _message(alike, lean)) for (_, lean), alike in poor.items()]


def kind_to_fit(warnings: Iterable[str]) -> str | None:
    """The kind of asset that one of these warnings offers to fit. It is read from the text, which plans store."""
    return next((found[1] or DEFAULT_KIND for found in map(_OFFER.search, warnings) if found), None)


def offer_to_fit(kind: str) -> str:
    """The sentence that ends the caution."""
    command = _COMMAND if kind == DEFAULT_KIND else f'{_COMMAND} --kind "{kind}"'
    return tr("Fit a model to the records (--model NAME, after {command} --save NAME).", command=command)


def _together(checks: Sequence[Check]) -> Comparison:
    return Comparison.joined([each.comparison for each in checks])


def _message(checks: Sequence[Check], lean: int) -> str:
    kind, whole = checks[0].kind, _together(checks)
    if all(each.is_preset for each in checks):
        model = tr("the preset")
    elif names := list(dict.fromkeys(each.name for each in checks if each.name)):
        model = tr("the model {names}", names=listed(names, 3))
    else:
        model = tr("this model")
    (worse, worse_expected), agreement = whole.worsened, whole.agreement
    if len(kind.grades) > 2:
        seen = tr(
            "The records contradict {model}. Of {count:,} inspections, {worse:.0%} found a worse grade than before, "
            "where it expects {worse_expected:.0%}, and {worst:.1%} found {grade}, where it expects {expected:.1%}.",
            model=model,
            count=whole.count,
            worse=worse,
            worse_expected=worse_expected,
            grade=kind.grades[-1],
            worst=agreement.found[-1] / whole.count,
            expected=agreement.predicted[-1] / whole.count,
        )
    else:
        seen = tr(
            "The records contradict {model} for {kind}. Of {count:,} inspections, {worse:.1%} found a new failure, "
            "where it expects {expected:.1%}.",
            model=model,
            kind=noun(kind.name, plural=True),
            count=whole.count,
            worse=worse,
            expected=worse_expected,
        )
    bend = {
        1: tr("Wear is faster than it says, so cost and risk are understated."),
        -1: tr("Wear is slower than it says, so cost and risk are overstated."),
        0: tr("Wear comes at other ages or grades than it says, so cost and risk may be off either way."),
    }[lean]
    unseen = [tr("Work that was never recorded would look the same.")] * (lean < 0)
    return sentences(seen, bend, *unseen, offer_to_fit(kind.name))
