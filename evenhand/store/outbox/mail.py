"""Email on its way out, and what did not arrive."""

from __future__ import annotations

from base64 import urlsafe_b64encode
from datetime import timedelta

from cryptography.fernet import Fernet, InvalidToken
from sqlalchemy import delete, func, select

from evenhand.store.accounts.tables import Role
from evenhand.store.database import Actor, Scope, Store
from evenhand.store.errors import Conflict
from evenhand.store.outbox import messages, pacing
from evenhand.store.outbox.messages import Undelivered
from evenhand.store.outbox.tables import DeliveryState, Email
from evenhand.store.paging import Cursor, Page, page

MAX_ATTEMPTS = 8
PATIENCE = timedelta(days=3)
"""How long a message waits for a sending limit to pass, or for the sign-in to be mended."""


def queue(
    scope: Scope,
    recipient: str | None,
    subject: str,
    body: str,
    *,
    problem_id: str | None = None,
    letter_id: str | None = None,
) -> bool:
    """Whether it will be sent: that takes an address, and SMTP to be set up."""
    if not recipient or not scope.store.sends_mail:
        return False
    email = Email(recipient=recipient, subject=subject, body=body, due_at=scope.now)
    email.problem_id, email.letter_id = problem_id, letter_id
    pacing.add(scope, email)
    return True


def withdraw(scope: Scope, letter_id: str) -> bool:
    """Take back a letter's emails that are still waiting. Returns whether there were any."""
    waiting = delete(Email).where(
        Email.letter_id == letter_id, Email.state == DeliveryState.WAITING
    )
    return bool(scope.session.scalars(waiting.returning(Email.id)).all())


def sent(store: Store, email: Email) -> None:
    with store.session() as session:
        session.execute(delete(Email).where(Email.id == email.id))


def failed(store: Store, email: Email, fault: Undelivered) -> None:
    """Have it tried again, ever more slowly, or give it up."""
    patient = fault.senders_fault and store.clock() < email.created_at + PATIENCE
    if patient or (email.attempts < MAX_ATTEMPTS and not fault.final):
        wait = timedelta(minutes=min(2 ** (email.attempts - 1), 60))
        return messages.postpone(store, email, fault.cause, wait)
    sealed = _cipher(store).encrypt(email.body.encode()).decode()
    messages.close(store, email, DeliveryState.FAILED, fault.cause, body=sealed)
    with store.writing(Actor.system(email.organisation_id, "worker")) as scope:
        about = {"problem": email.problem_id, "title": email.subject}
        scope.log("email.failed", email.recipient, **about, cause=fault.cause)
    return None


def undelivered(scope: Scope, cursor: Cursor, problem_id: str | None = None) -> Page[Email]:
    """The messages that were given up, and those that have failed so far."""
    scope.require(Role.ORGANISER)
    query = scope.select(Email).where(Email.outcome.is_not(None))
    if problem_id:
        query = query.where(Email.problem_id == problem_id)
    return page(scope, Email, query, cursor)


def count_undelivered(scope: Scope) -> int:
    own = Email.organisation_id == scope.actor.organisation_id
    return scope.session.scalar(select(func.count(Email.outcome)).where(own)) or 0


def dismiss(scope: Scope, email_id: str) -> Email:
    scope.session.delete(email := _given_up(scope, email_id))
    return email


def retry(scope: Scope, email_id: str) -> Email:
    """Send again, to the same address, what was given up."""
    email = _given_up(scope, email_id)
    try:
        email.body = _cipher(scope.store).decrypt(email.body).decode()
    except InvalidToken:
        raise Conflict("The text of this message was not kept, so it cannot go again.") from None
    email.state, email.attempts, email.outcome = DeliveryState.WAITING, 0, None
    email.due_at = email.created_at = scope.now
    return email


def _given_up(scope: Scope, email_id: str) -> Email:
    email = scope.get(Email, email_id)
    scope.require(Role.ORGANISER)
    if email.state is not DeliveryState.FAILED:
        raise Conflict("This message is still being tried.")
    return email


def _cipher(store: Store) -> Fernet:
    """A message that is given up stays for a month, and its link must not lie open in backups."""
    return Fernet(urlsafe_b64encode(store.keyring.derive("undelivered email")))
