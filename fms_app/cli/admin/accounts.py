"""Commands on accounts and on copies of the database."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from fms_app.cli import asking, output
from fms_app.cli import options as opt
from fms_app.errors import InputError
from fms_app.language import tr

if TYPE_CHECKING:
    from fms_app.services.admin.backups import Copied

commands = typer.Typer()
user = typer.Typer(help="Manage accounts. Once there is one, every command needs a user ID.", no_args_is_help=True)
commands.add_typer(user, name="user")

UserId = Annotated[str, typer.Argument(help="The user ID.", metavar="ID")]
Role = Annotated[Literal["viewer", "editor", "administrator"] | None, typer.Option(help="What the account may do.")]
Office = Annotated[str | None, typer.Option(help='The one office that it works for; "" for all.', metavar="NAME")]


@user.command("list")
def list_users(context: typer.Context, as_json: opt.Json = False) -> None:
    """List the accounts."""
    from fms_app.presentation.admin.administration import accounts_table
    from fms_app.services.admin.accounts import list_accounts

    found = list_accounts(opt.database(context))
    if as_json:
        users = [{"name": a.name, "role": a.role, "office": None if a.office_id is None else a.office} for a in found]
        output.print_json({"users": users})
    else:
        output.print_table(accounts_table(found))


@user.command()
def add(
    context: typer.Context, name: UserId, role: Role = None, office: Office = None, as_json: opt.Json = False
) -> None:
    """Add an account, asking for its password. The first is an administrator, and later ones viewers unless you say."""
    from fms_app.services.admin.accounts import add_account, list_accounts

    database = opt.database(context)
    role = role or ("viewer" if list_accounts(database) else "administrator")
    add_account(database, name, asking.new_password(), role, office)
    list_users(context, as_json)


@user.command()
def edit(
    context: typer.Context, name: UserId, role: Role = None, office: Office = None, as_json: opt.Json = False
) -> None:
    """Change an account's role or office."""
    from fms_app.services.admin.accounts import change_account

    change_account(opt.database(context), name, role, office)
    list_users(context, as_json)


@user.command()
def password(context: typer.Context, name: UserId, as_json: opt.Json = False) -> None:
    """Set your own password, or as an administrator another's."""
    from fms_app.services.admin.accounts import set_password

    set_password(opt.database(context), name, asking.new_password())
    output.conclude(as_json, {"changed": name}, tr("The change was saved."))


@user.command()
def recover(context: typer.Context, name: UserId, as_json: opt.Json = False) -> None:
    """Set a new password for an administrator who has lost theirs, without signing in. The history records it."""
    from fms_app.services.admin.accounts import recover_password
    from fms_app.services.workspace import open_database

    recover_password(open_database(context.obj.db, create=False), name, asking.new_password())
    output.conclude(as_json, {"changed": name}, tr("The change was saved."))


@user.command()
def remove(context: typer.Context, name: UserId, as_json: opt.Json = False) -> None:
    """Remove an account. What it did stays in the history."""
    from fms_app.services.admin.accounts import remove_account

    remove_account(opt.database(context), name)
    output.conclude(as_json, {"removed": name}, tr("The change was saved."))


@commands.command()
def backup(
    context: typer.Context,
    file: Annotated[
        Path | None, typer.Argument(help="A new file or a folder; otherwise the database's own backup folder.")
    ] = None,
    list_: Annotated[bool, typer.Option("--list", help="List the database's own backups instead.")] = False,
    as_json: opt.Json = False,
) -> None:
    """Write a checked copy of the whole database."""
    from fms_app.presentation.admin.administration import backups_table, copied_text
    from fms_app.services.admin.backups import back_up, list_backups

    database = opt.database(context, create=False)
    if not list_:
        with output.progress_bar(tr("Copying")) as progress:
            copied = back_up(database, file, progress)
        _conclude(as_json, copied, copied_text(copied))
    elif as_json:
        output.print_json(
            {
                "backups": [
                    {"file": str(b.path), "time": b.time.isoformat(timespec="seconds")} for b in list_backups(database)
                ]
            }
        )
    else:
        output.print_table(backups_table(list_backups(database)))


@commands.command()
def restore(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="The backup's file.")],
    check: Annotated[bool, typer.Option("--check", help="Only check the backup.")] = False,
    as_json: opt.Json = False,
) -> None:
    """Put a backup in place of the database's contents, which are backed up first."""
    from fms_app.presentation.admin.administration import checked_text, restored_text
    from fms_app.services.admin import backups

    if check:
        _conclude(as_json, copied := backups.check_backup(file), checked_text(copied))
        return
    backups.check_source(context.obj.db, file)
    try:
        database = opt.database(context)
    except backups.Damaged:
        copied = backups.replace_damaged(context.obj.db, file)
    else:
        with output.progress_bar(tr("Copying")) as progress:
            copied = backups.restore(database, file, progress)
    _conclude(as_json, copied, restored_text(copied))


@commands.command()
def copy(
    context: typer.Context,
    target: Annotated[str, typer.Argument(help="A new file, or the URL of an empty PostgreSQL database.")],
    as_json: opt.Json = False,
) -> None:
    """Copy the whole database from a file to a server, or back."""
    from fms_app.presentation.admin.administration import copied_text
    from fms_app.services.admin.backups import copy_database

    if not target.strip():
        raise InputError(tr("It is missing. Add it."))
    database = opt.database(context, create=False)
    with output.progress_bar(tr("Copying")) as progress:
        copied = copy_database(database, target, progress)
    _conclude(as_json, copied, copied_text(copied))


def _conclude(as_json: bool, copied: "Copied", text: str) -> None:
    if not copied.counts["tubes"]:
        output.warn(tr("{file} holds no tunnels. Check that this is the database you meant.", file=copied.location))
    output.conclude(
        as_json, {"location": copied.location, **copied.counts, "kept": copied.kept and str(copied.kept)}, text
    )
