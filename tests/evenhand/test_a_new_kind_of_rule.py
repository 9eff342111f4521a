"""A kind of rule is two definitions. Everything else follows from them."""

import json
from dataclasses import dataclass
from itertools import combinations

import jsonschema_rs
import pytest

import evenhand
from evenhand.formats.export import write_tables
from evenhand.formats.options import File
from evenhand.formats.reader import read_problem
from evenhand.formats.schema import problem_schema
from evenhand.formats.template import template_tables
from evenhand.solver.algorithms.roster.model.encoding import View, encode
from evenhand.solver.algorithms.roster.model.primitives import Conflict
from evenhand.solver.roster.calendar import DAY
from evenhand.solver.roster.rules import KINDS
from evenhand.solver.roster.rules.base import ParameterType, PersonalRule, Violation, parameter
from tests.solver.algorithms.rosters import document, on
from tests.world import words


@dataclass(frozen=True, kw_only=True)
class NotAgainAfter(PersonalRule):
    TITLE = "Not again after so many days"
    MARKERS = ("not_again_after",)

    days: int = parameter("not_again_after", ParameterType.WHOLE, "Days later", least=1)

    def clause(self):
        return f"{self._subject} is free {self.days} days after a duty"

    def reach(self, problem):
        return self.days

    def violations_of(self, timeline):
        for one, other in combinations(self.seen(timeline), 2):
            if other.day - one.day == DAY * self.days:
                yield Violation(
                    [one, other], timeline.person.name, f"duties {self.days} days apart"
                )


@encode.register
def _not_again_after(rule: NotAgainAfter, view: View):
    slots = view.by_day(view.seen)
    for day, own in list(slots.items()):
        yield Conflict(view.people, own, slots[day + DAY * rule.days])


@pytest.fixture(autouse=True)
def _known():
    KINDS.append(NotAgainAfter)
    yield
    KINDS.remove(NotAgainAfter)


DESK = {"name": "Desk", "when": on("MO,FR")}
PEOPLE = [{"name": "Ada", "wishes": [on("MO", want=True)]}, "Bao"]
STATED = document([DESK], PEOPLE, rules=[{"not_again_after": 7}])


def test_it_is_read_described_and_written_to_a_workbook():
    problem = evenhand.load(STATED)
    jsonschema_rs.validate(problem_schema(), STATED)
    workbook = write_tables(template_tables(problem), "xlsx")
    assert read_problem(File(workbook)).problem.rules == (NotAgainAfter(days=7),)
    with pytest.raises(evenhand.BadInput, match=r"rules\[0\].not_again_after"):
        evenhand.load(STATED | {"rules": [{"not_again_after": 0}]})


def test_it_is_kept_across_a_periods_end():
    def mondays(stated):
        return [period.duties[0].person for period in evenhand.rota(evenhand.load(stated), 3)]

    assert mondays(STATED | {"rules": []}) == ["Ada", "Ada", "Ada"]
    assert mondays(STATED) == ["Ada", "Bao", "Ada"]


def test_it_is_shown_in_the_editor(small_world):
    page = small_world.browser("admin").get(f"/problems/{small_world.api.problem(STATED)}/edit")
    assert "Days later" in words(page)
    assert "Everyone is free 7 days after a duty." in words(page)


def test_it_is_checked_in_a_receipt(small_world):
    stated = STATED | {"rules": [{"not_again_after": 4}]}
    duties = [{"item": "Desk", "person": "Ada", "start": f"2027-01-0{day}"} for day in (4, 8)]
    job = small_world.finished(stated, "check", allocation={"duties": duties})
    receipt = small_world.api.send("GET", f"/jobs/{job['id']}/receipt?person=Ada").data
    assert json.loads(receipt)["roster"]["settings"]["rules"] == stated["rules"]
    report = evenhand.verify(receipt)
    assert report.genuine
    assert "Ada has duties 4 days apart." in [c.statement for c in report.checks if not c.passed]
