"""A program that prints a workbook's cells as JSON, within a memory limit.

A few kilobytes of workbook can claim billions of cells, and the native reader would abort the
whole process in trying to hold them. So it runs in a process of its own.
"""

from __future__ import annotations

import contextlib
import datetime
import io
import json
import resource
import sys
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from evenhand.formats.sheets.formulas import broken_cells, ods_merges

MEMORY_BYTES = 2**30
OUTPUT_CHARACTERS = 100_000_000
TOO_LARGE, UNREADABLE = 3, 4


def _cell(value: object) -> tuple[str, str]:
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return str(value), "date"
    if isinstance(value, int | float) and not isinstance(value, bool):
        return repr(value).removesuffix(".0"), "number"
    return str(value), "text"


def _sheets(content: bytes) -> dict[str, dict[str, Any]]:
    """For each sheet: its `rows`, with every cell's column, text and type; `merges`; `hidden`."""
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets: dict[str, dict[str, Any]] = {}
    for about in workbook.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = workbook.get_sheet_by_name(about.name)
            sheets[about.name] = {
                "rows": [
                    [(column, *_cell(value)) for column, value in enumerate(row) if value != ""]
                    for row in sheet.to_python(skip_empty_area=False)
                ],
                "merges": [(*first, *last) for first, last in sheet.merged_cell_ranges or ()],
                "hidden": about.visible != SheetVisibleEnum.Visible,
            }
    for name, row, column, text in broken_cells(content):
        if name in sheets:
            rows = sheets[name]["rows"]
            rows += ([] for _ in range(len(rows), row + 1))
            rows[row].append((column, text, "broken"))
    for name, merge in ods_merges(content):
        if name in sheets:
            sheets[name]["merges"].append(merge)
    return sheets


def main() -> int:
    with contextlib.suppress(ValueError, OSError):  # macOS refuses this limit.
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    try:
        output = json.dumps(_sheets(sys.stdin.buffer.read()))
    except MemoryError:
        return TOO_LARGE
    except BaseException:  # A Rust panic is not an Exception.
        return UNREADABLE
    if len(output) > OUTPUT_CHARACTERS:
        return TOO_LARGE
    sys.stdout.write(output)
    return 0


if __name__ == "__main__":
    sys.exit(main())
