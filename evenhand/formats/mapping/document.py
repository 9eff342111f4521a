"""The mapping document. Whatever it leaves out is proposed, and a null is an open question."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from evenhand.formats.faults import Faults, Invalid, quoted
from evenhand.formats.fields import Fields, one_of, read_list, read_mapping
from evenhand.formats.names import Names, fold, read_name, read_text
from evenhand.formats.numbers import read_whole
from evenhand.formats.sheets.answers import ITEM_DETAILS, LISTED_ITEM_DETAILS, PERSON_DETAILS
from evenhand.formats.vocabulary.dates import DateOrder, hours_in
from evenhand.formats.vocabulary.opinions import Direction as Direction

NAME_ROLES: Final = ("person", "first name", "last name")
LIST_ROLES: Final = ("ranking", "ticks", "avoid", "cannot")
ROTA_ROLES: Final = ("date", "duty", "duties")
SPELL_ROLES: Final = ("away from", "away until", "back on")
ROLES: Final = tuple(
    dict.fromkeys(
        (
            *("ignore", *NAME_ROLES, "email", "id", "item", "answers", "choice", *LIST_ROLES),
            *("time", *ROTA_ROLES, "end", "hours", *SPELL_ROLES, "availability"),
            *(*PERSON_DETAILS, *LISTED_ITEM_DETAILS),
        )
    )
)
ROW_ROLES: Final = ("ignore", "answers", *PERSON_DETAILS, *ITEM_DETAILS)
SET_APART: Final = ("cannot", "unranked", "indifferent", "away", "unplaced")
"""The lists of a scale's answers that have no place in its order."""

_FIELDS = (
    *("transpose", "headings", "columns", "rows", "scale", "numbered", "people", "items"),
    *("dates", "duties", "pools"),
)
_LONGEST_KEY = 10_000
"""A form repeats its whole question in each heading."""


class Use(NamedTuple):
    """What is done with one column."""

    role: str | None
    place: int = 1
    """Of a choice, or of a column of ticks."""
    name: str = ""
    """Of the item or person whose answers these are, where that is not the whole heading.

    In a column of lists, it is put before each name.
    """

    @property
    def word(self) -> str | None:
        numbered = self.role == "choice" or self.place != 1
        return f"{self.role} {self.place}" if numbered else self.role


class Duty(NamedTuple):
    """What a code in a rota stands for."""

    name: str = ""
    hours: str = ""


@dataclass(frozen=True)
class Scale:
    """How answers become tiers. Numbers that it does not list come before all that it does."""

    numbers: Direction | None = None
    order: tuple[tuple[str, ...], ...] = ()
    """Tiers of answers, the most wanted first. The empty text stands for a blank cell.

    Among choices, or in a rota, an answer that is listed here is a name and no remark.
    """
    cannot: tuple[str, ...] = ()
    unranked: tuple[str, ...] = ()
    indifferent: tuple[str, ...] = ()
    """As `unranked`, but whoever says only this has answered, and does not mind."""
    away: tuple[str, ...] = ()
    """Marks of leave: the person has no duty that day, and owes none."""
    unplaced: tuple[str, ...] = ()
    """Answers that have yet to be put in one of the other lists."""

    @property
    def meanings(self) -> dict[str, int | str]:
        """For each answer, folded: the position of its tier, or the name of its list."""
        apart = {fold(word): name for name in SET_APART[::-1] for word in getattr(self, name)}
        return apart | {fold(word): n for n, tier in enumerate(self.order) for word in tier}

    def setting_apart(self, lists: Mapping[str, Sequence[str]]) -> Scale:
        """With more answers in the lists that `SET_APART` names."""
        longer = ((*getattr(self, name), *lists.get(name, ())) for name in SET_APART)
        return Scale(self.numbers, self.order, *longer)


@dataclass(frozen=True)
class TableMapping:
    transpose: bool | None = None
    headings: tuple[int, ...] | None = None
    """The numbers of the rows that hold headings. The table starts after the last."""
    columns: Mapping[str, Use] = field(default_factory=dict)
    """By heading, or as `column C`."""
    rows: Mapping[str, str] = field(default_factory=dict)
    """By the name that the row starts with, or as `row 7`."""
    scale: Scale = Scale()
    numbered: bool = False
    """The rows are people who gave no name."""
    people: tuple[str, ...] = ()
    items: tuple[str, ...] = ()
    """Names to add to those in the table."""
    dates: DateOrder | None = None
    duties: Mapping[str, Duty] = field(default_factory=dict)
    """By code."""
    pools: bool | None = None
    """Whether a duty that has always had its own people is kept for them."""


