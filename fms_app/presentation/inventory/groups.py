"""Groups and their tubes."""

from fms_app.language import tr, trn
from fms_app.presentation import wording
from fms_app.presentation.content import Column, Document, Paragraph, Table
from fms_app.services.inventory.groups import Group
from fms_app.services.inventory.members import members
from fms_app.services.selection import place_name
from fms_app.services.tubes.selected import Selected


def headline(selected: Selected) -> str:
    if not selected.places:
        return tr("There are no tubes here yet.")
    assets = wording.counted(len(selected.records.assets), selected.kind)
    held = trn("{assets} in {n} tube", "{assets} in {n:,} tubes", len(selected.places), assets=assets)
    lacking = trn("{n} tube has no policy yet.", "{n:,} tubes have no policy yet.", len(selected.lacking))
    return wording.sentences(tr("{text}.", text=held), lacking if selected.lacking else tr("Every tube has a policy."))


def members_table(selected: Selected) -> Table:
    columns = [
        Column(tr("Order"), "d"),
        Column(tr("Tunnel")),
        Column(wording.capitalised(wording.noun(selected.kind, plural=True)), ",d"),
        Column(tr("Model")),
        Column(tr("Inspection and repairs")),
        Column(tr("Risk"), ".1%"),
        Column(tr("Next (visit)"), "d"),
        Column(tr("Next (renewal)"), "d"),
    ]
    rows = []
    for order, each in enumerate(members(selected), start=1):
        policy = (
            wording.short_policy_name(each.adopted.policy)
            if each.adopted
            else tr("none yet")
            if each.assets
            else tr("no assets")
        )
        name, model = (
            place_name(each.place.facility, each.place.direction),
            each.model and wording.model_name(each.model),
        )
        rows.append(
            [order, name, each.assets, model, policy, each.adopted and each.adopted.risk, each.visit, each.renewal]
        )
    note = tr("A short budget serves the tubes in this order. The dates are fiscal years.")
    if not any(row[-1] for row in rows):
        columns, rows = columns[:-1], [row[:-1] for row in rows]
    return Table(tr("Tubes of the group"), columns, rows, note=note, keys=[each.id for each in selected.places])


def groups_table(groups: list[Group]) -> Table:
    return Table(
        tr("Groups"),
        [Column(tr("Name")), Column(tr("Tubes"), ",d")],
        [[each.name, len(each.tube_ids)] for each in groups],
    )


def document(selected: Selected) -> Document:
    return Document(tr("Grouping"), selected.name, [Paragraph(headline(selected), "lead"), members_table(selected)])
