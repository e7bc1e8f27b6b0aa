"""Signing in, and managing accounts (docs/administration.md, "Accounts")."""

import hashlib
import math
import unicodedata
from dataclasses import replace
from datetime import UTC, datetime

from fms_app.errors import InputError
from fms_app.importing.vocabulary.values import parse_name
from fms_app.language import tr
from fms_app.names import name_key
from fms_app.services.runs import log_run
from fms_app.services.selection import not_found
from fms_app.store import access, users
from fms_app.store.access import ROLES, Account, Refused, Role, SignInNeeded
from fms_app.store.database import Connection, Database
from fms_app.store.engines import transactions

__all__ = ["ROLES", "Account", "Role", "SignInNeeded"]

PASSWORD_LENGTHS = range(8, 257)
_FREE_ATTEMPTS = 3
_LONGEST_WAIT_S = 900


def needs_sign_in(database: Database) -> bool:
    """Whether the database refuses to be read until someone signs in."""
    try:
        with database.read():
            return False
    except SignInNeeded:
        return True


def sign_in(database: Database, name: str, password: str) -> Account:
    """Check a user ID and password, and make that account the database's user. Raises `Refused` otherwise.

    After three failures an ID must wait 5 seconds, and twice as long after each further one, up to 15 minutes. An
    unknown ID is treated just as a wrong password is, so that trying IDs tells nothing.
    """
    key, now = _attempts_key(name), datetime.now(UTC).replace(tzinfo=None)
    with transactions.reading(database.backend) as connection:
        known, (attempts, last) = access.accounts(connection), users.failures(connection, key)
    wait = min(5 * 2 ** min(attempts - _FREE_ATTEMPTS, 20), _LONGEST_WAIT_S) - abs((now - last).total_seconds())
    if attempts >= _FREE_ATTEMPTS and wait > 0:
        raise Refused(tr("Too many failed attempts. Try again in {seconds:,} seconds.", seconds=math.ceil(wait)))
    account = next((each for each in known if name_key(each.name) == name_key(name)), None)
    # With no such account another's hash is checked, which takes as long.
    right = bool(known) and _matches((account or known[0]).password_hash, password)
    if not (account and right) or attempts:
        with transactions.writing(database.backend, name if account and right else "") as connection:
            users.set_failures(connection, key, 0 if account and right else users.failures(connection, key)[0] + 1, now)
    if not (account and right):
        raise Refused(tr("The user ID or password is wrong."))
    database.account = account
    return account


def list_accounts(database: Database) -> list[Account]:
    """The signed-in user's own account, and those that they may manage."""
    with database.read() as connection:
        own = access.account_of(connection)
        return [each for each in access.accounts(connection) if each == own or _manages(own, each)]


def office_names(database: Database) -> list[str]:
    """The offices that the signed-in user could give an account to: all of them, or only their own."""
    with database.read() as connection:
        own = access.account_of(connection)
        return list(users.offices(connection)) if own.office_id is None else [own.office]


def add_account(database: Database, name: str, password: str, role: Role, office: str | None = None) -> Account:
    """Create an account for one `office`, or for all. It takes an administrator.

    The first account must be an administrator for all offices, and is signed in.
    """
    name, hashed = parse_name(name), _hashed(password)
    with database.write("administrator") as connection:
        known = access.accounts(connection)
        if not name or any(name_key(each.name) == name_key(name) for each in known):
            raise InputError(tr("The name {name!r} is blank or taken. Choose another.", name=name))
        account = _save(connection, "add user", _placed(connection, Account(name, role, password_hash=hashed), office))
    database.account = database.account if known else account
    return account


def change_account(database: Database, name: str, role: Role | None, office: str | None) -> Account:
    """Change an account's role or office. None leaves either as it is; an office of "" is all of them."""
    with database.write("administrator") as connection:
        old = _managed(connection, name)
        new = replace(old, role=role or old.role)
        return _save(connection, "edit user", new if office is None else _placed(connection, new, office))


