"""Short texts from users, checked before they are stored."""

from __future__ import annotations

import hashlib
import re

from evenhand.formats.faults import Invalid
from evenhand.formats.names import MAX_NAME_LENGTH, read_text
from evenhand.solver.errors import BadInput

MAX_COMMENT_LENGTH = 2_000

_EMAIL = re.compile(r"[^\s@<>(),;:\"\\\[\]]+@[^\s@<>(),;:\"\\\[\]]+")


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
    address = text(place, value, longest=254).lower()
    if not _EMAIL.fullmatch(address):
        raise BadInput.at(place, "Enter an email address, such as name@example.org.")
    return address


def fingerprint(secret: str) -> str:
    """What is stored of a token. Tokens are random and long, so a fast hash is enough."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
