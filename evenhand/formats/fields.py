"""Reading one JSON object field by field, noting each fault with its place."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from datetime import date
from enum import StrEnum
from functools import cache
from typing import Any, TypeVar

from evenhand.formats.faults import Faults, Invalid, quoted
from evenhand.formats.names import Names, fold, read_name, read_text

T = TypeVar("T")
E = TypeVar("E", bound=StrEnum)


class Fields:
    """A field that is null counts as absent."""

    def __init__(self, value: object, place: str, known: tuple[str, ...], faults: Faults) -> None:
        self.place, self.faults = place, faults
        self._values: dict[str, Any] = {}
        if not isinstance(value, Mapping):
            faults.add(place or "document", f"Expected an object, not {quoted(value)}.")
            return
        for key, field in value.items():
            with faults.at(self.place_of(quoted(key).strip('"'))):
                name = key if key in known else Names("field", known).resolve(key)
                if name in self._values:
                    raise Invalid(f'The field "{name}" is given twice.')
                if field is not None:
                    self._values[name] = field

    def __contains__(self, name: str) -> bool:
        return name in self._values

    def place_of(self, name: str) -> str:
        return f"{self.place}.{name}" if self.place else name

    def raw(self, name: str) -> Any:
        return self._values.get(name)

    def get(self, name: str, read: Callable[[Any], T], default: T) -> T:
        return self.need(name, read, default) if name in self._values else default

    def need(self, name: str, read: Callable[[Any], T], stand_in: T) -> T:
        """The field or, once its fault is noted, a stand-in with which reading can go on."""
        with self.faults.at(self.place_of(name)):
            if name not in self._values:
                raise Invalid("This is missing.")
            return read(self._values[name])
        return stand_in

    def entries(self, name: str, most: int | None = None) -> Iterator[tuple[str, Any]]:
        """The place and value of each entry of a list, or none if there are more than `most`."""
        entries: list[Any] = self.get(name, read_list, [])
        if most is not None and len(entries) > most:
            message = f"The limit is {most:,} entries, and this has {len(entries):,}."
            self.faults.add(self.place_of(name), message)
            return
        for position, entry in enumerate(entries):
            yield f"{self.place_of(name)}[{position}]", entry

    def each(self, name: str, read: Callable[[Any], T]) -> tuple[T, ...]:
        """The distinct entries of a list."""
        found = []
        for place, entry in self.entries(name):
            with self.faults.at(place):
                found.append(read(entry))
        return tuple(dict.fromkeys(found))

    def one_or_more(self, name: str, read: Callable[[Any], T]) -> tuple[T, ...]:
        """One value, or the distinct entries of a list that is not empty."""
        if not isinstance(self.raw(name), list | tuple):
            return self.get(name, lambda value: (read(value),), tuple[T, ...]())
        if not self.raw(name):
            self.faults.add(self.place_of(name), "Name at least one, or leave this out.")
        return self.each(name, read)


def read_flag(value: object) -> bool:
    """True or false, also as a spreadsheet's cell spells it."""
    word = str(value).strip().casefold()
    if word not in ("true", "yes", "false", "no"):
        raise Invalid(f"Expected true or false, not {quoted(value)}.")
    return word in ("true", "yes")


def read_list(value: object) -> list[Any]:
    if not isinstance(value, list | tuple):
        raise Invalid(f"Expected a list, not {quoted(value)}.")
    return list(value)


def read_mapping(value: object) -> Mapping[Any, Any]:
    if not isinstance(value, Mapping):
        raise Invalid(f"Expected an object, not {quoted(value)}.")
    return value


def read_date(value: object) -> date:
    try:
        return date.fromisoformat(read_text(value))
    except ValueError:
        raise Invalid(f"Expected a date such as 2027-01-31, not {quoted(value)}.") from None


@cache
def one_of(choices: type[E]) -> Callable[[object], E]:
    def read(value: object) -> E:
        if (word := fold(read_name(value))) not in tuple(choices):
            raise Invalid(f"Expected {' or '.join(choices)}, not {quoted(value)}.")
        return choices(word)

    return read
