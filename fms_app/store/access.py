"""Who is using a connection, and what that lets the queries see and change."""

import getpass
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Literal

from sqlalchemy import ColumnElement, Connection, select, true

from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.store import tables as t

Role = Literal["viewer", "editor", "administrator"]
ROLES: tuple[Role, ...] = ("viewer", "editor", "administrator")


class Refused(InputError):
    """The account may not do this."""


class SignInNeeded(Refused):
    pass


@dataclass(frozen=True)
class Account:
    """`office_id` is None for every office, and -1 if its own has been deleted."""

    name: str
    role: Role
    office_id: int | None = None
    office: str = ""
    password_hash: str = field(default="", repr=False)


def system_user() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):  # an account with no name, as in some containers
        return ""


def accounts(connection: Connection) -> list[Account]:
    query = select(t.users, t.offices.c.name.label("office")).outerjoin(t.offices).order_by(t.users.c.id)
    return [
        Account(
            row.name, row.role, (row.office_id or -1) if row.one_office else None, row.office or "", row.password_hash
        )
        for row in connection.execute(query)
    ]


def admit(connection: Connection, signed_in: Account | None, needs: Role) -> None:
    """Judged afresh in every transaction, so that a changed role or password holds at once in every program."""
    known = accounts(connection)
    account = next((each for each in known if signed_in and each.password_hash == signed_in.password_hash), None)
    if known and account is None:
        raise SignInNeeded(tr("This database needs a user ID and password. Sign in (--user)."))
    if account and ROLES.index(account.role) < ROLES.index(needs):
        if needs == "editor":
            raise Refused(
                tr("{name} is a viewer, and cannot change anything. Ask an administrator.", name=account.name)
            )
        raise Refused(tr("Only an administrator can do this."))
    connection.info["account"] = account or Account(system_user(), "administrator")


def account_of(connection: Connection) -> Account:
    return connection.info.get("account") or Account(system_user(), "administrator")


def in_own_office(connection: Connection) -> ColumnElement[bool]:
    """For a query that joins the offices."""
    office_id = account_of(connection).office_id
    return true() if office_id is None else t.offices.c.id == office_id


def own_tubes(connection: Connection) -> set[int]:
    joined = t.tubes.join(t.facilities).join(t.routes).join(t.offices)
    return set(connection.execute(select(t.tubes.c.id).select_from(joined).where(in_own_office(connection))).scalars())


def require_tube(connection: Connection, tube_ids: Iterable[int]) -> None:
    if account_of(connection).office_id is not None and not own_tubes(connection) >= set(tube_ids):
        raise beyond_office(connection)


def require_every_office(connection: Connection) -> None:
    if account_of(connection).office_id is not None:
        raise beyond_office(connection)


def beyond_office(connection: Connection) -> Refused:
    account = account_of(connection)
    message = tr(
        "{name} works for {office} alone, and this would affect other offices. Ask someone who works for them all.",
        name=account.name,
        office=account.office or "–",
    )
    return Refused(message)


@contextmanager
def every_office(connection: Connection) -> Iterator[None]:
    """For a check whose answer must not depend on who asks."""
    account = account_of(connection)
    connection.info["account"] = replace(account, office_id=None)
    try:
        yield
    finally:
        connection.info["account"] = account
