"""The changes that a cell offers. An option's value lists duties' keys, each with who takes it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from evenhand.solver.errors import BadInput
from evenhand.solver.phrases import listed
from evenhand.solver.roster.explanations import words
from evenhand.store.rotas.corrections.assignments import Assignment
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.duties import NamedDuty
from evenhand.store.rotas.views.grid import Absence, Grid, Line

NOBODY, OUTSIDER = "nobody", "outsider"

_ABSENT = {Absence.AWAY: "away", Absence.UNAVAILABLE: "not free", Absence.NOT_A_MEMBER: "not here"}


@dataclass(frozen=True)
class Option:
    value: str
    label: str


def held(day: Grid, line: Line) -> list[NamedDuty]:
    """What a line has on the grid's one day, with what can be done on any day of its period."""
    return line.cells[day.days[0]].duties + line.undated


def of(day: Grid, line: Line, people: Mapping[str, str]) -> dict[str, list[Option]]:
    """Under their headings. `people` are the names, by id, of those who can be given a duty."""
    own = _one_of_each(held(day, line))
    others = _one_of_each(
        [d for each in (day.open, *day.lines) if each is not line for d in held(day, each)]
    )
    found = {f"Move {_short(day, duty)}": list(_moves(day, duty, people)) for duty in own}
    if line.person_id in people:
        has = {duty.occurrence for duty in own}
        free = [duty for duty in others if duty.occurrence not in has]
        found[f"Give {line.name}"] = [
            Option(
                f"{duty.key}={line.person_id}",
                f"Give {line.name} {_short(day, duty)} ({_whose(duty)})",
            )
            for duty in free
        ]
        found["Exchange"] = [
            Option(
                f"{mine.key}={other.person_id} {other.key}={line.person_id}",
                f"Exchange {_short(day, mine)} for {other.person}'s {_short(day, other)}",
            )
            for mine in own
            for other in free
            if other.person_id in people
        ]
    return {heading: options for heading, options in found.items() if options}


def read(value: str, outsider: str, directory: Directory) -> list[Assignment]:
    if not value:
        raise BadInput.at("change", "Choose a change.")
    found = []
    for key, _, taker in (pair.rpartition("=") for pair in value.split()):
        if taker == OUTSIDER and not outsider.strip():
            raise BadInput.at("outsider", "Give the outsider's name.")
        if taker not in (NOBODY, OUTSIDER, *directory.present):
            raise BadInput.at("change", "That person is no longer in the rota.")
        person = directory.name(taker) if taker in directory.present else None
        found.append(Assignment(key, person, outsider if taker == OUTSIDER else None))
    return found


def _moves(day: Grid, duty: NamedDuty, people: Mapping[str, str]) -> Iterator[Option]:
    """Those with nothing in the way come first."""
    crew = {other.person_id for other in day.duties if other.occurrence == duty.occurrence}
    takers = [line for line in day.lines if line.person_id in people.keys() - crew]
    for line in sorted(takers, key=lambda line: bool(_in_the_way(day, line))):
        aside = f" ({hindrance})" if (hindrance := _in_the_way(day, line)) else ""
        yield Option(f"{duty.key}={line.person_id}", f"{duty.item} to {line.name}{aside}")
    yield Option(f"{duty.key}={OUTSIDER}", f"{duty.item} to an outsider")
    if not duty.open:
        yield Option(f"{duty.key}={NOBODY}", f"Clear {duty.item}, and keep it open")


def _in_the_way(day: Grid, line: Line) -> str:
    cell = line.cells[day.days[0]]
    if cell.absence:
        return _ABSENT[cell.absence]
    return f"has {listed([duty.item for duty in cell.duties], 2)}" if cell.duties else ""


def _one_of_each(duties: Sequence[NamedDuty]) -> list[NamedDuty]:
    """The open places of one occurrence are all alike. What is done has to be undone first."""
    to_do = (duty for duty in reversed(duties) if duty.status.open)
    return [*{(d.occurrence, d.person, d.outsider): d for d in to_do}.values()][::-1]


def _short(day: Grid, duty: NamedDuty) -> str:
    """With its hours only if the item is on at several times."""
    alone = all(other.start == duty.start for other in day.duties if other.item == duty.item)
    return duty.item if alone else f"{duty.item} {words.hours_of(duty)}".strip()


def _whose(duty: NamedDuty) -> str:
    return "open" if duty.open else f"from {duty.person or duty.outsider}"
