"""Verifying a record or a receipt offline. No solving algorithm is imported."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from pydantic import ValidationError

from evenhand.audit import shape
from evenhand.audit.canonical import canonical, digest
from evenhand.audit.checks.period import follows
from evenhand.audit.checks.receipt import receipt_checks
from evenhand.audit.checks.record import problem_in, record_checks
from evenhand.audit.conventions import Conventions
from evenhand.audit.keys import is_signed_by
from evenhand.audit.record import RECEIPT, RECORD, VERSION
from evenhand.audit.report import Check, Report
from evenhand.audit.story import about_ranking
from evenhand.audit.unproved import File, cannot_prove
from evenhand.formats.allocation import read_result
from evenhand.formats.encoding import decode
from evenhand.formats.faults import Faults
from evenhand.formats.json_text import parse_json
from evenhand.solver.errors import BadInput
from evenhand.solver.result import Result

_MALFORMED = (LookupError, TypeError, ValueError, ArithmeticError, AttributeError, RecursionError)
_SHAPES: dict[tuple[str, int], type[File]] = {
    (RECORD, 1): shape.FirstRecord,
    (RECORD, 2): shape.SecondRecord,
    (RECORD, 3): shape.ThirdRecord,
    (RECEIPT, 1): shape.FirstReceipt,
    (RECEIPT, 2): shape.SecondReceipt,
    (RECEIPT, 3): shape.ThirdReceipt,
}


def verify(
    content: bytes,
    commitment: str | None = None,
    key: str | None = None,
    server_keys: Sequence[str] = (),
    previous: bytes | None = None,
) -> Report:
    """Check everything that can be recomputed, against a commitment and a key if any are held.

    A server gives its own keys, the present one first. `previous` is the record of the period
    before. Raises `BadInput` for what is no record or receipt, or one too new to read.
    """
    data, earlier = _parse(content), previous and _parse(previous)
    checks: list[Check] = []
    limits: tuple[str, ...] = ("anything more, since it is damaged.",)
    story: tuple[str, ...] = ()
    try:
        for check in _held_checks(data, commitment, key, server_keys):
            checks.append(check)
        file = _SHAPES[data["format"], data["version"]].model_validate(data)
        conventions = Conventions.of_file(data)
        limits = (
            *cannot_prove(file, commitment is not None, bool(key or server_keys), bool(earlier)),
            *conventions.disagreements(data),
        )
        story = tuple(_story(file))
        own = record_checks(file) if isinstance(file, shape.FirstRecord) else receipt_checks(file)
        with conventions.in_force():
            for check in own:
                checks.append(check)
        if earlier:
            checks += _after(file, earlier)
    except _MALFORMED as error:
        checks.append(Check(False, f"The content is damaged and cannot be checked: {_why(error)}"))
    subject = "An audit record" if data["format"] == RECORD else "A personal receipt"
    return Report(subject, tuple(checks), limits, story)


def result_in(record: bytes) -> Result:
    """The result in a record that has been found genuine, whatever its format."""
    data = _parse(record)
    file = _SHAPES[data["format"], data["version"]].model_validate(data)
    if not isinstance(file, shape.FirstRecord) or file.result is None:
        raise BadInput.at("record", "This is not the record of a result.")
    with Conventions.of_file(data).in_force():
        return read_result(problem_in(file), file.result)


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


def _held_checks(
    data: dict[str, Any], commitment: str | None, key: str | None, server_keys: Sequence[str]
) -> Iterator[Check]:
    signed = canonical({member: value for member, value in data.items() if member != "signature"})
    intact = is_signed_by(data["public_key"], data["signature"], signed)
    if server_keys:
        yield _whose_key(data["public_key"], intact, server_keys)
    yield Check.of(
        intact,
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


def _after(file: File, earlier: dict[str, Any]) -> Iterator[Check]:
    [signature] = _held_checks(earlier, None, None, ())
    if not signature.passed:
        yield Check(False, "The earlier record has changed since it was signed.")
    elif earlier["public_key"] != file.public_key:
        yield Check(True, f"The earlier record has another key: {earlier['public_key']}.")
    yield follows(file, _SHAPES[earlier["format"], earlier["version"]].model_validate(earlier))


def _whose_key(key: str, intact: bool, server_keys: Sequence[str]) -> Check:
    if key not in server_keys:
        return Check(
            False, "The key is not this server's, present or retired. Anyone can make one."
        )
    which = "present key" if key == server_keys[0] else "retired key"
    return Check.of(
        intact,
        f"It was signed with this server's {which}.",
        f"It names this server's {which}, but was not signed with it as it now stands.",
    )


def _story(file: File) -> Iterator[str]:
    if isinstance(file, shape.SecondRecord | shape.SecondReceipt) and file.story:
        yield from file.story.worded().told
        if isinstance(file, shape.SecondReceipt):
            name = file.person["name"]
            yield about_ranking(file.story.rankings.get(name), "ranking" in file.person).text
            if limit := file.story.about_limit(name):
                yield limit.text


def _why(error: Exception) -> str:
    if isinstance(error, ValidationError):
        first = error.errors(include_input=False)[0]
        # Among the names of members, the place has those of the models that were tried.
        place = ".".join(str(part) for part in first["loc"] if not str(part)[:1].isupper())
        return f"{place[:120]}: {first['msg']}."
    return f"{error} is missing" if isinstance(error, KeyError) else str(error)[:200]
