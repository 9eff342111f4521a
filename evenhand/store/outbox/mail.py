"""Email on its way out, and what did not arrive."""

from __future__ import annotations

from sqlalchemy import delete, func, select

from evenhand.store.accounts.tables import Role
from evenhand.store.database import Actor, Scope, Store
from evenhand.store.errors import Conflict
from evenhand.store.outbox import messages
from evenhand.store.outbox.messages import Undelivered
from evenhand.store.outbox.tables import DeliveryState, Email
from evenhand.store.paging import Cursor, Page, page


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
    scope.add(email)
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
    if not messages.postpone(store, email, fault):
        messages.close(store, email, DeliveryState.FAILED, fault.cause, body="")
        with store.writing(Actor.system(email.organisation_id, "worker")) as scope:
            about = {"problem": email.problem_id, "title": email.subject}
            scope.log("email.failed", email.recipient, **about, cause=fault.cause)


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
    email = scope.get(Email, email_id)
    scope.require(Role.ORGANISER)
    if email.state is not DeliveryState.FAILED:
        raise Conflict("This message is still being tried.")
    scope.session.delete(email)
    return email
