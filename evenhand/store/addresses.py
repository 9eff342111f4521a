"""Email addresses, as they are stored and as a mail server takes them."""

from __future__ import annotations

import unicodedata

import email_validator
import idna

# A self-hosted server may well send to its own machine or network. This is the documented switch.
for _name in ("local", "localhost", "test"):
    if _name in email_validator.SPECIAL_USE_DOMAIN_NAMES:
        email_validator.SPECIAL_USE_DOMAIN_NAMES.remove(_name)


def tidied(address: str) -> str:
    """A final dot is right in DNS and at the end of a sentence, but SMTP refuses it."""
    return unicodedata.normalize("NFC", address.lower()).removesuffix(".")


def checked(address: str) -> str:
    """The address, tidied. Raises a ValueError that says what is wrong with it."""
    address = tidied(address)
    email_validator.validate_email(
        address,
        check_deliverability=False,
        globally_deliverable=not address.endswith("@localhost"),
    )
    return address


def on_the_wire(address: str) -> str:
    """With its domain in ASCII (RFC 5890). Raises ValueError if it has no such form."""
    local, at, domain = address.removesuffix(".").rpartition("@")
    return local + at + (domain if domain.isascii() else idna.encode(domain, uts46=True).decode())
