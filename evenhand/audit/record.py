"""Writing and signing audit records, as docs/audit.md specifies them."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Collection, Mapping, Sequence
from functools import cache
from importlib import metadata
from typing import Any

from evenhand.audit.canonical import canonical, joined, members
from evenhand.audit.conventions import Conventions
from evenhand.audit.keys import SigningKey, is_signed_by
from evenhand.audit.proof import write_proof
from evenhand.audit.story import Publishing, Story
from evenhand.audit.tallies import further_balances
from evenhand.audit.wording import words_of
from evenhand.formats.document_out import to_document
from evenhand.formats.json_text import parse_json
from evenhand.solver.plan import Plan
from evenhand.solver.result import Result

RECORD, RECEIPT, VERSION = "evenhand-record", "evenhand-receipt", 3


@cache
def software() -> str:
    return f"evenhand {metadata.version('evenhand')}"


def unsigned_record(
    document: bytes,
    plan: Plan,
    result: Result | None = None,
    draw: dict[str, Any] | None = None,
    period: dict[str, Any] | None = None,
) -> dict[str, bytes]:
    """The large members of a record, made canonical ahead of the transaction that signs it.

    `document` is the problem document, which is canonical already.
    """
    ties, stated = result and result.problem.ties, result and result.to_dict()
    conventions = Conventions.of_result(result.problem, stated) if result and stated else None
    return {"problem": document} | members(
        {
            "format": RECORD,
            "version": VERSION,
            "software": software(),
            "plan": {
                "type": plan.task.value,
                "method": plan.method,
                "guarantee": (result or plan).guarantee.value,
                "best_effort": plan.best_effort,
            },
            "ties": vars(ties) if ties else None,
            "result": stated,
            **(conventions or Conventions()).members(),
            "proof": result and write_proof(result),
            "draw": draw,
            "period": period and period | further_balances(result),
        }
    )


def sign(parts: Mapping[str, bytes], key: SigningKey, **more: Any) -> bytes:
    """The whole document: these members, the public key, and a signature over all of them."""
    whole = {**parts, **members({**more, "public_key": key.public})}
    return joined({**whole, "signature": canonical(key.sign(joined(whole)))})


def standalone_record(
    plan: Plan, result: Result, draw: dict[str, Any] | None, key: SigningKey
) -> bytes:
    """The record of a result made with no server, which has no job, log or story."""
    parts = unsigned_record(canonical(to_document(result.problem)), plan, result, draw)
    return sign(parts, key, job=None, log=None, story=None)


def is_signed_with(record: bytes, keys: Collection[str]) -> bool:
    """Whether a record, byte for byte as it was written, bears the signature of one of these."""
    data = json.loads(record)
    signed = record.replace(b'"signature":"%b",' % data["signature"].encode(), b"", 1)
    return data["public_key"] in keys and is_signed_by(
        data["public_key"], data["signature"], signed
    )


def new_edition(first: bytes, publishings: Sequence[Publishing], key: SigningKey) -> bytes | None:
    """The record signed again, with how it came to be published. Format 1 has no place for that."""
    data = parse_json(first.decode(), doubles=True)
    if data["version"] == 1:
        return None
    if old := data["version"] == 2:
        publishings = [one.model_copy(update={"compared": False}) for one in publishings]
    added = {"publishings": list(publishings), "first_edition": fingerprint(first)}
    story = Story.model_validate(data["story"]).model_copy(update=added)
    del data["signature"]
    told = story.worded(words_of(data["version"])).model_dump(exclude_defaults=old)
    return sign(members(data), key, story=told)


def format_of(record: bytes) -> int:
    """Without reading the rest: `version` is the last member."""
    return int(record[record.rindex(b":") + 1 : -1])


def fingerprint(record: bytes) -> str:
    return hashlib.sha256(record).hexdigest()
