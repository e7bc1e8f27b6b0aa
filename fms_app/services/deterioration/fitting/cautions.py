"""Each sign in plain words: what was seen, which way it bends the life, and what to do (docs/records.md)."""

from collections.abc import Iterator

from fms_app.core.hazards.agreement import Agreement
from fms_app.language import sentences, tr
from fms_app.names import grade_name
from fms_app.services.deterioration.fitting.observations import Observations
from fms_app.services.deterioration.fitting.signs import Eventless, Signs
from fms_app.services.models.cautions import Caution
from fms_app.services.wording import duration, life_form


def cautions_of(signs: Signs, used: Observations, agreement: Agreement | None = None) -> tuple[Caution, ...]:
    """One for each kind that was seen. `used` are the observations as they were fitted, with any remedies."""
    return (*_of_keeping(signs, used), *_of_events(signs, used), *_of_fit(agreement))


def _at_least(assets: Eventless, in_years: bool) -> str:
    """The one-sided bound on a life, as a sentence."""
    sharp, ageless = (duration(life, in_years, life_form(life)) for life in (assets.sharp, assets.ageless))
    text = tr("The life is at least {life}, with 95% confidence.", life=sharp)
    return sentences(
        text, tr("If wear does not speed up with age, it is at least {life}.", life=ageless) * (sharp != ageless)
    )


def _caution(code: str, seen: str, remedied: bool, done: str, to_do: str) -> Caution:
    return Caution(code, sentences(seen, done if remedied else to_do), remedied)


def _of_keeping(signs: Signs, used: Observations) -> Iterator[Caution]:
    asked = used.settings
    if signs.late:
        day = asked.cleared or asked.watched_from
        yield _caution(
            "survivors",
            tr(
                "{count:,} assets went in after their neighbours, with no record of what they replaced. A ledger of "
                "survivors makes the life look too long.",
                count=signs.late,
            ),
            bool(day),
            tr("The fit allows for records lost up to {date}.", date=day),
            tr(
                "Say that the old records were lost up to {date}, or import them (--cleared {date}).",
                date=signs.cleared,
            ),
        )
    if signs.by_work:
        lifetimes = len(used.grades) == 2
        yield _caution(
            "unrecorded-work",
            tr(
                "Grades jump back {count:,.0f} times with no recorded work. Unrecorded work makes the life look too "
                "long.",
                count=signs.by_work,
            ),
            asked.replaced_when_found or not asked.installation,
            tr("The fit takes each failed asset that was later found better to have been replaced.")
            if asked.replaced_when_found
            else tr("The fit does not count installation as new, and starts afresh at each jump."),
            tr("Import the work, or treat the jumps as replacements (--replaced-when-found).")
            if lifetimes
            else tr(
                "Import the work, or say that some is not recorded (--no-installation; --replaced-when-found treats "
                "jumps from the worst grade as replacements)."
            ),
        )
    if signs.by_error:
        yield _caution(
            "grading-error",
            tr(
                "Grades improve by one step {count:,.0f} times, as when inspectors judge differently. That makes the "
                "life look too short.",
                count=signs.by_error,
            ),
            bool(asked.grading_error),
            tr("The fit allows for grades that are a step out."),
            tr("If those were repairs, import them. Otherwise say that a grade may be a step out (--grading-error)."),
        )
    if signs.partial_rounds:
        message = tr(
            "Rounds that cover part of a tube and never find grade {best}: {count:,}. If they list only defects, "
            "assets seem to leave {best} at once, which bends every stay and can make the life look too short. "
            "Import them again with the grade of the unlisted assets (--unlisted {best}).",
            count=signs.partial_rounds,
            best=grade_name(used.grades[0]),
        )
        yield Caution("defects-only", message)
    if signs.one_round:
        message = tr(
            "Each asset was inspected only once, so the fit must assume that none had unrecorded work since its "
            "installation date. If some had, the life is too long, perhaps several times over. Is that so here? If "
            "it may be, import that work or a second round."
        )
        yield Caution("one-round", message)


def too_young(young: Eventless, in_years: bool) -> tuple[str, str]:
    """What a young stock shows, and what to do."""
    grade = grade_name(young.grade)
    seen = (
        tr("Only one asset has left grade {grade}, so a fitted life could be far too long.", grade=grade)
        if young.departures
        else tr("No asset has left grade {grade} yet, so no life can be fitted.", grade=grade)
    )
    return sentences(seen, _at_least(young, in_years)), _take_a_prior()


def _take_a_prior() -> str:
    return tr("To plan for them, start from the life that you expect, with the task Update a prior (--prior-life).")


def _of_events(signs: Signs, used: Observations) -> Iterator[Caution]:
    if signs.young:
        yield Caution("no-events", sentences(*too_young(signs.young, used.in_years)))
    elif signs.categories:
        seen = sentences(
            *(
                sentences(
                    tr(
                        "No asset with {category} has left grade {grade}.",
                        category=each.category,
                        grade=grade_name(each.grade),
                    ),
                    _at_least(each, used.in_years),
                )
                for each in signs.categories[:3]
            )
        )
        yield _caution(
            "no-events",
            seen,
            not any(used.weights[each.sources].any() for each in signs.categories),
            sentences(tr("They are left out, since they would make the others' life look too long."), _take_a_prior()),
            tr("Fitted together, they make the others' life look too long. Fit the others alone (--where)."),
        )


def _of_fit(agreement: Agreement | None) -> Iterator[Caution]:
    if agreement and agreement.is_poor:
        message = tr(
            "The grades found differ from those that the model predicts, for about {share:.0%} of the inspections, "
            "so the life may be out either way. Heed any other caution first; then try another kind of model, or "
            "covariates.",
            share=agreement.misplaced,
        )
        yield Caution("poor-fit", message)
