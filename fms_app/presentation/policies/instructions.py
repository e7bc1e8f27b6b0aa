"""A policy as a crew is to follow it: in sentences, and as a picture of what to do by age and grade."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from fms_app.core.policies.policy import STATUTORY_INTERVAL, Policy, RepairClock, RepairMethod
from fms_app.core.policies.table import policy_table
from fms_app.language import listed, tr, trn
from fms_app.presentation import wording
from fms_app.presentation.content import Facts, JobGrid
from fms_app.services.prices import repair_methods
from fms_app.services.tubes.selected import Selected
from fms_app.services.tubes.tube import Adopted

_LEAVE, _REPAIR, _REPLACE = range(3)


def policy_sentence(
    policy: Policy, methods: Sequence[RepairMethod], grades: Sequence[str], kind: str, clock: RepairClock
) -> str:
    """Whole sentences for any rule. `methods` are all those on offer, and `grades` run from best to worst."""
    words = {
        "every": wording.every(policy.interval),
        "repairs": wording.repairs_name(policy.repairs),
        "worst": wording.grade_names(grades)[-1],
        "second": wording.grade_names(grades)[-2],
        "asset": wording.noun(kind),
        "assets": wording.noun(kind, plural=True),
    }
    if policy.repairs:
        texts = [tr("Inspect {every} and make these repairs: {repairs}.", **words)]
    else:
        texts = [tr("Inspect {every} and make no repairs.", **words)]
    if policy.repair_from:
        texts.append(tr("Before age {age}, treat only grade {worst}.", age=policy.repair_from, **words))
    if policy.cycle:
        cycle = wording.every(policy.cycle)
        texts.append(tr("Replace all the {assets} together {cycle}, and none in between.", cycle=cycle, **words))
    elif policy.replace_from is not None and policy.replace_from <= policy.interval:
        texts.append(tr("Replace each {asset} found in grade {second} or {worst}.", **words))
    else:
        if any(method.name in policy.repairs and method.grade == len(grades) - 1 for method in methods):
            texts.append(tr("Replace each {asset} found in grade {worst} once it can no longer be repaired.", **words))
        else:
            texts.append(tr("Replace each {asset} found in grade {worst}.", **words))
        if age := policy.replace_from:
            texts.append(tr("From age {age}, replace any in {second} or {worst} without repair.", age=age, **words))
    if policy.rule == "preventive" and clock == "restart":
        texts.append(tr("Age is counted from the last repair or replacement."))
    if policy.interval > STATUTORY_INTERVAL:
        texts.append(tr("This interval is beyond the statutory five years."))
    return wording.sentences(*texts)


def adopted_facts(selected: Selected) -> Facts:
    """The `crew_facts` of the tubes that have adopted a policy."""

    def sentence(adopted: Adopted) -> str:
        grades, then = selected.grades, adopted.settings
        methods = repair_methods(then.repairs, grades)
        return policy_sentence(adopted.policy, methods, grades, selected.kind, then.search.repair_clock)

    return crew_facts((tube.name, sentence(tube.adopted)) for tube in selected.tubes if tube.adopted)


def crew_facts(sentences: Iterable[tuple[str, str]]) -> Facts:
    """From each tube's name and `policy_sentence`, one statement for each policy that names its tubes."""
    tubes_of = defaultdict(list)
    for name, sentence in sentences:
        tubes_of[sentence].append(name)
    items = [
        (listed(names, 1), wording.sentences(sentence, tr("For: {tubes}.", tubes=listed(names)) * (len(names) > 1)))
        for sentence, names in tubes_of.items()
    ]
    return Facts(tr("For the crews"), items)


def job_grid(policy: Policy, methods: Sequence[RepairMethod], grades: Sequence[str], clock: RepairClock) -> JobGrid:
    """The picture of any policy. It is read from the table that the optimiser and the simulator follow."""
    table = policy_table(len(grades), methods, policy)
    used = {method.grade: method for method in methods if method.name in policy.repairs}

    def job(age: int, grade: int) -> tuple[str, int]:
        repaired, replaced = (each[table.phase(age), :, grade] for each in (table.repaired, table.replaced))
        if age == policy.cycle:
            return tr("Replace all"), _REPLACE
        if not repaired.any():
            return (tr("Replace"), _REPLACE) if replaced.any() else (tr("Leave"), _LEAVE)
        name = wording.capitalised(wording.work_name(used[grade].name))
        repair = trn("{repair}, at most once", "{repair}, at most {n} times", used[grade].limit, repair=name)
        return tr("{repair}; then replace", repair=repair) if replaced.any() else repair, _REPAIR

    # No visit sees an asset younger than one interval.
    starts = sorted({max(age, policy.interval) for age in (0, *table.ages, policy.cycle or 0)})
    spans = [_span(start, end, start == starts[0]) for start, end in zip(starts, [*starts[1:], None], strict=True)]
    restarts = policy.rule == "preventive" and clock == "restart"
    return JobGrid(
        tr("What to do"),
        tr("Years since any work") if restarts else tr("Age (years)"),
        [tr("Found in {grade}", grade=name) for name in wording.grade_names(grades)],
        [*spans[:-1], str(policy.cycle)] if policy.cycle else spans,
        [[job(age, grade) for age in starts] for grade in range(len(grades))],
        48 + 24 * len(grades),
    )


def _span(start: int, end: int | None, first: bool) -> str:
    if end is None:
        return tr("Any age") if first else tr("{age} and over", age=start)
    if first:
        return tr("Under {age}", age=end)
    return str(start) if end == start + 1 else tr("{first} to {last}", first=start, last=end - 1)
