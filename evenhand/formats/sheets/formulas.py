"""The cells of a workbook whose formula failed or was never calculated.

The native reader gives these as empty, and an empty cell would pass for "unranked". Nor
does it give the merged ranges of an .ods file.
"""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree import ElementTree
from zipfile import ZipFile

_XLSX_SIGNS = re.compile(rb'<(\w+:)?f[ />]| t="e"')
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


class Broken(NamedTuple):
    sheet: str
    row: int
    column: int
    text: str
    """The error, such as `#DIV/0!`, or else the formula."""


def broken_cells(content: bytes) -> Iterator[Broken]:
    """Those of an .xlsx or .ods file. Other workbooks are not looked into."""
    if content.startswith(b"PK"):
        with ZipFile(io.BytesIO(content)) as archive:
            if "xl/workbook.xml" in archive.namelist():
                yield from _in_xlsx(archive)
            elif "content.xml" in archive.namelist():
                yield from _in_ods(archive.read("content.xml"))


def ods_merges(content: bytes) -> Iterator[tuple[str, tuple[int, int, int, int]]]:
    """The sheet of each merged range, and its top, left, bottom and right."""
    if not content.startswith(b"PK"):
        return
    with ZipFile(io.BytesIO(content)) as archive:
        xml = archive.read("content.xml") if "content.xml" in archive.namelist() else b""
    for sheet, rows, element in _ods_rows(xml) if b"-spanned=" in xml else ():
        for columns, cell in _ods_cells(element):
            down, across = (
                int(cell.get(f"{_TABLE}number-{s}-spanned", 1)) for s in ("rows", "columns")
            )
            if down * across > 1:
                yield sheet, (rows[0], columns[0], rows[0] + down - 1, columns[0] + across - 1)


def _in_xlsx(archive: ZipFile) -> Iterator[Broken]:
    for sheet, path in _worksheets(archive):
        if not _XLSX_SIGNS.search(xml := archive.read(path)):
            continue
        row = -1
        for _, element in ElementTree.iterparse(io.BytesIO(xml)):
            if element.tag.endswith("}row"):
                row = int(element.get("r", row + 2)) - 1
                yield from (Broken(sheet, row, *cell) for cell in _in_xlsx_row(element))
                element.clear()


def _worksheets(archive: ZipFile) -> Iterator[tuple[str, str]]:
    """Each sheet's name, and its path in the archive."""
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {relation.get("Id"): relation.get("Target", "") for relation in relations}
    paths = {name.lower(): name for name in archive.namelist()}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        id_ = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        target = targets.get(id_, "").lower().removeprefix("/").removeprefix("xl/")
        if path := paths.get(f"xl/{target}"):
            yield sheet.get("name", ""), path


def _in_xlsx_row(row: ElementTree.Element) -> Iterator[tuple[int, str]]:
    column = -1
    for cell in row:
        column = _column_of(address) if (address := cell.get("r")) else column + 1
        parts = {part.tag.rpartition("}")[2]: part.text or "" for part in cell}
        # A formula that came to empty text has the type "str", and is a true blank.
        calculated = parts.get("v") or "is" in parts or (cell.get("t") == "str" and "v" in parts)
        if cell.get("t") == "e":
            yield column, parts.get("v") or "#N/A"
        elif "f" in parts and not calculated:
            yield column, f"={parts['f']}"


def _column_of(address: str) -> int:
    letters = reversed(address.upper().rstrip("0123456789"))
    return sum((ord(letter) - ord("A") + 1) * 26**n for n, letter in enumerate(letters)) - 1


def _in_ods(xml: bytes) -> Iterator[Broken]:
    for sheet, rows, element in _ods_rows(xml) if b":formula=" in xml else ():
        for columns, cell in _ods_cells(element):
            formula = cell.get(f"{_TABLE}formula")
            # A formula that came to empty text has no type either, but it has an empty paragraph.
            calculated = cell.get(_VALUE_TYPE) or len(cell)
            if formula and (cell.get(_CALC_TYPE) == "error" or not calculated):
                text = "".join(cell.itertext()) or formula.removeprefix("of:")
                yield from (Broken(sheet, row, column, text) for column in columns for row in rows)


def _ods_rows(xml: bytes) -> Iterator[tuple[str, range, ElementTree.Element]]:
    """Each element with its sheet, and the rows that it stands for."""
    sheet, row = "", 0
    for event, element in ElementTree.iterparse(io.BytesIO(xml), ("start", "end")):
        if (event, element.tag) == ("start", f"{_TABLE}table"):
            sheet, row = element.get(f"{_TABLE}name", ""), 0
        elif (event, element.tag) == ("end", f"{_TABLE}table-row"):
            repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
            yield sheet, range(row, row := row + repeats), element
            element.clear()


def _ods_cells(row: ElementTree.Element) -> Iterator[tuple[range, ElementTree.Element]]:
    column = 0
    for cell in row:
        repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        yield range(column, column := column + repeats), cell
