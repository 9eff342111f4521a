"""What was typed into a form, as a tree. A field is named for its place: `items[2].when[0].at`."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from werkzeug.datastructures import MultiDict

_NESTED = re.compile(r"([a-z_]+)\[(\d{1,5})\]\.(.+)")
_DEEPEST = 2


@dataclass
class Row:
    cells: dict[str, list[str]] = field(default_factory=dict)
    tables: dict[str, list[Row]] = field(default_factory=dict)

    @classmethod
    def of(cls, **values: object) -> Row:
        row = cls()
        for name, value in values.items():
            row.put(name, value)
        return row

    @classmethod
    def posted(cls, fields: MultiDict[str, str], depth: int = 0) -> Row:
        row = cls()
        nested: defaultdict[tuple[str, int], MultiDict[str, str]] = defaultdict(MultiDict)
        for name, texts in fields.lists():
            if depth < _DEEPEST and (match := _NESTED.fullmatch(name)):
                nested[match[1], int(match[2])].setlist(match[3], texts)
            else:
                row.cells[name] = texts
        for table, position in sorted(nested):
            row.rows(table).append(cls.posted(nested[table, position], depth + 1))
        return row

    def put(self, name: str, value: object) -> None:
        several = value if isinstance(value, list | tuple) else [value]
        self.cells[name] = ["" if one is None else str(one) for one in several]

    def text(self, name: str) -> str:
        return next(iter(self.cells.get(name, ())), "").strip()

    def texts(self, name: str) -> list[str]:
        """The values of a field that occurs several times, such as a set of tick boxes."""
        return [text.strip() for text in self.cells.get(name, ()) if text.strip()]

    def rows(self, table: str) -> list[Row]:
        return self.tables.setdefault(table, [])

    def at(self, place: str) -> Row | None:
        """The row at a place such as `items[2].when[0]`, if there is one."""
        if not place:
            return self
        match = re.fullmatch(r"([a-z_]+)\[(\d{1,5})\](?:\.(.+))?", place)
        found = self.tables.get(match[1], [])[int(match[2]) :] if match else []
        return found[0].at(match[3] or "") if match and found else None

    def has_any(self, names: Sequence[str]) -> bool:
        return any(self.texts(name) for name in names)

    def kept(self, table: str) -> dict[int, Row]:
        """The rows that are neither blank nor marked to go, by their positions in the form."""
        rows = enumerate(self.rows(table))
        return {n: row for n, row in rows if not (row.text("remove") or row.is_blank)}

    @property
    def is_blank(self) -> bool:
        return not self.has_any(list(self.cells)) and not any(map(self.kept, self.tables))
