"""Any file that holds a problem, read. The command line, the API and the pages all come here."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import PurePath

from evenhand.formats import preflib
from evenhand.formats.document import read_noting_percentages
from evenhand.formats.encoding import decode
from evenhand.formats.faults import Faults, quoted
from evenhand.formats.json_text import parse_json
from evenhand.formats.names import fold
from evenhand.formats.numbers import is_percentage
from evenhand.formats.options import MAX_FILE_BYTES, File, Options, Reading
from evenhand.solver.errors import BadInput
from evenhand.solver.phrases import part
from evenhand.solver.problem import Problem


def read_problem(file: File, options: Options | None = None) -> Reading:
    """The problem in a file, whose format its content tells. Raises `BadInput`."""
    options, faults = options or Options(), Faults()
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
        from evenhand.formats.sheets.problem import (
            read_sheets,  # Only spreadsheets pay for importing it.
        )

        return read_sheets(file, text, options, faults)

    return read_parsed(document, options, faults, read_as)


def read_parsed(document: object, options: Options, faults: Faults, read_as: str = "") -> Reading:
    """The problem in a document, with whatever the options add to it."""
    problem, in_percent = read_noting_percentages(document, options.kind, options.case)
    if options.items or options.costs or options.shares or options.maximise:
        from evenhand.formats.sheets.problem import supplement

        problem = supplement(problem, options, faults)
    warn_of_percentages(problem, in_percent, options, faults)
    return Reading(problem, read_as, tuple(faults.warnings))


def warn_of_percentages(
    problem: Problem, in_percent: Iterable[str], options: Options, faults: Faults
) -> None:
    """Shares are proportions, so 50% beside a plain 25, or beside no share at all, is small."""
    given = (name for name, share in options.shares.items() if is_percentage(share))
    names = {fold(name) for name in (*in_percent, *given)}
    first = next((n for n, p in enumerate(problem.people) if fold(p.name) in names), None)
    whole = next((p for p in problem.people if fold(p.name) not in names and p.share >= 1), None)
    if first is not None and whole:
        faults.warn(
            "share",
            f"Percentages are mixed with other shares: {quoted(whole.name)} counts as "
            f"{whole.share * 100}%, which leaves {quoted(problem.people[first].name)} with "
            f"{part(problem.shares[first])} of the whole.",
        )


def text_of(file: File, faults: Faults, encoding: str | None = None) -> str | None:
    """The file's text, or None if it is a workbook."""
    if len(file.content) > MAX_FILE_BYTES:
        raise BadInput.at("file", f"The file passes the limit of {MAX_FILE_BYTES // 2**20} MB.")
    if file.content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return None
    text = decode(file.content, faults, encoding)
    if not text.strip():
        raise BadInput.at("file", "The file is empty.")
    if "\x00" in text:
        raise BadInput.at("file", "This is neither text nor a workbook.")
    return text


def looks_like_json(text: str) -> bool:
    return text.lstrip().startswith(("{", "[[", "[{", '["', "[]", "[\n"))
