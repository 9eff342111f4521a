"""Verifying a record or a receipt offline. No solving algorithm is imported."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from evenhand.audit.canonical import canonical, digest
from evenhand.audit.checks import receipt_checks, record_checks
from evenhand.audit.keys import is_signed_by
from evenhand.audit.record import RECEIPT, RECORD, VERSION
from evenhand.audit.report import Check, Report
from evenhand.formats.encoding import decode
from evenhand.formats.faults import Faults
from evenhand.formats.json_text import parse_json
from evenhand.solver.errors import BadInput

_MALFORMED = (LookupError, TypeError, ValueError, ArithmeticError, AttributeError, RecursionError)


def verify(content: bytes, commitment: str | None = None, key: str | None = None) -> Report:
    """Check everything that can be recomputed, against a commitment and a key if any are held.

    Raises `BadInput` for what is no record or receipt, or one too new to read.
    """
    data = _parse(content)
    checks: list[Check] = []
    try:
        checks += _held_checks(data, commitment, key)
        for check in record_checks(data) if data["format"] == RECORD else receipt_checks(data):
            checks.append(check)
    except _MALFORMED as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)[:200]
        checks.append(Check(False, f"The content is damaged and cannot be checked: {cause}"))
    subject = "An audit record" if data["format"] == RECORD else "A personal receipt"
    return Report(subject, tuple(checks), tuple(_cannot_prove(data, commitment, key)))


def _parse(content: bytes) -> dict[str, Any]:
    try:
        data = parse_json(decode(content, Faults(), "utf-8"), doubles=True)
    except BadInput as error:
        raise BadInput.at("record", f"The file is damaged or cut short ({error})") from None
    if not isinstance(data, dict) or data.get("format") not in (RECORD, RECEIPT):
        raise BadInput.at("record", "This is not an Evenhand audit record or receipt.")
    version = data.get("version")
    if type(version) is not int or version < 1:
        raise BadInput.at("version", "The file is damaged: it has no format version.")
    if version > VERSION:
        message = f"This is format {version}, and this Evenhand reads up to {VERSION}. Upgrade it."
        raise BadInput.at("version", message)
    return data


def _held_checks(data: dict[str, Any], commitment: str | None, key: str | None) -> Iterator[Check]:
    signed = canonical({member: value for member, value in data.items() if member != "signature"})
    yield Check.of(
        is_signed_by(data["public_key"], data["signature"], signed),
        f"Nothing has changed since it was signed with the key {data['public_key']}.",
        "The signature does not match: something has changed since it was signed.",
    )
    if key is not None:
        yield Check.of(
            data["public_key"] == key.strip().lower(),
            "That is the key you gave.",
            "It was signed with another key than the one you gave.",
        )
    if commitment is not None:
        yield Check.of(
            data["draw"] and digest(data["draw"]["commitment"]) == commitment.strip().lower(),
            "The draw has the commitment that you gave.",
            "This is not the draw with the commitment that you gave.",
        )


def _cannot_prove(data: dict[str, Any], commitment: str | None, key: str | None) -> Iterator[str]:
    if key is None:
        yield "whose key signed it. Compare it with the server's public key (--key)."
    if data["format"] == RECORD:
        yield "that the rankings and shares are those that people gave. Each can check their own."
        yield "that no other fair allocation is better by the method's own measure."
    else:
        yield "that the others were treated fairly too. The full record shows that."
    if data.get("draw"):
        if commitment is None:
            yield "that the commitment came before the draw. Give the one you saw (--commitment)."
        yield "that each input is what its author gave. Check your own, or the public value."
        yield "that no draw was hidden from you by someone who controls the server."
