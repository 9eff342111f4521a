"""One person's part of a record, signed by itself."""

from __future__ import annotations

from typing import Any

from evenhand.audit.canonical import members
from evenhand.audit.columns import columns
from evenhand.audit.commitment import public_part, table_salt
from evenhand.audit.conventions import Conventions
from evenhand.audit.keys import SigningKey
from evenhand.audit.own_duties import own_duties
from evenhand.audit.own_estate import own_estate
from evenhand.audit.record import RECEIPT, VERSION, fingerprint, sign, software
from evenhand.formats.allocation import read_lottery
from evenhand.formats.document import read_stored
from evenhand.formats.json_text import parse_json
from evenhand.formats.roster.duties import read_roster_result

_NEEDS_THE_RECORD = {"soft_rules_missed", "wishes_met", "wishes_lost", "tallies"}
"""Of a person's certificate, what cannot be worked out again from their own part alone."""


def make_receipt(record: bytes, name: str, key: SigningKey, *, whole_table: bool) -> bytes:
    """It holds nobody else's ranking and, unless it has the `whole_table`, nobody else's odds."""
    data = parse_json(record.decode(), doubles=True)
    problem, result, story = data["problem"], data["result"], data.get("story")
    position = [person["name"] for person in problem["people"]].index(name)
    for member in {"rankings", "limits"} & set(story or ()):
        story[member] = {who: fact for who, fact in story[member].items() if who == name}
    own = result["certificate"]["people"][position]
    conventions = Conventions.of_file(data)
    with conventions.in_force():
        roster = _own_duties(problem, result, name) if "duties" in result else None
        draw = data["draw"] and _own_draw(data, name, position, whole_table)
    receipt = {
        "format": RECEIPT,
        "version": VERSION,
        "software": software(),
        "record_hash": fingerprint(record),
        "record_version": data["version"],
        **{member: data[member] for member in ("job", "plan", "log")},
        "story": story,
        "problem": public_part(problem),
        "unwanted": list(dict.fromkeys(result.get("sold", []) + result.get("donated", []))),
        "person": problem["people"][position],
        "bundle": result["allocation"][name],
        "certificate": {key: own[key] for key in own.keys() - _NEEDS_THE_RECORD},
        "roster": roster,
        "estate": None if roster else own_estate(result, position),
        "draw": draw,
        **conventions.members(),
    }
    return sign(members(receipt), key)


def _own_duties(problem: dict[str, Any], result: dict[str, Any], name: str) -> dict[str, Any]:
    return own_duties(problem, read_roster_result(read_stored(problem), result), name)


def _own_draw(data: dict[str, Any], name: str, position: int, whole_table: bool) -> dict[str, Any]:
    draw, result = dict(data["draw"]), data["result"]
    salts, lottery, drawn = draw.pop("salts"), result["lottery"], result["draw"]
    draw |= {"salt": salts[position], "odds": lottery["odds"][name]}
    if whole_table:
        salt = table_salt(salts) if "column_hashes" in draw["commitment"] else None
        return draw | {"outcomes": lottery["outcomes"], "table_salt": salt, "drawn": drawn}
    table = read_lottery(read_stored(data["problem"]), result["method"], lottery["outcomes"])
    return draw | {
        "tickets": lottery["tickets"],
        "column": columns(table)[position],
        "drawn": {member: drawn[member] for member in ("ticket", "commitment")},
    }
