"""The sheets of a file, be it delimited text or a workbook."""

from __future__ import annotations

import io
import json
import subprocess
import sys
import zipfile
from dataclasses import replace

import numpy as np

from evenhand.formats.names import tidy
from evenhand.formats.options import File
from evenhand.formats.sheets import unpack
from evenhand.formats.sheets.cells import CellType, Sheet, SheetBuilder, check_cells
from evenhand.formats.sheets.delimited import delimited_sheet
from evenhand.solver.errors import BadInput

MAX_UNPACKED_BYTES = 128 * 2**20
_SECONDS_TO_UNPACK = 25

_DAMAGED = "This workbook is damaged, has a password, or is no spreadsheet. Try saving it as CSV."
_TOO_LARGE = f"This workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MB."


def load_sheets(file: File, text: str | None, label: str = "") -> list[Sheet]:
    """The sheets that hold anything, with hidden ones last. `text` is None for a workbook."""
    sheets = _workbook(file.content) if text is None else [delimited_sheet(text, label)]
    if not (sheets := [sheet for sheet in sheets if sheet.height]):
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
    check_cells(sum(len(row) for sheet in sheets.values() for row in sheet["rows"]))
    found = [
        replace(_sheet(name, sheet["rows"]), hidden=sheet["hidden"], merges=sheet["merges"])
        for name, sheet in sheets.items()
    ]
    return sorted(found, key=lambda sheet: sheet.hidden)


def _sheet(name: str, rows: list[list[tuple[int, str, CellType]]]) -> Sheet:
    """Empty columns are closed up at once, since a stray cell may stand 16,000 columns away."""
    across = sorted({column for cells in rows for column, _, _ in cells})
    positions = {column: position for position, column in enumerate(across)}
    check_cells(sum(map(bool, rows)) * len(across))
    builder = SheetBuilder()
    for cells in rows:
        codes = [0] * len(across) if cells else []
        for column, text, type_ in cells:
            codes[positions[column]] = builder.code(tidy(text), type_)
        builder.add_row(codes)
    sheet = builder.sheet(name, f"sheet {name}")
    return replace(sheet, across=np.array(across, dtype=np.int32)[sheet.across])


def _unpacked_size(content: bytes) -> int:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, ValueError, OSError, EOFError, RuntimeError):
        raise BadInput.at("file", _DAMAGED) from None
