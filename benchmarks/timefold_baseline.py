"""Runs in Timefold's own environment: a ward in; CPU seconds and each duty's person out.

Timefold plans all the periods at once, so it sees every day off in advance. A duty chooses only
among those who can take it, and is never open. The rules are its hard score; the guarantee, the
balances and the ranks are weighed in its soft one.

Each Python operation is costly once translated, above all on a value of unknown type. So the score
is kept incrementally in typed fields, with all of a person's limits in one integer. That tries
several times as many moves a second as constraint streams did.
"""

import json
import sys
import time
from dataclasses import dataclass, field
from typing import Annotated, Any

from timefold.solver import SolverFactory
from timefold.solver.config import (
    Duration,
    EnvironmentMode,
    ScoreDirectorFactoryConfig,
    SolverConfig,
    TerminationConfig,
)
from timefold.solver.domain import (
    PlanningEntityCollectionProperty,
    PlanningId,
    PlanningScore,
    PlanningVariable,
    ProblemFactCollectionProperty,
    ValueRangeProvider,
    planning_entity,
    planning_solution,
)
from timefold.solver.score import HardSoftScore, IncrementalScoreCalculator

GUARANTEE, BALANCE = 40, 10
"""What a minute's miss costs, where a minute one rank down costs 1."""
BEND = 120
"""A miss of so many minutes costs double for each minute."""

PHASES = """<solver xmlns="https://timefold.ai/xsd/solver">
  <constructionHeuristic/>
  <localSearch>
    <acceptor><lateAcceptanceSize>2</lateAcceptanceSize></acceptor>
    <forager><acceptedCountLimit>1</acceptedCountLimit></forager>
  </localSearch>
</solver>"""
"""Late acceptance with a short memory. Longer ones, like the default 400, did worse in trials."""


@dataclass(eq=False)
class Bound:
    """The effort that one person should hold of some duties: a prefix, or all of them so far."""

    least: int
    most: int
    weight: int
    held: int
    cost: int

    def add(self, effort: int) -> int:
        """The change in its cost, which is convex so that the worst miss shrinks first."""
        before = self.cost
        self.held = self.held + effort
        if self.held > self.most:
            self.cost = self.weight * (self.held - self.most) * (self.held - self.most + BEND)
        elif self.held < self.least:
            self.cost = self.weight * (self.least - self.held) * (self.least - self.held + BEND)
        else:
            self.cost = 0
        return self.cost - before


@dataclass(eq=False)
class Person:
    number: Annotated[int, PlanningId]
    bounds: list[list[Bound]]
    """For each kind of duty, the bounds that it counts towards."""
    rank_costs: list[int]
    load: int
    """A byte for each limit, side by side. Its top bit is set when the limit is passed."""


@planning_entity
@dataclass(eq=False)
class Duty:
    number: Annotated[int, PlanningId]
    kind: int
    """Its period and item."""
    effort: int
    load: int
    """One for each moment that it or its rest covers, and each run of days that it starts in."""
    takers: Annotated[list[Person], ValueRangeProvider]
    person: Annotated[Person | None, PlanningVariable] = field(default=None)


@planning_solution
@dataclass
class Ward:
    no_load: int
    top_bits: int
    bounds: list[Bound]
    people: Annotated[list[Person], ProblemFactCollectionProperty]
    duties: Annotated[list[Duty], PlanningEntityCollectionProperty]
    score: Annotated[HardSoftScore | None, PlanningScore] = field(default=None)


class Calculator(IncrementalScoreCalculator):  # type: ignore[misc]
    hard: int
    soft: int
    top_bits: int

    def reset_working_solution(self, ward: Ward) -> None:
        self.hard = 0
        self.soft = 0
        self.top_bits = ward.top_bits
        for person in ward.people:
            person.load = ward.no_load
        for bound in ward.bounds:
            bound.held = 0
            bound.cost = 0
            self.soft -= bound.add(0)
        for duty in ward.duties:
            self.after_entity_added(duty)

    def move(self, duty: Duty, person: Person, copies: int) -> None:
        # The remainder by 255 adds up a number's bytes. Translated integers have no `bit_count`.
        self.hard = self.hard + ((person.load & self.top_bits) >> 7) % 255
        person.load = person.load + duty.load * copies
        self.hard = self.hard - ((person.load & self.top_bits) >> 7) % 255
        self.soft = self.soft - copies * person.rank_costs[duty.kind]
        effort = duty.effort * copies
        for bound in person.bounds[duty.kind]:
            self.soft = self.soft - bound.add(effort)

    def before_variable_changed(self, duty: Duty, variable_name: str) -> None:
        if duty.person is not None:
            self.move(duty, duty.person, -1)

    def after_variable_changed(self, duty: Duty, variable_name: str) -> None:
        if duty.person is not None:
            self.move(duty, duty.person, 1)

    def before_entity_added(self, duty: Duty) -> None:
        pass

    def after_entity_added(self, duty: Duty) -> None:
        self.after_variable_changed(duty, "person")

    def before_entity_removed(self, duty: Duty) -> None:
        self.before_variable_changed(duty, "person")

    def after_entity_removed(self, duty: Duty) -> None:
        pass

    def calculate_score(self) -> HardSoftScore:
        return HardSoftScore.of(self.hard, self.soft // BEND)


def packed(counters: dict[int, int]) -> int:
    return sum(count << (8 * position) for position, count in counters.items())


def read_ward(data: dict[str, Any]) -> Ward:
    people, bounds, top = [], [], 128
    for number, own in enumerate(data["people"]):
        theirs = [
            Bound(least, most, GUARANTEE if guarantee else BALANCE, 0, 0)
            for least, most, guarantee in zip(
                own["least"], own["most"], own["guarantee"], strict=True
            )
        ]
        by_kind = [[theirs[n] for n in counted] for counted in own["bounds"]]
        people.append(Person(number, by_kind, [BEND * cost for cost in own["rank_costs"]], 0))
        bounds += theirs
    duties = [
        Duty(
            number,
            own["kind"],
            own["effort"],
            packed(dict.fromkeys(own["limits"], 1)),
            [people[n] for n in own["takers"]],
        )
        for number, own in enumerate(data["duties"])
    ]
    no_load = packed({n: top - 1 - most for n, most in enumerate(data["limits"])})
    top_bits = packed(dict.fromkeys(range(len(data["limits"])), top))
    return Ward(no_load, top_bits, bounds, people, duties)


def main() -> None:
    data = json.load(sys.stdin)
    config = SolverConfig(
        xml_source_text=PHASES,
        solution_class=Ward,
        entity_class_list=[Duty],
        environment_mode=EnvironmentMode.NO_ASSERT,
        score_director_factory_config=ScoreDirectorFactoryConfig(
            incremental_score_calculator_class=Calculator
        ),
        termination_config=TerminationConfig(spent_limit=Duration(seconds=data["seconds"])),
    )
    solver = SolverFactory.create(config).build_solver()
    holders = [duty.person and duty.person.number for duty in solver.solve(read_ward(data)).duties]
    print(json.dumps([time.process_time(), holders]))


if __name__ == "__main__":
    main()
