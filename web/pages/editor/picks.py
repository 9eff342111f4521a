"""The names that a control offers to be picked, taken from the form as it has been typed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from enum import StrEnum

from evenhand.formats.faults import Invalid
from evenhand.formats.lists import split_list
from evenhand.formats.names import Names, tidy
from evenhand.web.pages.editor.rows import Row


class Pick(StrEnum):
    """What a field names."""

    PERSON = "person"
    PEOPLE = "people"
    GROUP = "group"
    WHO = "who"
    ITEM = "item"
    WHAT = "what"

    @property
    def several(self) -> bool:
        return self in (Pick.PEOPLE, Pick.WHO, Pick.WHAT)

    @property
    def sorts(self) -> tuple[str, ...]:
        return {
            Pick.GROUP: ("groups",),
            Pick.WHO: ("groups", "people"),
            Pick.ITEM: ("items",),
            Pick.WHAT: ("categories", "items"),
        }.get(self, ("people",))


@dataclass(frozen=True)
class Choices:
    """A person or item is picked by the name that it had, so a pick outlasts a change of name."""

    names: Mapping[str, Mapping[str, str]]
    """For people, items, groups and categories: by the value that picks it, each present name."""
    removed: Mapping[str, frozenset[str]]
    _known: dict[Pick, Names] = field(default_factory=dict)

    @classmethod
    def of(cls, form: Row) -> Choices:
        names, removed = {}, {}
        for table, labels in (("people", "groups"), ("items", "categories")):
            kept = [row for row in form.kept(table).values() if row.text("name")]
            were = {row.text("was") for row in form.rows(table)}
            names[table] = {_value(row, were): tidy(row.text("name")) for row in kept}
            typed = (tidy(label) for row in kept for label in split_list(row.text(labels)))
            names[labels] = {label: label for label in typed}
            removed[table] = frozenset(were - names[table].keys() - names[labels].keys())
        return cls(names, removed)

    def offered(self, pick: Pick, picked: Sequence[str] = ()) -> dict[str, str]:
        """What is picked comes first and keeps its order, even once it is gone."""
        found = {value: name for sort in pick.sorts for value, name in self.names[sort].items()}
        return {value: value for value in picked} | found

    def followed(self, pick: Pick, picked: Sequence[str]) -> list[str]:
        """The picks under their present names. One that is gone stays, to be reported."""
        offered = self.offered(pick)
        if len(picked) == 1 and picked[0] not in offered and ";" in picked[0]:
            picked = split_list(picked[0])
        return [offered.get(value, value) for value in picked]

    def known(self, pick: Pick) -> Names:
        """For a document's readers, without any name that they would refuse."""
        if pick not in self._known:
            self._known[pick] = Names(pick)
            for name in self.offered(pick).values():
                with suppress(Invalid):
                    self._known[pick].declare(name)
        return self._known[pick]

    def is_removed(self, pick: Pick, value: str) -> bool:
        return any(value in self.removed.get(sort, ()) for sort in pick.sorts)


def _value(row: Row, were: set[str]) -> str:
    name = tidy(row.text("name"))
    return row.text("was") or (f"{name} (new)" if name in were else name)
