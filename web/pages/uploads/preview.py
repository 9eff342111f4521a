"""An uploaded file, read as far as it can be, in the words of a page."""

from __future__ import annotations

import base64
import binascii
from dataclasses import replace

from flask import g, request

from evenhand.formats import replacement
from evenhand.formats.advice import on_a_page
from evenhand.formats.options import File, Options, Reading, Subject, merged_mapping
from evenhand.formats.reader import open_problem
from evenhand.formats.spreadsheet import Spreadsheet
from evenhand.solver.errors import BadInput, Fault
from evenhand.solver.phrases import listed
from evenhand.solver.problem import Problem
from evenhand.solver.roster.explanations.words import balance, days
from evenhand.solver.zones import time_zones
from evenhand.store.imports import addresses
from evenhand.web import transfers
from evenhand.web.pages.forms import field
from evenhand.web.pages.uploads import sharing
from evenhand.web.pages.uploads.controls import Controls
from evenhand.web.pages.uploads.decisions import decisions

_FILES = ("file", "items", "costs")
_WHICH_KIND = Fault("kind", "What is being divided? The file does not say: choose chores or goods.")


def files_sent() -> dict[str, File]:
    """What was just uploaded or pasted, or else what the page carried over from last time.

    Failing those, any that the view has put in `g.kept_files`.
    """
    files = {}
    for name in _FILES:
        if upload := transfers.uploaded(name):
            files[name] = upload
        elif name == "file" and field("pasted").strip():
            files[name] = File(field("pasted").encode(), "Pasted cells")
        elif carried := field(f"{name}_content"):
            try:
                files[name] = File(base64.urlsafe_b64decode(carried), field(f"{name}_name"))
            except (binascii.Error, ValueError):
                continue
    return files or g.get("kept_files", {})


