"""Groups and their tubes."""

from fms_app.language import tr, trn
from fms_app.presentation import wording
from fms_app.presentation.content import Column, Document, Paragraph, Table
from fms_app.services.inventory.groups import Group
from fms_app.services.tubes.tube import Members


def headline(members: Members) -> str:
    if not members.members:
        return tr("There are no tubes here yet.")
    assets = wording.counted(len(members.records.assets), members.records.kind.name)
    held = trn("{assets} in {n} tube", "{assets} in {n:,} tubes", len(members.members), assets=assets)
    lacking = trn("{n} tube has no policy yet.", "{n:,} tubes have no policy yet.", len(members.lacking))
    return wording.sentences(tr("{text}.", text=held), lacking if members.lacking else tr("Every tube has a policy."))


def members_table(members: Members, first_year: int) -> Table:
    columns = [
        Column(tr("Order"), "d"),
        Column(tr("Tunnel")),
        Column(wording.capitalised(wording.noun(members.records.kind.name, plural=True)), ",d"),
        Column(tr("Model")),
        Column(tr("Inspection and repairs")),
        Column(tr("Risk"), ".1%"),
        Column(tr("Next (visit)"), "d"),
        Column(tr("Next (renewal)"), "d"),
    ]
    rows = []
    for order, each in enumerate(members.members, start=1):
        adopted = each.adopted
        policy = (
            wording.short_policy_name(adopted.policy) if adopted else tr("none yet") if each.assets else tr("no assets")
        )
        dates = each.dates(adopted.policy, first_year) if adopted else (None, None)
        rows.append(
            [
                order,
                each.name,
                each.assets,
                each.named and wording.model_name(each.named),
                policy,
                adopted and adopted.risk,
                *dates,
            ]
        )
    note = tr("A short budget serves the tubes in this order. The dates are fiscal years.")
    if not any(row[-1] for row in rows):
        columns, rows = columns[:-1], [row[:-1] for row in rows]
    return Table(tr("Tubes of the group"), columns, rows, note=note, keys=[each.tube.id for each in members.members])


def groups_table(groups: list[Group]) -> Table:
    return Table(
        tr("Groups"),
        [Column(tr("Name")), Column(tr("Tubes"), ",d")],
        [[each.name, len(each.tube_ids)] for each in groups],
    )


def document(members: Members, first_year: int) -> Document:
    return Document(
        tr("Grouping"), members.records.name, [Paragraph(headline(members), "lead"), members_table(members, first_year)]
    )
