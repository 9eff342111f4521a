"""The sheets of a file, be it delimited text or a workbook."""

from __future__ import annotations

import io
import json
import subprocess
import sys
import zipfile

from evenhand.formats.names import tidy
from evenhand.formats.options import File
from evenhand.formats.sheets import unpack
from evenhand.formats.sheets.cells import Cell, Sheet, check_cells, delimited_sheet
from evenhand.solver.errors import BadInput

MAX_UNPACKED_BYTES = 128 * 2**20
_SECONDS_TO_UNPACK = 25

_DAMAGED = "This workbook is damaged, has a password, or is no spreadsheet. Try saving it as CSV."
_TOO_LARGE = f"This workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MB."


def load_sheets(file: File, text: str | None, label: str = "") -> list[Sheet]:
    """The sheets that hold anything. `text` is the file's text, or None for a workbook."""
    sheets = _workbook(file.content) if text is None else [delimited_sheet(text, label)]
    if not (sheets := [sheet for sheet in sheets if sheet.rows]):
        raise BadInput.at(label or "file", "Every cell is empty.")
    return sheets


def _workbook(content: bytes) -> list[Sheet]:
    if content.startswith(b"PK") and _unpacked_size(content) > MAX_UNPACKED_BYTES:
        raise BadInput.at("file", _TOO_LARGE)
    try:
        child = subprocess.run(
            [sys.executable, "-P", "-m", unpack.__name__],
            input=content,
            capture_output=True,
            timeout=_SECONDS_TO_UNPACK,
        )
    except subprocess.TimeoutExpired:
        raise BadInput.at("file", _TOO_LARGE) from None
    if child.returncode:
        raise BadInput.at("file", _DAMAGED if child.returncode == unpack.UNREADABLE else _TOO_LARGE)
    sheets = json.loads(child.stdout)
    check_cells(sum(len(row) for rows in sheets.values() for row in rows))
    return [
        Sheet.of(
            name,
            (
                (
                    Cell(tidy(text), row, column, f"sheet {name}", type_)
                    for column, text, type_ in cells
                )
                for row, cells in enumerate(rows)
            ),
        )
        for name, rows in sheets.items()
    ]


def _unpacked_size(content: bytes) -> int:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, ValueError, OSError, EOFError, RuntimeError):
        raise BadInput.at("file", _DAMAGED) from None
