"""What each column of a table holds."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from evenhand.formats.names import fold
from evenhand.formats.sheets.cells import Value
from evenhand.formats.tables.frame import Frame, Heading
from evenhand.formats.vocabulary.contents import Content, content_of
from evenhand.formats.vocabulary.words import detail_meaning, meaning, mentions, plain

NOTES = ("aside", "measure", "size")
"""The meanings of headings over what is only a note."""

_CELLS_LOOKED_AT = 20_000
_FEWEST_ROWS_LOOKED_AT = 10
"""Enough to tell what a column is, while a grid of millions of cells stays quick."""
_FULL = 0.6
"""Of a column's rows. People skip questions, and a form keeps the rows of those who gave up."""
_MOSTLY = 0.7
"""Of its filled cells, leaving room for slips, remarks and second answers."""
HALF = 0.5
"""Where remarks are as common as what the column is for."""
SOME = 0.3
"""Where a few cells of a sort are enough, since a column of another kind has none."""


@dataclass(frozen=True, eq=False)
class Column:
    """A column, as far down as it takes to tell what it is. The reader checks every cell."""

    position: int
    heading: Heading
    values: Sequence[Value]

    @property
    def text(self) -> str:
        return self.heading.cell.text

    @property
    def place(self) -> str:
        return self.heading.cell.place

    @cached_property
    def meaning(self) -> str | None:
        if self.heading.question or (found := meaning(self.text)):
            return meaning(self.text)
        # As in "Approx. value" or "Width cm".
        words = {"value", "size"}.intersection(map(meaning, plain(self.text).split()[-2:]))
        return max(words) if words and self.holds(Content.NUMBER) else found

    @cached_property
    def detail(self) -> str | None:
        """What it says of an item or a person, if it stands beside their names."""
        found = detail_meaning(self.text)
        in_words = found == "effort" and self.filled and not self.holds(Content.NUMBER)
        return self.meaning if in_words or not found else found

    @cached_property
    def contents(self) -> Counter[Content]:
        contents = Counter(map(content_of, self.values))
        del contents[Content.BLANK]
        return contents

    @cached_property
    def texts(self) -> list[str]:
        """Folded, and with blanks."""
        return [fold(value.text) for value in self.values]

    @cached_property
    def vocabulary(self) -> Counter[str]:
        return Counter(filter(None, self.texts))

    @cached_property
    def filled(self) -> int:
        return self.contents.total()

    @property
    def is_full(self) -> bool:
        return self.filled >= _FULL * len(self.values)

    @property
    def is_unique(self) -> bool:
        """Allowing for a few who answered twice."""
        return self.is_full and len(self.vocabulary) >= _MOSTLY * self.filled

    @cached_property
    def holds_answers(self) -> bool:
        return self.holds(Content.NUMBER, Content.OPINION, part=HALF)

    def holds(self, *contents: Content, part: float = _MOSTLY) -> bool:
        return sum(map(self.contents.__getitem__, contents)) >= max(part * self.filled, 1)

    def mostly(self, test: Callable[[str], object], part: float = _MOSTLY) -> bool:
        passing = sum(times for text, times in self._spellings.items() if test(text))
        return passing >= max(part * self.filled, 1)

    @cached_property
    def _spellings(self) -> Counter[str]:
        return Counter(v.text for v in self.values if content_of(v) is not Content.BLANK)

    def mentions(self, *topics: str) -> bool:
        return mentions(self.text, *topics)


def profile(frame: Frame) -> list[Column]:
    body = frame.body
    sample = body.codes[: max(_FEWEST_ROWS_LOOKED_AT, _CELLS_LOOKED_AT // body.width)]
    # No column may seem empty that is not, so each of those brings in its first row that has any.
    unseen = body.codes[:, ~sample.any(axis=0)] > 0
    later = np.unique(unseen.argmax(axis=0)[unseen.any(axis=0)])
    sample = np.concatenate([sample, body.codes[later]])
    return [
        Column(position, heading, [body.values[code] for code in codes])
        for position, (heading, codes) in enumerate(
            zip(frame.headings, sample.T.tolist(), strict=True)
        )
    ]


def in_full(frame: Frame, columns: Sequence[Column]) -> list[Column]:
    """The first of these columns, with all their rows."""
    body = frame.body
    return [
        replace(column, values=[body.values[c] for c in body.codes[:, column.position].tolist()])
        for column in columns[: max(2, _CELLS_LOOKED_AT // body.height)]
    ]


def sharing_values(columns: Iterable[Column]) -> list[Column]:
    """The largest set of columns that are linked by values in common, if it has two or more."""
    groups: list[tuple[set[str], list[Column]]] = []
    for column in columns:
        own = {fold(v.text) for v in column.values if content_of(v) is not Content.BLANK}
        linked = [group for group in groups if not own.isdisjoint(group[0])] or [(set(), [])]
        groups = [group for group in groups if all(group is not other for other in linked)]
        (words, members), *others = linked
        words.update(own, *(other for other, _ in others))
        members += [column, *(member for _, other in others for member in other)]
        groups.append((words, members))
    largest = max((members for _, members in groups), key=len, default=[])
    return sorted(largest, key=lambda column: column.position) if len(largest) > 1 else []


def repeat_within_rows(columns: Sequence[Column]) -> bool:
    """A person gives one answer to several items, but seldom chooses one item twice."""
    rows = [[text for text in row if text] for row in zip(*(c.texts for c in columns), strict=True)]
    long = [row for row in rows if len(row) > 1]
    return sum(len(set(row)) < len(row) for row in long) * 2 >= max(len(long), 1)
