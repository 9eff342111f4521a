"""An email as it goes over SMTP.

The standard library decodes whatever looks like an RFC 2047 word in a header that it is given, and
writes the result out as it is, line breaks included. So each header is encoded here, once, and the
library is told not to touch it.
"""

from __future__ import annotations

from collections.abc import Mapping
from email import policy
from email.header import Header
from email.message import EmailMessage

_MAX_SUBJECT_LENGTH = 300


def write_email(headers: Mapping[str, str], subject: str, body: str) -> bytes:
    """`headers` are written as they stand. Raises ValueError for one that is not a single line."""
    message = EmailMessage(policy.SMTPUTF8.clone(refold_source="none"))
    for name, value in headers.items():
        if not value.isprintable():
            raise ValueError(f"{name} holds a control character")
        message.set_raw(name, value)
    message.set_raw("Subject", _as_text(subject))
    message.set_content(body, cte="quoted-printable")
    return message.as_bytes()


def _as_text(subject: str) -> str:
    """Encoded so that a reader sees these very characters, on one line."""
    line = " ".join(subject.split())[:_MAX_SUBJECT_LENGTH]
    plain = line.isascii() and line.isprintable() and "=?" not in line
    return Header(line, "us-ascii" if plain else "utf-8", header_name="Subject").encode()
