"""Committing to a lottery before its draw, and drawing from the commitment."""

from __future__ import annotations

import hashlib
import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from evenhand.audit.canonical import digest, timestamp
from evenhand.audit.columns import columns
from evenhand.formats.document_out import to_document
from evenhand.solver.draw import Draw, Input, Source, derive_ticket
from evenhand.solver.lottery import Lottery
from evenhand.solver.problem import Guarantee
from evenhand.solver.result import Result

_PUBLIC = ("title", "kind", "items", "cash", "currency", "unwanted", "debts", "each")


@dataclass(frozen=True)
class Terms:
    """What is fixed about a draw, beside its problem and table."""

    source: Source = Source.SERVER
    time: datetime | None = None
    """The participants' deadline, or when the public value becomes known."""
    public_value: str | None = None
    reason: str | None = None
    number: int = 1
    previous: str | None = None
    """The commitment of the problem's previous draw."""
    subject: Mapping[str, Any] = field(default_factory=dict)
    """Which job, problem and version this is."""


@dataclass(frozen=True)
class Commitment:
    """`body` is public from the start, `secret` from the draw, and `salts` never to everyone."""

    body: dict[str, Any]
    secret: bytes
    salts: list[str]
    """One for each person, and a last one for the whole problem."""

    @property
    def hex(self) -> str:
        return digest(self.body)

    def draw(self, lottery: Lottery, inputs: Sequence[Input], guarantee: Guarantee) -> Result:
        commitment = self.hex
        ticket = derive_ticket(commitment, self.secret, inputs, lottery.tickets)
        draw = Draw(ticket, lottery.outcome_of(ticket), commitment)
        owners = lottery.owners(draw.outcome)
        return Result(
            lottery.problem, lottery.method, guarantee, owners, lottery=lottery, draw=draw
        )

    def opening(self, inputs: Sequence[Input]) -> dict[str, Any]:
        """All that a record needs to show of the draw."""
        return {
            "commitment": self.body,
            "secret": self.secret.hex(),
            "salts": self.salts,
            "inputs": [vars(entry).copy() for entry in inputs],
            "protection": Source(self.body["source"]).protection,
        }


def frozen_part(lottery: Lottery) -> tuple[dict[str, Any], list[str]]:
    """What a commitment says of the problem and the table, and the fresh salts in it."""
    document = to_document(lottery.problem)
    salts = [secrets.token_hex(16) for _ in range(len(document["people"]) + 1)]
    return describe(document, salts, lottery), salts


def describe(document: dict[str, Any], salts: Sequence[str], lottery: Lottery) -> dict[str, Any]:
    return _of_problem(document, salts) | {
        "method": lottery.method,
        # Without a salt, a guess at the others' rankings could be tried against this.
        "table_hash": salted(table_salt(salts), lottery.outcomes_to_list()),
        "tickets": str(lottery.tickets),
        "column_hashes": list(map(salted, salts, columns(lottery))),
    }


def describe_as_format_1(
    document: dict[str, Any], salts: Sequence[str], lottery: Lottery
) -> dict[str, Any]:
    table = {"method": lottery.method, "table_hash": digest(lottery.outcomes_to_list())}
    return _of_problem(document, salts) | table


def _of_problem(document: dict[str, Any], salts: Sequence[str]) -> dict[str, Any]:
    return {
        "problem": public_part(document),
        "ranking_hashes": [
            salted(*pair) for pair in zip(salts[:-1], document["people"], strict=True)
        ],
        "problem_hash": salted(salts[-1], document),
    }


def table_salt(salts: Sequence[str]) -> str:
    return salted(salts[-1], "table")


def commit(frozen: dict[str, Any], salts: list[str], terms: Terms) -> Commitment:
    secret = secrets.token_bytes(32)
    body = {
        **frozen,
        "secret_hash": hashlib.sha256(secret).hexdigest(),
        "source": terms.source.value,
        "time": terms.time and timestamp(terms.time),
        "public_value": terms.public_value,
        "reason": terms.reason,
        "number": terms.number,
        "previous": terms.previous,
        "subject": dict(terms.subject),
    }
    return Commitment(body, secret, salts)


def public_part(document: dict[str, Any]) -> dict[str, Any]:
    """The problem as any participant may see it: no rankings, barred items or costs."""
    public = {k: document[k] for k in _PUBLIC if k in document}
    people = [{k: p[k] for k in ("name", "share") if k in p} for p in document["people"]]
    if quotas := _quotas_on_everyone(document) if "each" in document else []:
        public["quotas"] = quotas
        groups = sorted({quota["group"] for quota in quotas})
        for shown, person in zip(people, document["people"], strict=True):
            if own := [group for group in groups if group in person.get("groups", ())]:
                shown["groups"] = own
    return public | {"people": people}


def _quotas_on_everyone(document: dict[str, Any]) -> list[dict[str, Any]]:
    """They limit the places that can be filled, and so bear on what is fair to each person."""
    sharers = [person for person in document["people"] if person.get("share") != 0]
    return [
        quota
        for quota in document.get("quotas", ())
        if all(quota.get("group") in person.get("groups", ()) for person in sharers)
    ]


def salted(salt: str, value: Any) -> str:
    return digest({"salt": salt, "value": value})
