"""How much email one person, or one rota, can cause to one address.

What passes the limit is not dropped. It is gathered into one email, which goes when the hour or
the day is over.
"""

from __future__ import annotations

from datetime import datetime, timedelta

from evenhand.store import texts
from evenhand.store.accounts.tables import Role, Throttle
from evenhand.store.database import Scope
from evenhand.store.outbox.tables import DeliveryState, Email

_HOUR, _DAY = timedelta(hours=1), timedelta(days=1)
FROM_A_PARTICIPANT = {_HOUR: 4, _DAY: 20}
FROM_OTHERS = {_HOUR: 30, _DAY: 200}
_MAX_PARAGRAPHS = 60


def add(scope: Scope, email: Email) -> None:
    """Queue the email, or hold it back with the others that passed the limit."""
    cause = scope.actor.id or email.problem_id or scope.actor.organisation_id
    key = f"mail from {cause} to {email.recipient}"
    limits = FROM_A_PARTICIPANT if scope.actor.role is Role.PARTICIPANT else FROM_OTHERS
    # Each rota's news is gathered apart, so that erasing a rota finds all that speaks of it.
    letter_id = texts.fingerprint(f"{key} about {email.problem_id}")
    waiting = Email.letter_id == letter_id, Email.state == DeliveryState.WAITING
    if held := scope.session.scalar(scope.select(Email).where(*waiting).limit(1)):
        held.subject, held.body = email.subject, _gathered(held.body, email.body)
        return
    ends = [_count(scope, f"{key} in {window}", window, most) for window, most in limits.items()]
    if (due_at := max(ends)) > scope.now:
        email.letter_id, email.due_at = letter_id, due_at
    scope.add(email)


def _count(scope: Scope, key: str, window: timedelta, most: int) -> datetime:
    """Count one more email, and say when it may go."""
    row = scope.session.get(Throttle, key := texts.fingerprint(key))
    if row is None or row.expires_at <= scope.now:
        row = scope.session.merge(Throttle(key=key, attempts=0, expires_at=scope.now + window))
    row.attempts += 1
    return row.expires_at if row.attempts > most else scope.now


def _gathered(earlier: str, later: str) -> str:
    """Both texts under their shared greeting, with each paragraph where it came last."""
    old, new = earlier.split("\n\n"), later.split("\n\n")
    shared = int(old[0] == new[0])
    kept = [paragraph for paragraph in old if paragraph not in new]
    return "\n\n".join([*new[:shared], *kept[-_MAX_PARAGRAPHS:], *new[shared:]])
