"""Organisations and their API tokens."""

from __future__ import annotations

import secrets
from collections.abc import Sequence

from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from evenhand.audit.chain import GENESIS
from evenhand.solver.errors import BadInput
from evenhand.store import texts
from evenhand.store.accounts.tables import Member, Organisation, Role, Token
from evenhand.store.database import Actor, Scope, Store
from evenhand.store.rows import new_id

MEMBER_ROLES = (Role.ADMIN, Role.ORGANISER, Role.AUDITOR)

_TOKEN = select(Token.id, Token.organisation_id, Token.name, Token.role).where(
    Token.hash == bindparam("hash"), Token.revoked_at.is_(None)
)


def find_or_found(session: Session, name: str) -> Organisation:
    name = texts.text("organisation", name, needed="Enter the organisation's name.")
    organisation = session.scalar(select(Organisation).where(Organisation.name == name))
    if organisation is None:
        organisation = Organisation(
            id=new_id(), name=name, approval_required=False, log_length=0, log_head=GENESIS
        )
        session.add(organisation)
        session.flush()
    return organisation


def everyone(store: Store) -> Sequence[Organisation]:
    with store.session() as session:
        return session.scalars(select(Organisation).order_by(Organisation.name)).all()


def require_approval(scope: Scope, required: bool) -> None:
    scope.require(Role.ADMIN)
    scope.organisation.approval_required = required
    scope.log("organisation.changed", scope.organisation.id, approval_required=required)


def member_role(role: str) -> Role:
    if role not in MEMBER_ROLES:
        raise BadInput.at("role", "Choose admin, organiser or auditor.")
    return Role(role)


def create_token(scope: Scope, name: str, role: str, user_id: str | None = None) -> str:
    """The new token, which is shown this once and never stored. `user_id` is a member's."""
    scope.require(Role.ADMIN)
    name = texts.text("name", name, needed="Say what the token is for.")
    if user_id and scope.find(Member, user_id) is None:
        raise BadInput.at("member_id", "Choose one of the organisation's members.")
    secret = f"eh_{secrets.token_urlsafe(32)}"
    token = scope.add(Token(name=name, role=member_role(role), hash=texts.fingerprint(secret)))
    token.maker_id, token.user_id = responsible_member(scope), user_id
    scope.log("token.created", token.id, name=name, role=role)
    return secret


def responsible_member(scope: Scope) -> str | None:
    """The id of the member who is acting, or who uses or else made the token that is."""
    token = scope.find(Token, scope.actor.id)
    return (token.user_id or token.maker_id) if token else scope.actor.id or None


def tokens(scope: Scope) -> Sequence[Token]:
    scope.require(Role.ADMIN)
    live = scope.select(Token).where(Token.revoked_at.is_(None)).order_by(Token.id)
    return scope.session.scalars(live).all()


def revoke_token(scope: Scope, token_id: str) -> None:
    token = scope.get(Token, token_id)
    scope.require(Role.ADMIN)
    token.revoked_at = token.revoked_at or scope.now
    scope.log("token.revoked", token.id, name=token.name)


def token_actor(store: Store, secret: str) -> Actor | None:
    with store.plain_engine.connect() as connection:
        token = connection.execute(_TOKEN, {"hash": texts.fingerprint(secret)}).first()
    return token and Actor(token.organisation_id, f"token {token.name}", token.role, token.id)