def set_password(database: Database, name: str, password: str) -> None:
    """Set a password, and clear its ID's failed attempts. Anyone may set their own, and an administrator another's."""
    hashed, own = _hashed(password), bool(database.account and name_key(database.account.name) == name_key(name))
    with database.write("viewer" if own else "administrator") as connection:
        account = replace(access.account_of(connection) if own else _managed(connection, name), password_hash=hashed)
        users.save(connection, account)
        users.set_failures(connection, _attempts_key(name), 0, datetime.now(UTC).replace(tzinfo=None))
        log_run(connection, "set password", account.name, {})
    database.account = account if own else database.account


def recover_password(database: Database, name: str, password: str) -> None:
    """Set an administrator's lost password, with nobody signed in. It takes only the right to write to the database.

    The history has it under the name of the system's user.
    """
    hashed = _hashed(password)
    with transactions.writing(database.backend, access.system_user()) as connection:
        known = {name_key(each.name): each for each in access.accounts(connection) if each.role == "administrator"}
        if name_key(name) not in known:
            raise not_found(tr("Administrator"), name, [each.name for each in known.values()])
        users.save(connection, account := replace(known[name_key(name)], password_hash=hashed))
        users.set_failures(connection, _attempts_key(name), 0, datetime.now(UTC).replace(tzinfo=None))
        log_run(connection, "recover password", account.name, {})


def remove_account(database: Database, name: str) -> None:
    """Delete an account, unless it is the last administrator for all offices."""
    with database.write("administrator") as connection:
        account = _managed(connection, name)
        users.remove(connection, account.name)
        _require_an_administrator(connection)
        log_run(connection, "remove user", account.name, {})


def _attempts_key(name: str) -> str:
    """The key under which an ID's failures are counted: a digest, since people type their password as their ID."""
    return hashlib.sha256(name_key(name).encode(errors="replace")).hexdigest()[:8]


def _typed(password: str) -> bytes:
    """A password as the bytes to hash, normalised because a Japanese keyboard may be in full-width mode."""
    return unicodedata.normalize("NFKC", password).encode(errors="replace")


def _hashed(password: str) -> str:
    from argon2 import PasswordHasher  # not at the start, since most offices have no accounts

    if len(password) not in PASSWORD_LENGTHS:
        raise InputError(
            tr("A password needs {least} to {most} characters.", least=PASSWORD_LENGTHS[0], most=PASSWORD_LENGTHS[-1])
        )
    return PasswordHasher().hash(_typed(password))


def _matches(hashed: str, password: str) -> bool:
    from argon2 import PasswordHasher
    from argon2.exceptions import InvalidHashError, VerificationError

    try:
        return PasswordHasher().verify(hashed, _typed(password))
    except (VerificationError, InvalidHashError):
        return False


def _manages(own: Account, other: Account) -> bool:
    return own.role == "administrator" and own.office_id in (None, other.office_id)


def _managed(connection: Connection, name: str) -> Account:
    own = access.account_of(connection)
    known = {name_key(each.name): each for each in access.accounts(connection) if _manages(own, each)}
    if name_key(name) not in known:
        raise not_found(tr("User"), name, [each.name for each in known.values()])
    return known[name_key(name)]


def _placed(connection: Connection, account: Account, office: str | None) -> Account:
    known = {name_key(name): (office_id, name) for name, office_id in users.offices(connection).items()}
    if office and name_key(office) not in known:
        raise not_found(tr("Office"), office, [name for _, name in known.values()])
    office_id, name = known[name_key(office)] if office else (None, "")
    return replace(account, office_id=office_id, office=name)


def _save(connection: Connection, action: str, account: Account) -> Account:
    if not _manages(access.account_of(connection), account):
        raise access.beyond_office(connection)
    users.save(connection, account)
    _require_an_administrator(connection)
    log_run(connection, action, account.name, {"role": account.role, "office": account.office or None})
    return account


def _require_an_administrator(connection: Connection) -> None:
    if not any(each.role == "administrator" and each.office_id is None for each in access.accounts(connection)):
        raise InputError(tr("There must always be an administrator who works for all offices. Add one first."))
