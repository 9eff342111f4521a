"""The table on a sheet, apart from a key, a tally or another table beside or under it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from evenhand.formats.faults import quoted
from evenhand.formats.names import fold
from evenhand.formats.sheets.cells import Cell, Codes, Sheet
from evenhand.formats.sheets.headings import filled, without_empty_columns
from evenhand.formats.vocabulary.contents import Content, content_of, names_a_time
from evenhand.formats.vocabulary.shifts import is_phone, split_people
from evenhand.formats.vocabulary.words import is_only, meaning, mentions
from evenhand.solver.errors import Fault

_LARGEST_ASIDE = 2_000
"""Cells. A key or a tally is typed by hand, and looking into larger blocks would be slow."""
_MOST_BLOCKS = 60
"""More gaps than a year has weeks are a way of spacing one table."""
_MOSTLY = 0.6
"""The part of a block that must fit, so that its own heading or a stray remark does no harm."""
_ENTRY = re.compile(r"([^=;,]{1,12}?) ?= ?([^=;,]+)")
_LOOSE_ENTRY = re.compile(r"(\S{1,4}) ?(?:=|:| [-–]) ?([^=;,]+)")


@dataclass(frozen=True)
class Block:
    sheet: Sheet
    key: dict[str, str] = field(default_factory=dict)
    """What a key beside the table says that each mark means."""
    notes: tuple[Fault, ...] = ()
    tables: tuple[Cell, ...] = ()
    """The first cell of each table, where there are several and none was chosen."""


def main_block(sheet: Sheet, headings: Sequence[int] | None) -> Block:
    """`headings` are the numbers of the rows that head the table, if those are known."""
    block = _without_asides(Block(sheet), beside=True)
    block = _without_asides(_side_by_side(block), beside=False)
    return _one_table(block, headings)


def key_in(text: str) -> dict[str, str]:
    """The entries of `Key: D = day, N = night`."""
    pairs = _ENTRY.findall(text[:2_000])
    return {fold(mark.rpartition(": ")[2]): words.strip() for mark, words in pairs}


def _runs(positions: Codes) -> list[range]:
    """The stretches between gaps. Where every line has a gap, only a wider one counts."""
    steps = np.diff(positions)
    cuts = (np.flatnonzero(steps > steps.min(initial=2**30)) + 1).tolist()
    cuts = cuts if len(cuts) < _MOST_BLOCKS else []
    return [range(a, b) for a, b in zip([0, *cuts], [*cuts, len(positions)], strict=True)]


def _trimmed(sheet: Sheet) -> Sheet:
    return without_empty_columns(sheet, np.flatnonzero(sheet.codes.any(axis=1)).tolist())


def _without_asides(block: Block, beside: bool) -> Block:
    whole = block.sheet
    size, runs = (whole.width, _runs(whole.across)) if beside else (whole.height, _runs(whole.down))
    last = range(size - 1, size)
    while (
        not beside
        and last[0] > 1
        and all(key_in(cell.text) for cell in filled(whole.row(last[0] - 1)))
    ):
        last = range(last[0] - 1, size)
    aside: set[int] = set()
    # A key is also typed hard against the table, in its last column or row.
    top = whole.texts(whole.codes[:2, -1]) if beside else []
    tally = [range(size - 2, size)] if any(map(_is_a_total, top)) else []
    for run in [*runs[not beside :], *tally, last] if size > 2 else ():
        others = [n for n in range(size) if n not in run and n not in aside]
        if len(others) < 2 or not aside.isdisjoint(run):
            continue
        own = _trimmed(whole.part(columns=run) if beside else whole.part(run))
        if not 0 < np.count_nonzero(own.codes) <= _LARGEST_ASIDE:
            continue
        apart = run in runs or (run in tally and own.down[-1] < whole.down[-1])
        rest = (
            _trimmed(whole.part(columns=others) if beside else whole.part(others))
            if apart
            else whole
        )
        first = filled(own.row(0))[0]
        if key := _as_key(own, rest, apart):
            said = "was taken as a key"
        elif apart and _is_about_the_table(own, rest, beside):
            said = "was taken as a tally or a list beside the table, and left out"
        else:
            continue
        aside.update(run)
        note = Fault(first.place, f"What starts at {quoted(first.text)} {said}.")
        block = replace(block, key=block.key | key, notes=(*block.notes, note))
    if not aside:
        return block
    kept = [n for n in range(size) if n not in aside]
    return replace(block, sheet=_trimmed(whole.part(columns=kept) if beside else whole.part(kept)))


def _as_key(own: Sheet, rest: Sheet, apart: bool) -> dict[str, str]:
    lines = [[cell.text for cell in filled(row)] for row in own.rows]
    texts = [text for line in lines for text in line]
    titled = is_only(texts[0], "key")
    entries = [key_in(text) for text in texts[titled:]]
    if titled:
        loose = (_LOOSE_ENTRY.fullmatch(text) for text in texts)
        entries += [{fold(match[1]): match[2]} for match in loose if match]
    key = {mark: words for entry in entries for mark, words in entry.items()}
    if len(key) > 1 - apart and sum(map(bool, entries)) >= _MOSTLY * len(texts[titled:]):
        return key
    pairs = {fold(line[0]): " ".join(line[1:]) for line in lines[titled:] if line[1:]}
    if not apart or own.width > 3 or len(pairs) < 2 or len(pairs) < _MOSTLY * len(lines):
        return {}
    used = _texts(rest.part(columns=range(1, rest.width)))
    explains = all(
        len(mark) < len(words) and fold(words) not in used for mark, words in pairs.items()
    )
    smaller = own.height != rest.height and own.width < rest.width
    marks = smaller and explains and len(pairs.keys() & used) >= _MOSTLY * len(pairs)
    return pairs if titled or marks else {}


def _is_about_the_table(own: Sheet, rest: Sheet, beside: bool) -> bool:
    """Names from the table, once each, with nothing but figures or ways to reach them."""
    top = [cell.text for row in own.rows[:2] for cell in filled(row)]
    totalled = any(map(_is_a_total, top))
    names = [fold(text) for text in own.texts(own.codes[:, 0]) if text]
    smaller = own.height != rest.height if beside else own.width < rest.width
    if (
        top[0].isdigit()
        or any(map(names_a_time, top))
        or mentions(top[0], "choice")
        or len(set(names)) < len(names)
    ):
        return False
    known = _texts(rest)
    known |= {name for text in known for name in split_people(text)}
    if sum(name in known for name in names[1:]) < _MOSTLY * max(len(names) - 1, 1):
        return False
    if own.width == 1:
        return beside and smaller and mentions(top[0], "person", "name")
    figures = [own.values[code] for code in own.codes[1:, 1:].ravel().tolist() if code]
    about = sum(
        content_of(v) in (Content.NUMBER, Content.ADDRESS) or v.type == "broken" or is_phone(v.text)
        for v in figures
    )
    listed = mentions(top[0], "person", "name") and any(mentions(text, "contact") for text in top)
    return (smaller or totalled or listed) and about >= _MOSTLY * max(len(figures), 1)


def _is_a_total(heading: str) -> bool:
    return meaning(heading) in ("total", "count") or is_only(heading, "tally")


def _texts(sheet: Sheet) -> set[str]:
    return {fold(text) for text in sheet.texts(np.unique(sheet.codes))}


def _side_by_side(block: Block) -> Block:
    """Blocks with the same headings, such as a month in each, are put one under another."""
    sheet, runs = block.sheet, _runs(block.sheet.across)
    if len(runs) < 2 or len({len(run) for run in runs}) > 1 or len(runs[0]) < 2:
        return block
    parts = [sheet.part(columns=run) for run in runs]
    for row in range(min(sheet.height, 5)):
        lines = {tuple(map(fold, part.texts(part.codes[row]))) for part in parts}
        if (
            len(lines) == 1
            and all(texts := lines.pop())
            and any(is_only(t, "period") for t in texts)
        ):
            below = [cells for part in parts[1:] for cells in part.rows[row + 1 :]]
            return replace(block, sheet=_trimmed(parts[0].rebuilt([*parts[0].rows, *below])))
    return block


def _one_table(block: Block, headings: Sequence[int] | None) -> Block:
    sheet = block.sheet
    starts: dict[tuple[str, ...], int] = {}
    for run in _runs(sheet.down):
        row = next((n for n in run[:2] if np.count_nonzero(sheet.codes[n]) > 1), None)
        if (
            row is not None
            and row < run[-1]
            and _are_headings(texts := sheet.texts(sheet.codes[row, :60]))
        ):
            starts.setdefault(tuple(sorted(fold(text) for text in texts if text)), row)
    rows = list(starts.values())
    if len(rows) < 2:
        return block
    chosen = max(
        [0, *(n for n, row in enumerate(rows) if headings and sheet.down[row] < headings[0])]
    )
    ends = [0, *rows[1:], sheet.height]
    firsts = tuple(filled(sheet.row(row))[0] for row in rows)
    table = _trimmed(sheet.part(range(ends[chosen], ends[chosen + 1])))
    return replace(block, sheet=table, tables=firsts if headings is None else ())


def _are_headings(texts: Sequence[str]) -> bool:
    """A word for a name or a date, and no cell that could be an answer or a day."""
    words = [text for text in texts if text]
    named = any(
        meaning(text) in ("person", "item") or is_only(text, "period") for text in words[:2]
    )
    dated = any(names_a_time(text) and not is_only(text, "period") for text in words)
    return (
        named and not dated and not any(text[0].isdigit() or text.endswith(":") for text in words)
    )
