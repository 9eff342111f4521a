"""The first and last steps of reading any file, which documents and spreadsheets share."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from evenhand.formats.encoding import decode
from evenhand.formats.faults import Faults, quoted
from evenhand.formats.names import fold
from evenhand.formats.numbers import is_percentage
from evenhand.formats.options import MAX_FILE_BYTES, File, Options
from evenhand.solver.errors import BadInput
from evenhand.solver.phrases import part
from evenhand.solver.problem import Kind, Problem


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


def kind_of(document: object, options: Options, faults: Faults) -> str | None:
    """The kind to read a document as, or None if that is for the document to say."""
    if options.kind or not options.assume_kind or not isinstance(document, Mapping):
        return options.kind
    if any(fold(str(key)) == "kind" and stated for key, stated in document.items()):
        return None
    items = document.get("items")
    valued = isinstance(items, list) and any(isinstance(i, dict) and "value" in i for i in items)
    kind, other = (Kind.GOODS, Kind.CHORES) if valued else (Kind.CHORES, Kind.GOODS)
    told = f"The file does not say what is being divided, and was read as {kind}."
    faults.warn("kind", f"{told} Pass --kind {other} if that is wrong.")
    return kind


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
