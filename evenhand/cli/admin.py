"""The commands of whoever runs the installation. They act on its database directly."""

from __future__ import annotations

import os
import sys
from pathlib import Path

import click

from evenhand import bootstrap
from evenhand.settings import Settings
from evenhand.solver.errors import BadInput
from evenhand.store import integrity
from evenhand.store.accounts import members, organisations, passes
from evenhand.store.backup import restore_backup, write_backup
from evenhand.store.database import Actor, Store

OPERATOR = "command line"

org_option = click.option("--org", required=True, help="It is created if it does not exist.")
_role = click.option(
    "--role",
    type=click.Choice([r.value for r in organisations.MEMBER_ROLES]),
    default="admin",
    show_default=True,
)


def open_store() -> Store:
    return bootstrap.open_store(Settings.from_environment())


def operator(store: Store, organisation: str) -> Actor:
    with store.transaction() as session:
        return Actor.system(organisations.find_or_found(session, organisation).id, OPERATOR)


@click.command()
@org_option
@click.option("--name", default="from the command line", help="What the token is for.")
@_role
def token(org: str, name: str, role: str) -> None:
    store = open_store()
    with store.writing(operator(store, org)) as scope:
        secret = organisations.create_token(scope, name, role)
    click.echo(secret)


@click.command()
@org_option
@click.option("--email", help="The only address that may use the link.")
@_role
def invite(org: str, email: str | None, role: str) -> None:
    store = open_store()
    with store.writing(operator(store, org)) as scope:
        link = passes.invite(scope, email, role)
    click.echo(link)


@click.command()
@click.argument("email")
def reset_password(email: str) -> None:
    store = open_store()
    if (member := members.by_email(store, email)) is None:
        raise BadInput.at("email", "No member has this address.")
    with store.writing(Actor.system(member.organisation_id, OPERATOR)) as scope:
        link = passes.reset_link(scope, member.id)
    click.echo(link)


@click.command()
@click.option("--org", help="Default: every organisation.")
def check_log(org: str | None) -> None:
    store, intact = open_store(), True
    chosen = [found for found in organisations.everyone(store) if org in (None, found.name)]
    if org and not chosen:
        raise BadInput.at("--org", "No organisation has this name.")
    for organisation in chosen:
        with store.reading(Actor.system(organisation.id, OPERATOR)) as scope:
            check = integrity.check(scope)
        intact &= check.intact
        found = check.fault or f"{check.entries:,} entries are intact. The head is {check.head}."
        click.echo(f"{organisation.name}: {found}")
    sys.exit(not intact)


@click.command()
@click.option("--rotate", is_flag=True, help="Make a new key. Old records stay valid.")
def keys(rotate: bool) -> None:
    keyring = Settings.from_environment().keyring()
    click.echo(f"{(keyring.rotate() if rotate else keyring.signing_key()).public}  current")
    for public in keyring.retired_keys():
        click.echo(f"{public}  retired")


@click.group()
def db() -> None:
    pass


@db.command()
def upgrade() -> None:
    """Apply the migrations that are due."""
    bootstrap.open_store(Settings.from_environment(), upgrade=True)
    click.echo("The database is up to date.")


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
def backup(file: Path) -> None:
    store, partial = (
        bootstrap.new_store(Settings.from_environment()),
        file.with_name(f"{file.name}.partial"),
    )
    try:
        with os.fdopen(os.open(partial, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as out:
            write_backup(store, out)
        partial.replace(file)
    except OSError as error:
        raise BadInput.at(str(file), f"This file cannot be written: {error.strerror}.") from None
    finally:
        partial.unlink(missing_ok=True)
    click.echo(f"Wrote {file}. It holds the signing key, so keep it safe.")


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
def restore(file: Path) -> None:
    restore_backup(bootstrap.new_store(Settings.from_environment()), file)
    click.echo("Restored.")
