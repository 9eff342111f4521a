"""Whether some numbers have the shape of a ranking."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from typing import TypeAlias

from evenhand.formats.tables.profile import Column
from evenhand.formats.vocabulary.contents import number_in
from evenhand.solver.problem import Number

Line: TypeAlias = Sequence[Number]
"""The numbers that one person gave."""


def is_strict(line: Collection[Number]) -> bool:
    """1, 2, 3 and so on, once each."""
    return set(line) == set(range(1, len(line) + 1))


def is_ranking(line: Collection[Number]) -> bool:
    """With ties written either as 1, 1, 2 or as 1, 1, 3."""
    ranks = sorted(line)
    after_ties = zip(ranks, [None, *ranks], range(1, len(ranks) + 1), strict=False)
    return is_strict(set(ranks)) or all(rank in (before, n) for rank, before, n in after_ties)


def never_skips_ahead(line: Collection[Number]) -> bool:
    return all(1 <= rank <= place for place, rank in enumerate(sorted(line), start=1))


def down(columns: Iterable[Column], skipped: Collection[int] = ()) -> list[Line]:
    return [_given(line) for line in _numbers(columns, skipped)]


def across(columns: Iterable[Column], skipped: Collection[int] = ()) -> list[Line]:
    return [_given(line) for line in zip(*_numbers(columns, skipped), strict=True)]


def _numbers(columns: Iterable[Column], skipped: Collection[int]) -> list[list[Number | None]]:
    return [
        [number_in(value, ".") for row, value in enumerate(column.values) if row not in skipped]
        for column in columns
    ]


def _given(line: Iterable[Number | None]) -> Line:
    return [number for number in line if number is not None]
