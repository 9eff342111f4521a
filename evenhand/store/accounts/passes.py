"""One-time links: to found an organisation, to join one, or to reset a password."""

from __future__ import annotations

import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from evenhand.solver.errors import BadInput
from evenhand.store import texts
from evenhand.store.accounts import members, organisations, throttle
from evenhand.store.accounts.tables import Member, Organisation, Pass, Role
from evenhand.store.database import Actor, Scope, Store
from evenhand.store.errors import NotFound
from evenhand.store.events import emit
from evenhand.store.rows import new_id

INVITATION_LIFE, RESET_LIFE = timedelta(days=7), timedelta(hours=1)


@dataclass(frozen=True)
class Invited:
    email: str
    link: str


@dataclass(frozen=True)
class ResetRequested:
    email: str
    link: str


def founding_link(store: Store) -> str | None:
    """A link that creates the first admin, while there is no member at all."""
    if not members.nobody_yet(store):
        return None
    with store.transaction() as session:
        session.execute(delete(Pass).where(Pass.organisation_id.is_(None)))
        return _issue(store, session, Pass(role=Role.ADMIN), INVITATION_LIFE)


def invite(scope: Scope, email: str | None, role: str) -> str:
    """A link with which someone joins. It is emailed too, where there is an address and SMTP."""
    scope.require(Role.ADMIN)
    address, organisation = email and texts.email("email", email), scope.organisation
    invitation = Pass(
        organisation_id=organisation.id, email=address or None, role=organisations.member_role(role)
    )
    invitation.maker_id = organisations.responsible_member(scope)
    link = _issue(scope.store, scope.session, invitation, INVITATION_LIFE)
    scope.log("member.invited", address or "", role=role)
    if address:
        emit(scope, Invited(address, link))
    return link


def invitations(scope: Scope) -> Sequence[Pass]:
    scope.require(Role.ADMIN)
    own = select(Pass).where(Pass.organisation_id == scope.actor.organisation_id)
    return scope.session.scalars(
        own.where(Pass.member_id.is_(None), Pass.expires_at > scope.now)
    ).all()


def withdraw_invitation(scope: Scope, hash_: str) -> None:
    invitation = next((found for found in invitations(scope) if found.hash == hash_), None)
    if invitation is None:
        raise NotFound
    scope.session.delete(invitation)
    scope.log("member.uninvited", invitation.email or "")


def reset_link(scope: Scope, member_id: str) -> str:
    member = scope.get(Member, member_id)
    scope.require(Role.ADMIN)
    scope.log("member.reset_issued", member.id, email=member.email)
    reset = Pass(
        organisation_id=member.organisation_id,
        member_id=member.id,
        email=member.email,
        role=member.role,
        maker_id=organisations.responsible_member(scope),
    )
    return _issue(scope.store, scope.session, reset, RESET_LIFE)


def email_reset_link(store: Store, email: str, address: str) -> None:
    """Says nothing of whether the address is a member's."""
    throttle.count_attempt(store, f"address {address}", members.ATTEMPTS_PER_ADDRESS)
    throttle.count_attempt(store, f"reset {texts.known_email('email', email)[0]}", 3)
    if store.sends_mail and (member := members.by_email(store, email)):
        with store.writing(Actor.system(member.organisation_id, "password reset form")) as scope:
            emit(scope, ResetRequested(member.email, reset_link(scope, member.id)))


def _issue(store: Store, session: Session, pass_: Pass, life: timedelta) -> str:
    secret = secrets.token_urlsafe(32)
    pass_.hash, pass_.expires_at = texts.fingerprint(secret), store.clock() + life
    session.add(pass_)
    return f"{store.public_url}/join/{secret}"


def find_pass(store: Store, secret: str) -> tuple[Pass, Organisation | None]:
    with store.session() as session:
        pass_ = _live_pass(store, session, secret)
        return pass_, session.get(Organisation, pass_.organisation_id or "")


def _live_pass(store: Store, session: Session, secret: str) -> Pass:
    pass_ = session.get(Pass, texts.fingerprint(secret), with_for_update=True)
    if pass_ is None or pass_.expires_at <= store.clock():
        raise NotFound("This link has been used or has expired. Ask for a new one.")
    return pass_


def redeem(
    store: Store,
    secret: str,
    password: str,
    name: str = "",
    email: str = "",
    organisation: str = "",
) -> Member:
    """Use a one-time link: set a member's new password, or make a new member."""
    password_hash = members.password_hash(password)
    with store.transaction() as session:
        pass_ = _live_pass(store, session, secret)
        session.delete(pass_)
        if pass_.member_id:
            member = session.get_one(Member, pass_.member_id)
            session.execute(delete(Pass).where(Pass.member_id == member.id))
        else:
            session.execute(
                delete(Pass).where(Pass.organisation_id.is_(None))
            )  # It is founded now.
            member = _new_member(session, pass_, name, email, organisation)
        member.password_hash, member.session_key = password_hash, secrets.token_hex()
        with store.locking(session, members.actor_of(member)) as scope:
            if pass_.member_id:
                scope.log("member.password_changed", member.id)
            else:
                scope.log("member.joined", scope.add(member).id, role=member.role.value)
    throttle.forgive(store, f"account {member.email}")
    return member


def _new_member(session: Session, pass_: Pass, name: str, email: str, organisation: str) -> Member:
    owner = pass_.organisation_id or organisations.find_or_found(session, organisation).id
    name = texts.text("name", name, needed="Enter your name.")
    email = pass_.email or texts.email("email", email)
    if session.scalar(select(Member.id).where(Member.email == email)):
        raise BadInput.at("email", "This address has an account already. Sign in with it.")
    return Member(id=new_id(), organisation_id=owner, name=name, email=email, role=pass_.role)
