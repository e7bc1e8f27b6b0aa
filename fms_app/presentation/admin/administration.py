"""Accounts and backups, in words and tables."""

from collections.abc import Sequence

from fms_app.language import later, tr
from fms_app.presentation import wording
from fms_app.presentation.content import Column, Table
from fms_app.presentation.inventory.imports import counts
from fms_app.services.admin.accounts import Account
from fms_app.services.admin.backups import Backup, Copied

ROLE_NAMES = {"viewer": later("Viewer"), "editor": later("Editor"), "administrator": later("Administrator")}
_REASONS = {
    "daily": later("Daily"),
    "before-upgrade": later("Before an upgrade"),
    "before-restore": later("Before a restore"),
}


def accounts_table(accounts: Sequence[Account]) -> Table:
    rows = [
        [
            each.name,
            tr(ROLE_NAMES[each.role]),
            tr("All offices") if each.office_id is None else each.office or tr("none"),
        ]
        for each in accounts
    ]
    return Table(
        tr("Accounts"), [Column(tr("User ID")), Column(tr("Role")), Column(tr("Office"))], rows, keys=range(len(rows))
    )


def backups_table(backups: Sequence[Backup]) -> Table:
    def reason(backup: Backup) -> str:
        return next(
            (tr(text) for start, text in _REASONS.items() if backup.path.name.startswith(start)), tr("On request")
        )

    columns = [Column(tr("Time")), Column(tr("Reason")), Column(tr("Size (MB)"), ",.1f"), Column(tr("File"))]
    rows = [[f"{each.time:%Y-%m-%d %H:%M}", reason(each), each.size / 1e6, each.path.name] for each in backups]
    return Table(tr("Backups"), columns, rows, keys=range(len(rows)))


def copied_text(copied: Copied) -> str:
    return tr("Copied to {file}, and checked: {counts}.", file=copied.location, counts=_held(copied))


def checked_text(copied: Copied) -> str:
    return tr("{file} is sound: {counts}.", file=copied.location, counts=_held(copied))


def restored_text(copied: Copied) -> str:
    done = tr("Restored from {file}: {counts}.", file=copied.location, counts=_held(copied))
    return wording.sentences(done, tr("What it replaced is in {file}.", file=copied.kept))


def _held(copied: Copied) -> str:
    return counts(copied.counts) if any(copied.counts.values()) else tr("no records yet")