class Preview:
    """Whatever has been found stays here if reading fails, so that the page can offer a remedy."""

    def __init__(self, current: Problem | None) -> None:
        self._current = current
        self.sheet: Spreadsheet | None = None
        self.reading: Reading | None = None
        self.questions: list[Fault] = []
        self.options = Options()
        self.has_negative_values = False

    def read_request(self) -> None:
        """Raises `BadInput`."""
        try:
            self._read(files_sent())
        except BadInput as error:
            raise BadInput(map(on_a_page, error.faults)) from None

    @property
    def adds_absences(self) -> bool:
        return bool(self.sheet and self.sheet.table.subject is Subject.ABSENCES)

    @property
    def has_pools(self) -> bool:
        """Whether the rota's duties have had separate teams, so that there is a choice to make."""
        said = self.reading.warnings if self.reading else ()
        given = self.sheet is not None and self.sheet.given.pools is not None
        return given or any(fault.place == "pools" for fault in said)

    @property
    def absences(self) -> list[tuple[str, str, str]]:
        """Each person who has any, with the days on which they are away and unavailable."""
        people = self.reading.problem.people if self.reading and self.adds_absences else ()
        said = (
            (p.name, *("; ".join(map(days, sets)) for sets in (p.away, p.unavailable)))
            for p in people
        )
        return [
            (name, away, unavailable) for name, away, unavailable in said if away or unavailable
        ]

    @property
    def controls(self) -> Controls | None:
        return Controls(self.sheet.table, self.sheet.given) if self.sheet else None

    @property
    def assumptions(self) -> list[Fault]:
        said = (
            self.reading.warnings
            if self.reading
            else self.sheet.faults.warnings
            if self.sheet
            else ()
        )
        return [on_a_page(fault) for fault in said if fault.place != "kind" or field("kind")]

    @property
    def sentence(self) -> str:
        """What the first person wants most and least, by which a scale the wrong way up shows."""
        if not self.reading:
            return ""
        problem = self.reading.problem
        answered = (person for person in problem.people if person.ranking or person.cannot)
        if (person := next(answered, None)) is None:
            return ""
        ranks = replace(problem, people=(person,)).ranks[0].tolist()
        barred = set(person.cannot)
        able = {n: r for n, r in zip(problem.item_positions, ranks, strict=True) if n not in barred}
        most, least = (
            listed([name for name in able if able[name] == rank], 4)
            for rank in (min(able.values(), default=0), max(able.values(), default=0))
        )
        wants = f"wants {most} most, and {least} least" if most != least else "has no preference"
        unable = f" They cannot take {listed(person.cannot, 4)}." if barred else ""
        return f"{person.name} {wants}.{unable}"

    @property
    def history(self) -> list[tuple[str, int, str]]:
        """Each person of a rota so far, with their duties and balance, from the furthest ahead."""
        if not self.reading:
            return []
        tallies = sorted(self.reading.history, key=lambda tally: -tally.balance)
        # Without their days the items are counted as chores, as in the rest of this page.
        problem = self.reading.problem
        problem = replace(problem, items=tuple(replace(item, when=()) for item in problem.items))
        return [(t.name, t.duties, balance(problem, t.balance)) for t in tallies]

    def _read(self, files: dict[str, File]) -> None:
        if "file" not in files:
            raise BadInput.at("file", "Choose a file, or paste some cells.")
        options, another = transfers.reading_options(), bool(request.files.get("file"))
        # The page shows the likeliest subject as chosen, which is not yet the user's word.
        chosen = request.values.get("as", "") != field("as-shown")
        told = chosen or (bool(field("as-told")) and not another and "afresh" not in request.form)
        same_table = not (another or chosen) and field("sheet") == field("sheet-read")
        options = replace(
            options,
            items=files.get("items"),
            costs=files.get("costs"),
            mapping=options.mapping or (decisions(request.form) if same_table else None),
            assume_kind=True,
            subject=options.subject if told else None,
            into=self._current,
            zone=options.zone or (field("timezone") if field("timezone") in time_zones() else None),
        )
        self.options = options
        opened = self._open(files["file"], sharing.without_sharing(options))
        if isinstance(opened, Spreadsheet):
            self.sheet, self.questions = opened, list(map(on_a_page, opened.table.questions))
            if self.questions:
                return
            opened = self._shared_out(files["file"], opened)
            if self._current and self.adds_absences:
                self.reading = opened
                return
        if not options.kind and any(fault.place == "kind" for fault in opened.warnings):
            self.questions.append(_WHICH_KIND)
        title = opened.problem.title or (self._current and self._current.title)
        read = replace(opened, problem=replace(opened.problem, title=title or files["file"].title))
        read = addresses.checked(read)
        self.reading = _in_place_of(self._current, read) if self._current else read

    def _shared_out(self, file: File, sheet: Spreadsheet) -> Reading:
        first = sheet.read()
        self.has_negative_values = sheet.has_negative_values
        options = sharing.with_sharing(self.options, first.problem)
        if options == sharing.without_sharing(self.options):
            return first
        self.options = options
        return (
            again.read() if isinstance(again := self._open(file, options), Spreadsheet) else again
        )

    def _open(self, file: File, options: Options) -> Reading | Spreadsheet:
        """A list of items alone, in place of a problem, keeps its people; and the reverse."""
        opened = open_problem(file, options, transfers.recall())
        if self._current and isinstance(opened, Spreadsheet) and (sort := opened.table.lacks):
            names = [entry.name for entry in getattr(self._current, sort)]
            stated = merged_mapping(options.mapping or {}, {sort: names})
            if not getattr(opened.given, sort):
                return open_problem(file, replace(options, mapping=stated))
        return opened


def _in_place_of(current: Problem, read: Reading) -> Reading:
    """The reading as it would be stored, with a warning for all that is kept and all that goes."""
    problem, kept = read.problem, list[str]()
    if field("keep"):
        try:
            problem, kept = replacement.completed(problem, current)
        except BadInput as error:
            advice = (
                "What the file leaves out cannot be kept. Remove it under Edit, or untick this."
            )
            raise BadInput([Fault("keep", advice), *error.faults]) from None
    said = [f"Kept from the current version: {'; '.join(kept)}."] if kept else []
    said += replacement.losses(problem, current)
    return replace(
        read,
        problem=replace(problem, schedule=problem.schedule or current.schedule),
        warnings=(*read.warnings, *(Fault("", sentence) for sentence in said)),
    )
