"""The forms for signing in, for an account, and for a server."""

from collections.abc import Callable
from urllib.parse import unquote, urlsplit

from PySide6.QtWidgets import QLineEdit, QWidget

from fms_app.errors import InputError
from fms_app.gui.widgets.dialogs import FormDialog
from fms_app.gui.widgets.fields import Choice, NumberField
from fms_app.gui.widgets.labels import label
from fms_app.language import tr
from fms_app.presentation.admin.administration import ROLE_NAMES
from fms_app.services.admin import accounts
from fms_app.services.admin.accounts import Account
from fms_app.services.admin.backups import server_url
from fms_app.services.workspace import Database


def _password_field() -> QLineEdit:
    return QLineEdit(echoMode=QLineEdit.EchoMode.Password)


class SignInDialog(FormDialog):
    def __init__(self, parent: QWidget | None, database: Database) -> None:
        super().__init__(parent, tr("Sign in"))
        self._database, self.name, self.password = database, QLineEdit(maxLength=200), _password_field()
        self.form.addRow(label(database.backend.location, "hint"))
        self.form.addRow(tr("User ID"), self.name)
        self.form.addRow(tr("Password"), self.password)
        lost = tr("An administrator can reset a lost password. For an administrator's own, run: fms user recover ID")
        self.form.addRow(label(lost, "hint"))
        self.ok.setText(tr("Sign in"))

    def check(self) -> None:
        password = self.password.text()
        self.password.clear()
        accounts.sign_in(self._database, self.name.text(), password)


class AccountDialog(FormDialog):
    """For a new account, or to change `account`. A password left empty then stays as it is."""

    def __init__(
        self, parent: QWidget, database: Database, offices: list[str], account: Account | None, manages: bool
    ) -> None:
        super().__init__(parent, tr("Edit") if account else tr("Add"))
        self._database, self._account, self._manages = database, account, manages
        first, whole = database.account is None, database.account is None or database.account.office_id is None
        self.name, self.password, self.again = (
            QLineEdit(account.name if account else "", maxLength=200),
            _password_field(),
            _password_field(),
        )
        tip = tr(
            "A viewer looks and analyses; an editor also changes records; an administrator also manages accounts and "
            "backups."
        )
        self.role = Choice(((tr(text), role) for role, text in ROLE_NAMES.items()), tip)
        self.office = Choice([*[(tr("All offices"), "")] * whole, *((name, name) for name in offices)])
        if account and account.office_id == -1:  # its office is gone, and it must not get them all by default
            self.office.fill([(tr("none"), None), (tr("All offices"), ""), *((name, name) for name in offices)])
        self.role.set_value(account.role if account else "administrator" if first else "viewer")
        self.office.set_value(account.office if account and account.office_id != -1 else None if account else "")
        self.name.setEnabled(account is None)
        self.password.setPlaceholderText(tr("as it is") if account else "")
        for choice in (self.role, self.office):
            choice.setEnabled(manages and not first)
        fields = (self.name, self.role, self.office, self.password, self.again)
        for name, field in zip(
            (tr("User ID"), tr("Role"), tr("Office"), tr("New password"), tr("Once more")), fields, strict=True
        ):
            self.form.addRow(name, field)

    def check(self) -> None:
        name, password, role, office = self.name.text(), self.password.text(), self.role.value(), self.office.value()
        if password != self.again.text():
            raise InputError(tr("The two passwords differ. Type them again."))
        if self._account is None:
            accounts.add_account(self._database, name, password, role, office)
            return
        if password:
            accounts.set_password(self._database, name, password)
        if self._manages:
            accounts.change_account(self._database, name, role, office)


class ServerDialog(FormDialog):
    """`use` is given the server's URL. The password is never remembered."""

    def __init__(self, parent: QWidget, title: str, use: Callable[[str], object], location: str = "") -> None:
        super().__init__(parent, title)
        self.host, self.database, self.user, self.password = (
            QLineEdit(),
            QLineEdit(),
            QLineEdit(),
            _password_field(),
        )
        self.port, self.url = NumberField(tr("Port"), 1, 65535, whole=True, grouped=False), ""
        known = urlsplit(location)
        self.port.set_value(known.port or 5432)
        for field, text in (
            (self.host, known.hostname),
            (self.database, known.path[1:] or "fms"),
            (self.user, known.username),
        ):
            field.setText(unquote(text or ""))
        names = (tr("Server"), self.port.name, tr("Database"), tr("Server's user"), tr("Password"))
        for name, field in zip(names, (self.host, self.port, self.database, self.user, self.password), strict=True):
            self.form.addRow(name, field)
        self.form.addRow(label(tr("These are for the PostgreSQL server, and are not an FMS account."), "hint"))
        self.ok.setText(tr("Connect"))
        self.accepted.connect(lambda: use(self.url))

    def check(self) -> None:
        host, name, user = (each.text().strip() for each in (self.host, self.database, self.user))
        if not (host and name):
            raise InputError(tr("Give the server and the database."))
        self.url = server_url(host, int(self.port.value() or 0), name, user, self.password.text())
