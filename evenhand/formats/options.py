"""What a user can say about a file, and what reading it gives back."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from enum import StrEnum
from fractions import Fraction
from functools import partial
from pathlib import PurePath
from typing import Any, Literal, TypeAlias

from evenhand.formats.encoding import decode
from evenhand.formats.faults import Faults, quoted
from evenhand.formats.fields import read_date
from evenhand.formats.json_text import parse_json
from evenhand.formats.names import Names, tidy
from evenhand.formats.numbers import read_whole
from evenhand.solver.errors import BadInput, Fault
from evenhand.solver.problem import Problem
from evenhand.solver.zones import time_zones

MAX_FILE_BYTES = 32 * 2**20

Recall: TypeAlias = Callable[[str], Mapping[str, object] | None]
"""From the fingerprint of a table's headings to the mapping last used with them."""


class Subject(StrEnum):
    """What a file is."""

    PREFERENCES = "preferences"
    ROTA = "rota"
    ABSENCES = "absences"
    ITEMS = "items"
    PEOPLE = "people"


DATED = (Subject.ROTA, Subject.ABSENCES)


class Layout(StrEnum):
    ITEMS_IN_ROWS = "items-in-rows"
    PEOPLE_IN_ROWS = "people-in-rows"
    LONG = "long"
    CHOICES = "choices"
    FORM_GRID = "form-grid"
    FORM_RANKING = "form-ranking"


@dataclass(frozen=True)
class File:
    content: bytes
    name: str = ""

    @property
    def title(self) -> str:
        """The name, made fit to be the title of a problem that has none."""
        return tidy("".join(c for c in PurePath(self.name).stem[:200] if c.isprintable()))


@dataclass(frozen=True)
class Options:
    """Each settles something that a file may leave open. Errors name them as flags."""

    kind: str | None = None
    layout: Layout | None = None
    scores: bool = False
    """Numbers are points, where higher is more wanted."""
    case: Literal["match", "ignore"] | None = None
    """Whether names that differ only in case are different names."""
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    sheet: str | None = None
    shares: Mapping[str, str] = field(default_factory=dict)
    """Shares by person, in place of a table's."""
    items: File | None = None
    costs: File | None = None
    maximise: bool = False
    mapping: Mapping[str, object] | None = None
    """A mapping document, whole or in part."""
    subject: Subject | None = None
    """The flag `--as`."""
    into: Problem | None = None
    """The problem being revised. Absences add to it, and its schedule and pins may stay."""
    takeover: date | None = None
    """The first day of a rota that is still to be done."""
    zone: str | None = None
    """The time zone of that rota."""
    today: date = field(default_factory=lambda: datetime.now(UTC).date())
    each: int | None = None
    """How many items everyone gets, where the items are places that may stay empty."""
    copies: int | None = None
    """Of every item for which the file gives no number."""
    distinct: bool = False
    """Nobody gets two copies of any item."""
    negative: Literal["debts", "items"] | None = None
    """What the items with a value below zero are."""
    assume_kind: bool = False
    """Where nobody is there to ask, a file that does not say its kind gets the likelier one."""

    @property
    def adds_to_the_file(self) -> bool:
        tables = self.items or self.costs or self.shares or self.maximise
        return bool(tables or self.each or self.copies or self.distinct or self.negative)

    def words(self) -> dict[str, Any]:
        """As JSON that `from_words` takes back, without other files and the day of reading."""
        plain = {k: v for k, v in vars(self).items() if v and isinstance(v, str | int)}
        return plain | {
            "shares": [f"{name}={share}" for name, share in self.shares.items()],
            "mapping": [] if self.mapping is None else [self.mapping],
            "takeover": self.takeover and str(self.takeover),
        }

    @classmethod
    def from_words(cls, shares: Iterable[str] = (), **given: Any) -> Options:
        """Options as a user types them, with each share as `NAME=SHARE`. Raises `BadInput`.

        `mapping` is a list of documents, files or JSON texts, of which the later ones prevail.
        """
        given = {name: value for name, value in given.items() if value or type(value) is int}
        for name, words in (
            ("layout", list(Layout)),
            ("subject", list(Subject)),
            ("case", ["match", "ignore"]),
            ("decimal", [".", ","]),
            ("negative", ["debts", "items"]),
        ):
            if name in given and given[name] not in words:
                raise BadInput.at(
                    "as" if name == "subject" else name, f"Expected {' or '.join(words)}."
                )
        faults = Faults()
        for name, read in _READERS.items():
            with faults.at(name):
                given |= {name: read(given[name])} if name in given else {}
        faults.raise_any()
        if "mapping" in given:
            given["mapping"] = merged_mapping(*map(_parsed_mapping, given["mapping"]))
        return cls(
            shares={k: v for k, _, v in (share.rpartition("=") for share in shares)}, **given
        )


_READERS: dict[str, Callable[[Any], object]] = {
    "layout": Layout,
    "subject": Subject,
    "each": partial(read_whole, least=1),
    "copies": partial(read_whole, least=1),
    "takeover": lambda day: read_date(str(day)),
    "zone": lambda name: Names("time zone", time_zones()).resolve(name),
}


def merged_mapping(*mappings: Mapping[str, object]) -> dict[str, object]:
    merged: dict[str, object] = {}
    for name, value in (pair for mapping in mappings for pair in mapping.items()):
        earlier = merged.get(name)
        if isinstance(earlier, Mapping) and isinstance(value, Mapping):
            value = {**earlier, **value}
        merged[name] = value
    return merged


def _parsed_mapping(given: object) -> Mapping[str, object]:
    try:
        text = decode(given.content, Faults()) if isinstance(given, File) else given
        mapping = parse_json(text) if isinstance(text, str) else text
    except BadInput as error:
        raise BadInput.at("mapping", f"The mapping is not JSON: {error}") from None
    if not isinstance(mapping, Mapping):
        raise BadInput.at("mapping", f"A mapping is an object, not {quoted(mapping)}.")
    return mapping


@dataclass(frozen=True)
class Tally:
    """One person's part in a rota that was kept elsewhere, in effort."""

    name: str
    duties: int
    done: Fraction
    due: Fraction

    @property
    def balance(self) -> Fraction:
        return self.done - self.due


@dataclass(frozen=True)
class Reading:
    problem: Problem
    read_as: str
    warnings: tuple[Fault, ...] = ()
    addresses: Mapping[str, str] = field(default_factory=dict)
    """Email addresses, by person."""
    history: tuple[Tally, ...] = ()
