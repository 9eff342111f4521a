"""PrefLib's ordinal (.soc, .soi, .toc, .toi) and categorical (.cat) files, as documents."""

from __future__ import annotations

import re
from typing import Any

from evenhand.formats.document import check_size
from evenhand.formats.faults import Faults, Invalid, quoted
from evenhand.formats.names import Names, tidy
from evenhand.solver.errors import BadInput

TYPES = ("soc", "soi", "toc", "toi", "cat")

_HEADER = re.compile(r"#\s*([^:]*):(.*)")
_ALTERNATIVE = re.compile(r"ALTERNATIVE NAME (\d{1,9})")
_LINE = re.compile(r"(\d{1,9}):(.*)")
_TIER = re.compile(r"(?:(\d{1,9})|\{((?:\d{1,9}(?:,\d{1,9})*)?)\})(?:,|$)")


def is_preflib(text: str) -> bool:
    return bool(re.search(r"^ *# *(DATA TYPE|ALTERNATIVE NAME \d+) *:", text[:20_000], re.I | re.M))


def preflib_document(text: str, suffix: str, faults: Faults, case: str | None) -> dict[str, Any]:
    headers: dict[str, str] = {}
    alternatives: dict[int, str] = {}
    names, lines = Names("item", case=case), []
    for number, line in enumerate(map(tidy, text.split("\n")), start=1):
        with faults.at(f"line {number}"):
            if header := _HEADER.fullmatch(line):
                key, value = header[1].strip().upper(), header[2].strip()
                headers[key] = value
                if alternative := _ALTERNATIVE.fullmatch(key):
                    alternatives[int(alternative[1])] = names.declare(value)
            elif match := _LINE.fullmatch(re.sub(r"(?<!\d) | (?!\d)", "", line)):
                lines.append((number, int(match[1]), match[2]))
            elif line and not line.startswith("#"):
                raise Invalid(f"Expected a line such as 13: 1,{{4,3}},2, not {quoted(line)}.")
    faults.raise_any()

    data_type = headers.get("DATA TYPE", suffix).lower()
    if data_type not in TYPES:
        raise BadInput.at("DATA TYPE", f"Expected {', '.join(TYPES)}; not {quoted(data_type)}.")
    voters = sum(count for _, count, _ in lines)
    check_size(voters, len(alternatives))
    for key, found in (("NUMBER VOTERS", voters), ("NUMBER ALTERNATIVES", len(alternatives))):
        if (stated := headers.get(key) or str(found)).lstrip("0") != str(found).lstrip("0"):
            faults.add(key, f"The header says {quoted(stated)}, but the file holds {found}.")

    answers: list[dict[str, Any]] = []
    for number, count, order in lines:
        with faults.at(f"line {number}"):
            answers += [_answer(order, alternatives, data_type)] * count
    faults.raise_any()
    return {
        "title": headers.get("TITLE", ""),
        "items": list(alternatives.values()),
        "people": [{"name": f"Voter {n}", **answer} for n, answer in enumerate(answers, start=1)],
    }


def _answer(order: str, alternatives: dict[int, str], data_type: str) -> dict[str, Any]:
    unused, ranking, position = dict(alternatives), [], 0
    while position < len(order):
        if not (tier := _TIER.match(order, position)):
            raise Invalid(f"Expected a number or a tie in braces at {quoted(order[position:])}.")
        position, tied = tier.end(), []
        for number in map(int, filter(None, (tier[1] or tier[2]).split(","))):
            if number not in unused:
                fault = "is ranked twice" if number in alternatives else "is not in the header"
                raise Invalid(f"Alternative {number} {fault}.")
            tied.append(unused.pop(number))
        ranking.append(tied)
    if unused and data_type in ("soc", "toc"):
        raise Invalid(f"A .{data_type} line ranks everything, but {min(unused)} is missing.")
    return {"ranking": ranking, "cannot": list(unused.values()) if data_type == "cat" else []}
