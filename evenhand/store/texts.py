"""Short texts from users, checked before they are stored."""

from __future__ import annotations

import hashlib

from evenhand.formats.faults import Invalid
from evenhand.formats.names import MAX_NAME_LENGTH, read_text
from evenhand.solver.errors import BadInput
from evenhand.store import addresses

MAX_COMMENT_LENGTH = 2_000


def text(place: str, value: str | None, *, needed: str = "", longest: int = MAX_NAME_LENGTH) -> str:
    """The text, tidied. If it is `needed`, that is the message for an empty one."""
    try:
        tidied = read_text(value or "", longest)
    except Invalid as invalid:
        raise BadInput.at(place, str(invalid)) from None
    if needed and not tidied:
        raise BadInput.at(place, needed)
    return tidied


def email(place: str, value: str | None) -> str:
    """An address that mail can be sent to."""
    try:
        return addresses.checked(text(place, value, longest=254))
    except ValueError as error:
        message = f"Enter an email address, such as name@example.org. {error if value else ''}"
        raise BadInput.at(place, message.strip()) from None


def known_email(place: str, value: str | None) -> tuple[str, str]:
    """How an address may have been stored: as typed, before they were all checked, or tidied."""
    needed = "Enter an email address, such as name@example.org."
    typed = text(place, value, needed=needed, longest=254).lower()
    return addresses.tidied(typed), typed


def fingerprint(secret: str) -> str:
    """What is stored of a token. Tokens are random and long, so a fast hash is enough."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
