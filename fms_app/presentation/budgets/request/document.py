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
    """Most of the pages, with the sentences as one headline. All the cautions have a tab, and the first are in view."""
    texts = first_page.state, first_page.outcome, first_page.cuts, first_page.conversion, estimate.against_saved
    cautions = [each.message for each in cautions_of(proposal)]
    listing = [(str(number), text) for number, text in enumerate(cautions, start=1)]
    blocks: list[Block] = [
        Paragraph(wording.sentences(*(text(proposal) for text in texts)), "lead"),
        first_page.figures(proposal),
        *(Paragraph(text, "warning") for text in cautions[:_CAUTIONS_IN_VIEW]),
        first_page.curve_plot(proposal),
        *(grounds.yearly_plots(proposal) if proposal.comparisons else ()),
        estimate.lines_table(proposal),
        Facts(
            tr("Cautions ({count})", count=len(cautions)),
            [*listing, (tr(in_context("of a request", "Basis")), first_page.basis(proposal))],
        ),
        *estimate.changes_tables(proposal),
        estimate.tunnels_table(proposal),
        estimate.crews(proposal),
        ten_years.years_table(proposal, " "),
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
