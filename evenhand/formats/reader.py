"""Any file that holds a problem, read. The command line, the API and the pages all come here."""

from __future__ import annotations

from pathlib import PurePath
from typing import TYPE_CHECKING

from evenhand.formats import preflib
from evenhand.formats.document import read_noting_percentages
from evenhand.formats.faults import Faults
from evenhand.formats.json_text import parse_json
from evenhand.formats.options import File, Options, Reading, Recall
from evenhand.formats.reading import kind_of, text_of, warn_of_percentages

if TYPE_CHECKING:
    from evenhand.formats.spreadsheet import Spreadsheet


def read_problem(
    file: File, options: Options | None = None, recall: Recall | None = None
) -> Reading:
    """The problem in a file, whose format its content tells. Raises `BadInput`."""
    opened = open_problem(file, options or Options(), recall)
    return opened if isinstance(opened, Reading) else opened.read()


def open_problem(
    file: File, options: Options, recall: Recall | None = None
) -> Reading | Spreadsheet:
    """As `read_problem`, but a spreadsheet is taken only as far as its proposed mapping."""
    faults = Faults()
    text = text_of(file, faults, options.encoding)
    suffix = PurePath(file.name).suffix.lower().lstrip(".")
    if text is not None and (suffix == "json" or looks_like_json(text)):
        document, read_as = parse_json(text), "a problem document"
        stated = document.get("kind") if isinstance(document, dict) else None
        if options.kind and stated in ("chores", "goods") and stated != options.kind:
            faults.warn("kind", f"The file says {stated}, but it was read as {options.kind}.")
    elif text is not None and (suffix in preflib.TYPES or preflib.is_preflib(text)):
        document = preflib.preflib_document(text, suffix, faults, options.case)
        read_as = "a PrefLib file"
    else:
        from evenhand.formats.spreadsheet import Spreadsheet  # Only they pay for it.

        return Spreadsheet(file, text, options, faults, recall)
    return read_parsed(document, options, faults, read_as)


def read_parsed(document: object, options: Options, faults: Faults, read_as: str = "") -> Reading:
    """The problem in a document, with whatever the options add to it."""
    kind = kind_of(document, options, faults)
    schedule, pins = (options.into.schedule, options.into.pins) if options.into else (None, ())
    problem, in_percent = read_noting_percentages(document, kind, options.case, schedule, pins)
    if options.adds_to_the_file:
        from evenhand.formats.sheets.supplements import supplement

        problem = supplement(problem, options, faults)
    warn_of_percentages(problem, in_percent, options, faults)
    return Reading(problem, read_as, tuple(faults.warnings))


def looks_like_json(text: str) -> bool:
    return text.lstrip().startswith(("{", "[[", "[{", '["', "[]", "[\n"))
