"""Members: their passwords, sessions and roles."""

from __future__ import annotations

import secrets
from collections.abc import Sequence
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError
from sqlalchemy import delete, select

from evenhand.solver.errors import BadInput
from evenhand.store import texts
from evenhand.store.accounts import grants, organisations, throttle
from evenhand.store.accounts.tables import Member, Pass, Role
from evenhand.store.database import Actor, Scope, Store
from evenhand.store.errors import Conflict

SHORTEST_PASSWORD = 10
ATTEMPTS_PER_ACCOUNT, ATTEMPTS_PER_ADDRESS = 8, 100

_hasher = PasswordHasher()


def actor_of(member: Member) -> Actor:
    name = f"{member.name} <{member.email}>"
    return Actor(member.organisation_id, name, member.role, member.id, on_pages=True)


def sign_in(store: Store, email: str, password: str, address: str) -> Member:
    spellings = texts.known_email("email", email)
    email = spellings[0]
    throttle.count_attempt(store, f"address {address}", ATTEMPTS_PER_ADDRESS)
    throttle.count_attempt(store, f"account {email}", ATTEMPTS_PER_ACCOUNT)
    with store.session() as session:
        member = session.scalar(select(Member).where(Member.email.in_(spellings)))
    try:
        # An unknown address takes as long to refuse as a wrong password.
        _hasher.verify(member.password_hash if member else _nobodys_hash(), password)
    except VerificationError:
        member = None
    if member is None:
        raise BadInput.at("password", "The email address or the password is wrong.")
    throttle.forgive(store, f"account {email}")
    return member


@cache
def _nobodys_hash() -> str:
    return _hasher.hash(secrets.token_hex())


def password_hash(password: str) -> str:
    if not SHORTEST_PASSWORD <= len(password) <= 1000:
        raise BadInput.at("password", f"Use a password of at least {SHORTEST_PASSWORD} characters.")
    return _hasher.hash(password)


def by_session_key(store: Store, key: str) -> Member | None:
    with store.session() as session:
        return session.scalar(select(Member).where(Member.session_key == key))


def sign_out_everywhere(scope: Scope, member_id: str) -> None:
    scope.get(Member, member_id).session_key = secrets.token_hex()


def nobody_yet(store: Store) -> bool:
    with store.session() as session:
        return session.scalar(select(Member.id).limit(1)) is None


def by_email(store: Store, email: str) -> Member | None:
    with store.session() as session:
        known = Member.email.in_(texts.known_email("email", email))
        return session.scalar(select(Member).where(known))


def members(scope: Scope) -> Sequence[Member]:
    scope.require(Role.ADMIN)
    return scope.session.scalars(scope.select(Member).order_by(Member.id)).all()


def change_role(scope: Scope, member_id: str, role: str) -> list[str]:
    """A demotion ends the tokens and invitations that the member made. Returns what stopped."""
    member = scope.get(Member, member_id)
    scope.require(Role.ADMIN)
    new, stopped = organisations.member_role(role), []
    if not new.covers(member.role):
        _keep_an_admin(scope, member)
        stopped = grants.end(scope, member)
    member.role = new
    scope.log("member.role_changed", member.id, email=member.email, role=role)
    return stopped


def remove(scope: Scope, member_id: str) -> list[str]:
    """The tokens and invitations that the member made end too. Returns what stopped."""
    member = scope.get(Member, member_id)
    _keep_an_admin(scope, member)
    stopped = grants.end(scope, member)
    scope.session.execute(delete(Pass).where(Pass.member_id == member.id))
    scope.session.delete(member)
    scope.log("member.removed", member.id, email=member.email)
    return stopped


def _keep_an_admin(scope: Scope, leaving: Member) -> None:
    if not any(other.role is Role.ADMIN and other is not leaving for other in members(scope)):
        raise Conflict("An organisation needs an admin. Make someone else an admin first.")
