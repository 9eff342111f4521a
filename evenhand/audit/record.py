"""Audit records and personal receipts, as docs/audit.md specifies them."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from functools import cache
from importlib import metadata
from typing import Any

from evenhand.audit.canonical import canonical, joined, members
from evenhand.audit.commitment import public_part
from evenhand.audit.keys import SigningKey
from evenhand.formats.document_out import to_document
from evenhand.formats.json_text import parse_json
from evenhand.solver.plan import Plan
from evenhand.solver.result import Result

RECORD, RECEIPT, VERSION = "evenhand-record", "evenhand-receipt", 1


@cache
def software() -> str:
    return f"evenhand {metadata.version('evenhand')}"


def unsigned_record(
    document: bytes, plan: Plan, result: Result | None = None, draw: dict[str, Any] | None = None
) -> dict[str, bytes]:
    """The large members of a record, made canonical ahead of the transaction that signs it.

    `document` is the problem document, which is canonical already.
    """
    return {"problem": document} | members(
        {
            "format": RECORD,
            "version": VERSION,
            "software": software(),
            "plan": {
                "type": plan.task.value,
                "method": plan.method,
                "guarantee": plan.guarantee.value,
                "best_effort": plan.best_effort,
            },
            "result": result and result.to_dict(),
            "draw": draw,
        }
    )


def sign(parts: Mapping[str, bytes], key: SigningKey, **more: Any) -> bytes:
    """The whole document: these members, the public key, and a signature over all of them."""
    whole = {**parts, **members({**more, "public_key": key.public})}
    return joined({**whole, "signature": canonical(key.sign(joined(whole)))})


def standalone_record(plan: Plan, result: Result, draw: dict[str, Any], key: SigningKey) -> bytes:
    """The record of a draw made with no server, which has neither a job nor a log."""
    parts = unsigned_record(canonical(to_document(result.problem)), plan, result, draw)
    return sign(parts, key, job=None, log=None)


def make_receipt(record: bytes, name: str, key: SigningKey) -> bytes:
    """One person's part of a record with a result. It holds nobody else's ranking."""
    data = parse_json(record.decode(), doubles=True)
    problem, result, draw = data["problem"], data["result"], data["draw"]
    position = [person["name"] for person in problem["people"]].index(name)
    receipt = {
        "format": RECEIPT,
        "version": VERSION,
        "software": software(),
        "record_hash": hashlib.sha256(record).hexdigest(),
        **{member: data[member] for member in ("job", "plan", "log")},
        "problem": public_part(problem),
        "person": problem["people"][position],
        "bundle": result["allocation"][name],
        "certificate": result["certificate"]["people"][position],
        "draw": draw
        and {
            **{member: value for member, value in draw.items() if member != "salts"},
            "salt": draw["salts"][position],
            "outcomes": result["lottery"]["outcomes"],
            "odds": result["lottery"]["odds"][name],
            "drawn": result["draw"],
        },
    }
    return sign(members(receipt), key)
