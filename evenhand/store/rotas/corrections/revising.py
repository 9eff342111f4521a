"""Changing a rota's document on its organiser's behalf."""

from __future__ import annotations

from evenhand.formats.document import read_edited
from evenhand.formats.json_text import parse_json
from evenhand.solver.dates import Schedule
from evenhand.solver.problem import Problem
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.errors import Conflict
from evenhand.store.problems import problems
from evenhand.store.problems.problems import Frozen
from evenhand.store.problems.tables import Participant
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.tables import RotaState


def steerable(scope: Scope, rota_id: str) -> Directory:
    """Of a rota that the actor may change, and that has not ended."""
    directory = Directory.of(scope, rota_id)
    scope.require(Role.ORGANISER)
    schedule_of(directory)
    return directory


def schedule_of(directory: Directory) -> Schedule:
    if directory.rota.state is RotaState.ENDED or directory.problem.schedule is None:
        raise Conflict("This rota has ended.")
    return directory.problem.schedule


def revise(scope: Scope, directory: Directory, problem: Problem) -> Directory:
    """Store the problem as a new version, once it is found to read back as any document must."""
    frozen, row = Frozen.of(problem), directory.rota.problem
    read_edited(parse_json(frozen.document.decode()))
    if scope.actor.role is Role.PARTICIPANT:  # With a swap that two members have agreed.
        by = scope.get(Participant, scope.actor.id)
        problems.record_answer(scope, row, by, problem, "problem.swap_pinned")
    else:
        problems.revise(scope, row.id, frozen, row.version)
    return Directory.of(scope, directory.rota)
