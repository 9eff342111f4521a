"""A result, arranged for a page."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction

from evenhand.solver.certificate import PersonCertificate, every_prefix
from evenhand.solver.explanation import explain
from evenhand.solver.lottery import Lottery
from evenhand.solver.result import Result
from evenhand.solver.roster.explanations.causes import why_lost
from evenhand.solver.roster.explanations.words import named
from evenhand.solver.roster.report import PersonReport
from evenhand.solver.roster.result import RosterResult
from evenhand.solver.roster.wishes import DayWish
from evenhand.store.rotas.views.grid import holder
from evenhand.web.pages.charts import BandChart, band_chart
from evenhand.web.pages.editor.sentences import day_wish_phrase

PEOPLE_PER_PAGE = 24
_HEAT_MAP_ROWS, _HEAT_MAP_COLUMNS = 100, 12


@dataclass(frozen=True)
class Card:
    certificate: PersonCertificate
    bundle: list[str]
    sentence: str
    chart: BandChart
    report: PersonReport | None = None
    """Of a roster with soft rules, wishes or tallies."""
    lost: Mapping[DayWish, str] = field(default_factory=dict)
    """What stood in the way of each wish that was not met."""

    @property
    def met(self) -> dict[str, list[date]]:
        """The days on which each wish was met, by its words."""
        found: dict[str, list[date]] = {}
        for wish in self.report.met if self.report else ():
            found.setdefault(day_wish_phrase(wish), []).append(wish.day)
        return found


def cards(result: Result, people: Sequence[int], *, to_them: bool = False) -> list[Card]:
    problem, bundles = result.shared, result.shared.bundle_positions(result.owners)

    def card(person: int) -> Card:
        certificate = result.certificate.people[person]
        report, lost = None, {}
        if isinstance(result, RosterResult):
            report = next(iter(result.certificate.reports[person:]), None)
            lost = {wish: why_lost(result.period, wish) for wish in report.lost} if report else {}
            held, prefixes = result.allocation[certificate.name], result.prefixes(person)
        else:
            held = [problem.items[item].name for item in bundles[person]]
            prefixes = every_prefix(problem, person, bundles[person], result.guarantee)
        sentence = explain(certificate, problem.kind, to_them=to_them)
        return Card(certificate, held, sentence, band_chart(prefixes), report, lost)

    return list(map(card, people))


def dated_duties(result: Result) -> list[tuple[str, str | None]]:
    """Each duty that has a day, in words and in order, with whoever holds it."""
    duties = result.duties if isinstance(result, RosterResult) else ()
    in_order = sorted(duties, key=lambda duty: duty.start)
    return [
        (named(duty) + " (extra)" * duty.extra, holder(duty)) for duty in in_order if duty.dated
    ]


@dataclass(frozen=True)
class PeoplePage:
    people: list[int]
    """Those who were treated unfairly come first."""
    number: int
    pages: int


def people_page(result: Result, wanted: str) -> PeoplePage:
    """`wanted` is a page's number, or `all`."""
    everyone = result.certificate.people
    order = sorted(range(len(everyone)), key=lambda person: everyone[person].kept)
    if wanted == "all":
        return PeoplePage(order, 1, 1)
    pages = math.ceil(len(order) / PEOPLE_PER_PAGE)
    number = int(wanted) if wanted in map(str, range(1, pages + 1)) else 1
    return PeoplePage(
        order[(number - 1) * PEOPLE_PER_PAGE : number * PEOPLE_PER_PAGE], number, pages
    )


@dataclass(frozen=True)
class HeatMap:
    people: list[str]
    rows: list[tuple[str, list[tuple[Fraction, int]]]]
    """An item and, for each person, the copies to expect and a shade from 0 to 5."""
    left_out: int


def heat_maps(lottery: Lottery, people: Sequence[int]) -> list[HeatMap]:
    """A few people to a map, with only the items that any of them could draw."""
    problem, maps = lottery.shared, []
    for start in range(0, len(people), _HEAT_MAP_COLUMNS):
        names = [problem.people[p].name for p in people[start : start + _HEAT_MAP_COLUMNS]]
        odds = [lottery.odds[name] for name in names]
        items = [item for item in problem.items if any(item.name in own for own in odds)]
        rows = []
        for item in items[:_HEAT_MAP_ROWS]:
            chances = (own.get(item.name, Fraction(0)) for own in odds)
            rows.append((item.name, [(c, math.ceil(5 * c / item.count)) for c in chances]))
        maps.append(HeatMap(names, rows, len(items) - len(rows)))
    return maps
