"""What is handed in for a batch, and the files among it that could not be read."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import timedelta

from sqlalchemy import delete, select

from evenhand.formats.advice import without_advice
from evenhand.formats.document import read_document
from evenhand.formats.options import File, Options, Recall
from evenhand.formats.reader import read_problem
from evenhand.solver.errors import BadInput
from evenhand.store.accounts.tables import Role
from evenhand.store.batches.tables import Batch, BatchEntry, UnreadFile
from evenhand.store.database import Scope, Store
from evenhand.store.imports import addresses
from evenhand.store.problems.problems import Frozen

KEPT_FOR = timedelta(days=30)


@dataclass(frozen=True)
class Upload:
    file: File
    options: Options

    def read(self, recall: Recall) -> Submission:
        return Submission.of_file(self.file, self.options, recall)


@dataclass(frozen=True)
class Submission:
    """A new problem, the id of a stored one, or the reason why it could not be read."""

    name: str
    frozen: Frozen | None = None
    problem_id: str | None = None
    error: str | None = None
    warning: str | None = None
    addresses: Mapping[str, str] = field(default_factory=dict)
    unread: Upload | None = None

    @classmethod
    def of_document(cls, document: object) -> Submission:
        try:
            problem = read_document(document, case=None)
        except BadInput as error:
            return cls("", error=without_advice(str(error)))
        return cls(problem.title, Frozen.of(problem))

    @classmethod
    def of_file(
        cls, file: File, options: Options, recall: Recall, *, flags: bool = False
    ) -> Submission:
        """Nobody is there to ask, so a file that does not say its kind gets one, and a warning.

        Only with `flags` do its messages advise any.
        """
        name, said = name_of(file), str if flags else without_advice
        try:
            read = addresses.checked(read_problem(file, replace(options, assume_kind=True), recall))
        except BadInput as error:
            return cls(name, error=said(str(error)), unread=Upload(file, options))
        problem = replace(read.problem, title=read.problem.title or file.title)
        warning = said("\n".join(map(str, read.warnings))) or None
        return cls(name, Frozen.of(problem), warning=warning, addresses=read.addresses)


def name_of(file: File) -> str:
    return "".join(c for c in file.name[:200] if c.isprintable())


def keep(scope: Scope, entry: BatchEntry, upload: Upload) -> None:
    """Unless it came with further files, without which it would be read as something else."""
    if not (upload.options.items or upload.options.costs):
        stated = upload.options.words()
        row = UnreadFile(batch_id=entry.batch_id, position=entry.position, options=stated)
        row.content, row.expires_at = upload.file.content, scope.now + KEPT_FOR
        scope.session.add(row)


def unread(scope: Scope, batch_id: str, position: int | None = None) -> dict[int, Upload]:
    """By position, the files that are kept: all of them, or just that one."""
    own = UnreadFile.batch_id == scope.get(Batch, batch_id).id
    scope.require(Role.ORGANISER)
    entry = (BatchEntry.batch_id == batch_id) & (BatchEntry.position == UnreadFile.position)
    query = select(UnreadFile, BatchEntry.name).join(BatchEntry, entry).where(own)
    if position is not None:
        query = query.where(UnreadFile.position == position)
    return {
        row.position: Upload(File(row.content, name), Options.from_words(**row.options))
        for row, name in scope.session.execute(query)
    }


def forget(scope: Scope, entry: BatchEntry) -> None:
    own = UnreadFile.batch_id == entry.batch_id, UnreadFile.position == entry.position
    scope.session.execute(delete(UnreadFile).where(*own))


def forget_old(store: Store) -> None:
    with store.session() as session:
        session.execute(delete(UnreadFile).where(UnreadFile.expires_at < store.clock()))
