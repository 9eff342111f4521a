"""Duties as they are written in an email or a chat message."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from evenhand.solver.phrases import listed
from evenhand.solver.roster.explanations import words
from evenhand.store.notices.tables import News
from evenhand.store.rotas.duties import NamedDuty

_MOST_LINES = 60
_HEADINGS = {
    News.REMINDER: "Coming up:",
    News.GAINED: "Yours:",
    News.LOST: "No longer yours:",
    News.OPEN: "Nobody has these yet:",
}


class Line(NamedTuple):
    news: News
    duty: NamedDuty
    why: str = ""


class Part(NamedTuple):
    """What a letter says of one rota."""

    rota: str
    lines: Sequence[Line]


def letter(parts: Sequence[Part]) -> tuple[str, str]:
    """A subject and a text."""
    if len(parts) == 1:
        return _part(*parts[0])
    subject = f"Your duties in {listed([part.rota for part in parts])}"
    return subject, "\n\n".join(f"== {part.rota} ==\n{_part(*part)[1]}" for part in parts)


def _part(rota: str, lines: Sequence[Line]) -> tuple[str, str]:
    """A duty that is both news and coming up is told once."""
    news = {line.duty.id for line in lines if line.news is News.GAINED}
    lines = [line for line in lines if line.news is not News.REMINDER or line.duty.id not in news]
    lines.sort(key=lambda line: line.duty.start)
    sections = [
        f"{heading}\n{listing(map(_line, told))}"
        for kind, heading in _HEADINGS.items()
        if (told := [line for line in lines if line.news is kind])
    ]
    return f"{rota}: {_subject(lines)}", "\n\n".join(sections)


def duty(duty: NamedDuty) -> str:
    """`Cook, Mon 4 Jan, 15:30–18:30`, or `Bins, Mon 4 Jan to Sun 10 Jan`."""
    days = " to ".join(dict.fromkeys(map(words.day, (duty.day, duty.last_day))))
    hours = words.hours_of(duty)
    return f"{duty.item}, {words.day(duty.day)}, {hours}" if hours else f"{duty.item}, {days}"


def listing(lines: Iterable[str], most: int = _MOST_LINES) -> str:
    counted = [f"- {line}" + (f" (× {n})" if n > 1 else "") for line, n in Counter(lines).items()]
    rest = [f"and {len(counted) - most:,} more"] if len(counted) > most else []
    return "\n".join(counted[:most] + rest)


def _line(line: Line) -> str:
    cause = line.duty.cause if line.news is News.OPEN else None
    return ". ".join(filter(None, [duty(line.duty), cause or line.why]))


def _subject(lines: Sequence[Line]) -> str:
    kinds, first = {line.news for line in lines}, lines[0].duty
    if kinds == {News.OPEN}:
        return "a duty has nobody" if len(lines) == 1 else f"{len(lines):,} duties have nobody"
    if kinds == {News.REMINDER}:
        more = f" and {len(lines) - 1:,} more" if len(lines) > 1 else ""
        by = "" if first.dated else f" by {words.day(first.last_day)}"
        return f"a reminder of {words.named(first)}{by}{more}"
    if any(line.why or line.news is News.LOST for line in lines):
        return "your duties have changed"
    return f"your duties from {words.day(first.day)}"
