"""The tables. Only Alembic makes them: see `migrations`."""

from store.tables.accounts import Member, Organisation, Pass, Role, Throttle, Token
from store.tables.base import Base, Owned, new_id
from store.tables.batches import Batch, BatchEntry, BatchOutcome, BatchRun
from store.tables.jobs import DrawInput, Job, Record, Review, Status, StoredDraw, Verdict, Worker
from store.tables.journal import Email, IdempotencyKey, LogEntry
from store.tables.problems import Participant, ProblemVersion, StoredProblem
from store.tables.rotas import Action, Amendment, Period, PeriodState, Rota, RotaState

__all__ = [
    "Action",
    "Amendment",
    "Base",
    "Batch",
    "BatchEntry",
    "BatchOutcome",
    "BatchRun",
    "DrawInput",
    "Email",
    "IdempotencyKey",
    "Job",
    "LogEntry",
    "Member",
    "Organisation",
    "Owned",
    "Participant",
    "Pass",
    "Period",
    "PeriodState",
    "ProblemVersion",
    "Record",
    "Review",
    "Role",
    "Rota",
    "RotaState",
    "Status",
    "StoredDraw",
    "StoredProblem",
    "Throttle",
    "Token",
    "Verdict",
    "Worker",
    "new_id",
]
