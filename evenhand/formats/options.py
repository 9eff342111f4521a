"""What a user can say about a file, and what reading it gives back."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction
from pathlib import PurePath
from typing import Any, Literal, TypeAlias

from evenhand.formats.encoding import decode
from evenhand.formats.faults import Faults, quoted
from evenhand.formats.json_text import parse_json
from evenhand.formats.names import tidy
from evenhand.formats.numbers import read_whole
from evenhand.solver.errors import BadInput, Fault
from evenhand.solver.problem import Problem, Schedule

MAX_FILE_BYTES = 32 * 2**20

Recall: TypeAlias = Callable[[str], Mapping[str, object] | None]
"""From the fingerprint of a table's headings to the mapping last used with them."""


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
    kept_schedule: Schedule | None = None
    """That of the problem being revised, which may stay even if its rule is not valid."""

    @property
    def adds_to_the_file(self) -> bool:
        tables = self.items or self.costs or self.shares or self.maximise
        return bool(tables or self.each or self.copies or self.distinct or self.negative)

    @classmethod
    def from_words(cls, shares: Iterable[str] = (), **given: Any) -> Options:
        """Options as a user types them, with each share as `NAME=SHARE`. Raises `BadInput`.

        `mapping` is a list of documents, files or JSON texts, of which the later ones prevail.
        """
        given = {name: value for name, value in given.items() if value or type(value) is int}
        for name, words in (
            ("layout", list(Layout)),
            ("case", ["match", "ignore"]),
            ("decimal", [".", ","]),
            ("negative", ["debts", "items"]),
        ):
            if name in given and given[name] not in words:
                raise BadInput.at(name, f"Expected {' or '.join(words)}.")
        faults = Faults()
        for name in given.keys() & {"each", "copies"}:
            with faults.at(name):
                given[name] = read_whole(given[name], 1)
        faults.raise_any()
        if "mapping" in given:
            given["mapping"] = merged_mapping(*map(_parsed_mapping, given["mapping"]))
        if "layout" in given:
            given["layout"] = Layout(given["layout"])
        return cls(
            shares={k: v for k, _, v in (share.rpartition("=") for share in shares)}, **given
        )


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
