"""CSV or pasted cells, with whichever separator makes a table of them."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable

from evenhand.formats.names import tidy
from evenhand.formats.sheets.cells import Sheet, SheetBuilder, check_cells
from evenhand.solver.errors import BadInput


class _Codes(dict[str, int]):
    """The code of each text as the file has it, which is tidied only when first met."""

    def __init__(self, builder: SheetBuilder) -> None:
        self._builder = builder

    def __missing__(self, text: str) -> int:
        self[text] = code = self._builder.code(_unguarded(text))
        return code


def delimited_sheet(text: str, label: str = "") -> Sheet:
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=\n)', text, re.I):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max("\t;,|", key=lambda mark: _regularity(text[:200_000], mark))
    check_cells(text.count(separator) + text.count("\n"))
    if separator not in text:
        text = re.sub(r"(?<=\S) {2,}(?=\S)", separator, text)
    builder = SheetBuilder()
    code_of = _Codes(builder).__getitem__
    try:
        for texts in _reader(text, separator):
            ruled = separator == "|" and re.fullmatch(r"[-: +]*", "".join(texts))
            builder.add_row([] if ruled else list(map(code_of, texts)))
    except csv.Error as error:
        raise BadInput.at("file", f"This is not a readable table: {error}.") from None
    return builder.sheet(label, label, doubt_points=separator == ";")


def _reader(text: str, separator: str) -> Iterable[list[str]]:
    try:
        return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    except (TypeError, ValueError):
        raise BadInput.at("line 1", "That character cannot separate cells.") from None


def _regularity(sample: str, separator: str) -> tuple[int, int]:
    """How many rows the separator splits, and how many of those into the same number of cells."""
    try:
        widths = Counter(len(row) for row in _reader(sample, separator) if len(row) > 1)
    except csv.Error:
        return 0, 0
    return widths.total(), max(widths.values(), default=0)


def _unguarded(value: str) -> str:
    """A cell's text, without the wrappers that keep spreadsheets from calculating it."""
    text = tidy(value)
    if text.startswith("'") and re.match(r"'+[=+\-@]|'[\d.,/%]+$", text):
        return text[1:]
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text
