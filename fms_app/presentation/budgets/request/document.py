"""The budget request's pages, in order. `report` prints the same ones."""

from fms_app.language import in_context, listed, tr
from fms_app.presentation import wording
from fms_app.presentation.budgets import simulation
from fms_app.presentation.budgets.request import estimate, first_page, grounds, sheets, ten_years
from fms_app.presentation.content import Block, Document, Excerpt, Facts, Heading, PageBreak, Paragraph, Table
from fms_app.presentation.inventory.condition import ranking_table
from fms_app.presentation.policies.luminaires import efficient_table
from fms_app.services.budgets.request.adoption import AdoptedRequest
from fms_app.services.budgets.request.cautions import cautions_of
from fms_app.services.budgets.request.result import Proposal

_CAUTIONS_IN_VIEW = 2


def document(proposal: Proposal) -> Document:
    """Until its comparisons have been added, it lacks the cuts and what follows the ten-year table."""
    blocks: list[Block] = [
        *first_page.blocks(proposal),
        PageBreak(fit=True),
        Heading(tr("The work of {year}", year=wording.fiscal_year(proposal.year))),
        Excerpt(estimate.tunnels_table(proposal)),
        *estimate.changes_tables(proposal),
        estimate.crews(proposal),
        PageBreak(),
        Heading(tr("The long-term repair plan")),
        *ten_years.blocks(proposal),
        *(grounds.blocks(proposal) if proposal.comparisons else ()),
    ]

    def extras() -> list[Table]:
        others = [ranking_table(proposal.basis.overview), efficient_table(proposal.basis.curves, None)]
        return sheets.tables(proposal) + others + simulation.workbook_tables(proposal.shown)

    return Document(_title(proposal), _subject(proposal), blocks, extras)


def for_screen(proposal: Proposal) -> Document:
    """The first three pages, with the three sentences as one headline. Cautions beyond the first two get a tab."""
    headline = wording.sentences(*(each(proposal) for each in (first_page.state, first_page.outcome, first_page.cuts)))
    cautions = [each.message for each in cautions_of(proposal)]
    shown = [Paragraph(text, "warning") for text in cautions[:_CAUTIONS_IN_VIEW]]
    blocks: list[Block] = [
        Paragraph(headline, "lead"),
        first_page.figures(proposal),
        *shown,
        first_page.curve_plot(proposal),
        *(grounds.yearly_plots(proposal) if proposal.comparisons else ()),
        estimate.lines_table(proposal),
        estimate.tunnels_table(proposal),
        *estimate.changes_tables(proposal),
        estimate.crews(proposal),
        ten_years.years_table(proposal, " "),
        Facts(
            tr("Basis and cautions"),
            [
                (tr(in_context("of a request", "Basis")), first_page.basis(proposal)),
                *((tr("Caution"), text) for text in cautions),
            ],
        ),
    ]
    return Document(_title(proposal), _subject(proposal), blocks)


def adoption_text(done: AdoptedRequest) -> str:
    """What adopting saved."""
    version, named = done.version, done.result.basis.model.named
    return wording.sentences(
        tr(
            "Adopted as version {number} of the plan for {name}, from {year}.",
            number=version.number,
            name=version.name,
            year=wording.fiscal_year(version.first_year),
        ),
        tr("Saved the model {name!r}.", name=named.name) if named else "",
        tr("The prices were saved.") * done.prices_saved,
        tr("These plans have some of the same tubes: {names}.", names=listed(done.overlaps, 3)) * bool(done.overlaps),
    )


def _title(proposal: Proposal) -> str:
    return tr("Budget request for {year}", year=wording.fiscal_year(proposal.year))


def _subject(proposal: Proposal) -> str:
    name, offices = proposal.basis.setup.selected.name, {tube.office for tube in proposal.basis.overview.records.tubes}
    return listed([*(offices - {"", name} if len(offices) == 1 else ()), name])
