"""The tab for accounts."""

from fms_app.gui.admin.dialogs import AccountDialog
from fms_app.gui.common.document_screen import DocumentScreen
from fms_app.gui.common.session import Session
from fms_app.gui.widgets import dialogs
from fms_app.gui.widgets.labels import button, label
from fms_app.language import tr
from fms_app.presentation.admin.administration import ROLE_NAMES, accounts_table
from fms_app.presentation.content import Document, Paragraph
from fms_app.services.admin.accounts import Account, list_accounts, office_names, remove_account


class AccountsScreen(DocumentScreen):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._accounts: list[Account] = []
        self._offices: list[str] = []
        self.add = button(tr("Add…"), lambda: self.start_editing(None), main=True)
        self.edit = button(tr("Edit, or set the password…"), lambda: self.start_editing(self._chosen))
        self.remove = button(tr("Delete…"), self._remove)
        hint = tr("Accounts guard against mistakes. Whoever can read the database's file can still read its records.")
        for widget in (self.add, self.edit, self.remove, label(hint, "hint")):
            self.inputs.addWidget(widget)
        self.inputs.addStretch()
        self.tables.table.selectionModel().selectionChanged.connect(self._update_buttons)
        self.tables.table.doubleClicked.connect(lambda: self.edit.click())
        self.settled.connect(self._update_buttons)

    def reload(self) -> None:
        database = self.session.database
        self.compute(
            tr("Loading"), lambda _: (list_accounts(database), office_names(database)), lambda found: self._show(*found)
        )

    def start_editing(self, account: Account | None) -> AccountDialog:
        dialog = AccountDialog(self, self.session.database, self._offices, account, self._manages)
        dialog.accepted.connect(self.session.records_changed)
        dialog.open()
        return dialog

    @property
    def _own(self) -> Account | None:
        signed_in = self.session.database.account
        return next((each for each in self._accounts if signed_in and each.name == signed_in.name), None)

    @property
    def _manages(self) -> bool:
        return self._own is None or self._own.role == "administrator"

    @property
    def _chosen(self) -> Account | None:
        keys = self.tables.table.selected_keys() if self.ready else []
        return self._accounts[keys[0]] if len(keys) == 1 else None

    def _show(self, accounts: list[Account], offices: list[str]) -> None:
        self._accounts, self._offices = accounts, offices
        text = tr("Anyone can open this database. Add an administrator, and it will ask for a user ID and password.")
        if own := self._own:
            text = tr("You are signed in as {name} ({role}).", name=own.name, role=tr(ROLE_NAMES[own.role]))
        self.show_whole(
            Document(tr("Accounts"), self.session.database.backend.name, [Paragraph(text), accounts_table(accounts)])
        )
        self.tables.table.select_keys([accounts.index(own)] if own else [])

    def _update_buttons(self) -> None:
        self.add.setEnabled(self.ready and self._manages)
        self.edit.setEnabled(self._chosen is not None)
        self.remove.setEnabled(self._chosen is not None and self._manages)

    def _remove(self) -> None:
        database, account = self.session.database, self._chosen
        if account and dialogs.confirm(self, tr("Remove the account {name!r}?", name=account.name)):
            self.session.write(lambda: remove_account(database, account.name), lambda _: tr("The change was saved."))