def read_table_mapping(data: object) -> TableMapping:
    """Raises `BadInput` with every fault in it."""
    faults = Faults()
    fields = Fields(data, "mapping", _FIELDS, faults)
    columns, rows, duties = {}, {}, {}
    nothing: Mapping[object, object] = {}
    for key, use in fields.get("columns", read_mapping, nothing).items():
        with faults.at(place := f"mapping.columns[{quoted(key)}]"):
            columns[read_text(key, _LONGEST_KEY)] = _read_use(use, place, faults)
    for key, role in fields.get("rows", read_mapping, nothing).items():
        with faults.at(f"mapping.rows[{quoted(key)}]"):
            rows[read_name(key)] = _read_role(role, ROW_ROLES)
    for key, duty in fields.get("duties", read_mapping, nothing).items():
        with faults.at(place := f"mapping.duties[{quoted(key)}]"):
            stated = Fields(
                duty if isinstance(duty, Mapping) else {"name": duty}, place, Duty._fields, faults
            )
            duties[read_name(key)] = Duty(
                stated.get("name", read_text, ""), stated.get("hours", _read_hours, "")
            )
    headings = fields.each("headings", lambda row: read_whole(row, 1))
    mapping = TableMapping(
        transpose=fields.get("transpose", _read_flag, None),
        headings=tuple(sorted(headings)) if "headings" in fields else None,
        columns=columns,
        rows=rows,
        scale=fields.get("scale", lambda scale: _read_scale(scale, faults), Scale()),
        numbered=fields.get("numbered", _read_flag, False),
        people=fields.each("people", read_name),
        items=fields.each("items", read_name),
        dates=fields.get("dates", one_of(DateOrder), None),
        duties=duties,
        pools=fields.get("pools", _read_flag, None),
    )
    faults.raise_any()
    return mapping


def write_scale(scale: Scale, *, open_numbers: bool = False) -> dict[str, object]:
    tiers = [tier[0] if len(tier) == 1 else list(tier) for tier in scale.order]
    lists = {"order": tiers, **{name: list(getattr(scale, name)) for name in SET_APART}}
    numbers = {"numbers": scale.numbers} if scale.numbers or open_numbers else {}
    return numbers | {name: words for name, words in lists.items() if words}


def write_table_mapping(mapping: TableMapping, *, open_numbers: bool = False) -> dict[str, object]:
    optional = {
        "rows": dict(mapping.rows),
        "scale": write_scale(mapping.scale, open_numbers=open_numbers),
        "numbered": mapping.numbered,
        "people": list(mapping.people),
        "items": list(mapping.items),
        "dates": mapping.dates,
        "duties": {
            code: {k: v for k, v in duty._asdict().items() if v}
            for code, duty in mapping.duties.items()
        },
    }
    return {
        **({} if mapping.transpose is None else {"transpose": mapping.transpose}),
        **({} if mapping.pools is None else {"pools": mapping.pools}),
        "headings": None if mapping.headings is None else list(mapping.headings),
        "columns": {
            key: {"role": use.word, "name": use.name} if use.name else use.word
            for key, use in mapping.columns.items()
        },
        **{name: value for name, value in optional.items() if value},
    }


def mapping_flag(**fields: object) -> str:
    """The option with a mapping, written so that it can be pasted into a shell."""
    text = json.dumps(fields, ensure_ascii=False).replace("'", r"\u0027")
    return f"--mapping '{text}'"


def read_use(word: object, name: str = "") -> Use:
    """A role such as `person` or `choice 2`."""
    if word is None:
        return Use(None, name=name)
    if match := re.fullmatch(r"(choice|ticks) ?([1-9]\d{0,4})", fold(read_name(word))):
        return Use(match[1], int(match[2]), name)
    return Use(_read_role(word, ROLES), name=name)


def _read_use(value: object, place: str, faults: Faults) -> Use:
    if not isinstance(value, Mapping):
        return read_use(value)
    fields = Fields(value, place, ("role", "name"), faults)
    return read_use(fields.raw("role"), fields.get("name", read_text, ""))


def _read_role(word: object, roles: tuple[str, ...]) -> str:
    if not (known := Names("role", roles)).knows(read_name(word)):
        raise Invalid(f"{quoted(word)} is no role. Expected one of: {', '.join(roles)}.")
    return known.resolve(word)


def _read_hours(value: object) -> str:
    if (text := read_text(value)) and not hours_in(text):
        raise Invalid(f"Expected hours such as 08:00-20:00, not {quoted(text)}.")
    return text


def _read_flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise Invalid(f"Expected true or false, not {quoted(value)}.")
    return value


def _read_scale(value: object, faults: Faults) -> Scale:
    fields = Fields(value, "mapping.scale", ("numbers", "order", *SET_APART), faults)
    seen = set()

    def answer(word: object) -> str:
        if (key := fold(text := read_text(word, _LONGEST_KEY))) in seen:
            raise Invalid(f"{quoted(text)} is on the scale twice.")
        seen.add(key)
        return text

    def tier(words: object) -> tuple[str, ...]:
        return tuple(map(answer, read_list(words) if isinstance(words, list | tuple) else [words]))

    return Scale(
        numbers=fields.get("numbers", one_of(Direction), None),
        order=tuple(filter(None, fields.each("order", tier))),
        cannot=fields.each("cannot", answer),
        unranked=fields.each("unranked", answer),
        indifferent=fields.each("indifferent", answer),
        away=fields.each("away", answer),
        unplaced=fields.each("unplaced", lambda word: read_text(word, _LONGEST_KEY)),
    )
