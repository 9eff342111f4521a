"""Signs that a sheet which could be read was not read as its author meant."""

from __future__ import annotations

import difflib
import re
from collections import Counter
from collections.abc import Collection, Mapping
from fractions import Fraction

from evenhand.formats.faults import quoted
from evenhand.formats.names import fold
from evenhand.formats.sheets.answers import Answers
from evenhand.formats.sheets.cells import Cell
from evenhand.solver.problem import Number


def warn_of_points(answers: Answers) -> None:
    for person in () if answers.scores else answers.people.entries.values():
        marks = person.marks.values()
        if marks and (min(marks) < 1 or max(marks) > len(answers.items.entries) or min(marks) > 3):
            answers.faults.warn(
                person.cell.place,
                f"The ranks of {quoted(person.name)} run from {min(marks)} to {max(marks)}, "
                "which looks like points. The lowest was read as most wanted; if higher is "
                "more wanted, pass --scores.",
            )
            return


def warn_of_misspellings(answers: Answers) -> None:
    """Where people type the items' names, a slip makes a new item that only they ranked."""
    mentions = {item.name: item.spellings.total() for item in answers.items.entries.values()}
    common = [name for name, count in mentions.items() if count > 1]
    for item in answers.items.entries.values() if len(mentions) < 300 else ():
        if mentions[item.name] == 1 and not re.search(r"\d", item.name):
            for near in difflib.get_close_matches(item.name, common, n=1, cutoff=0.8):
                message = f"{quoted(item.name)} was taken as an item apart from {quoted(near)}."
                answers.faults.warn(item.cell.place, message)


def question_shares(label: Cell, answers: Answers) -> None:
    """Shares and weights are also things to inherit, and then their numbers are ranks."""
    if not fold(label.text).startswith(("shares", "weights")):
        return
    people = [person for person in answers.people.entries.values() if "share" in person.details]
    if people and all(person.details["share"].denominator == 1 for person in people):
        advice = 'If it is an item, give it a longer name. If it is not, write "Share".'
        if all(p.marks and run_from_one([*p.marks.values(), p.details["share"]]) for p in people):
            answers.faults.add(
                label.place, f"{quoted(label.text)} is ranked like an item. {advice}"
            )
        else:
            taken = f"{quoted(label.text)} was taken as each person's share."
            answers.faults.warn(label.place, f"{taken} {advice}")


def warn_of_stray_numbers(answers: Answers) -> None:
    """A flat number or an age in a grid is read as an item, and spoils each ranking alike."""
    rankings = (person.marks for person in answers.people.entries.values())
    spoilt = [_in_the_way(ranks) for ranks in rankings if not run_from_one(ranks.values())]
    if not answers.scores and len(spoilt) > 1 and len(strays := set.intersection(*spoilt)) == 1:
        item = answers.items.entries[strays.pop()]
        answers.faults.warn(
            item.cell.place,
            f"{quoted(item.name)} was taken as an item, but without it every ranking would "
            "run 1, 2, 3. If it is no item, delete it.",
        )


def warn_of_subheadings(answers: Answers, listed: Collection[str]) -> None:
    """An empty line such as "Kitchen" in a grid that is otherwise full, and not in its list."""
    people, items = answers.people.entries.values(), answers.items.entries
    marked = [{*person.marks, *map(answers.items.key, person.barred)} for person in people]
    if len(marked) > 1 and marked[0] and all(keys == marked[0] for keys in marked):
        for key, item in items.items():
            if key not in marked[0] and key not in listed and not item.details:
                message = f"{quoted(item.name)} was taken as an item, though nobody ranked it."
                answers.faults.warn(item.cell.place, message)


def run_from_one(ranks: Collection[Number | Fraction]) -> bool:
    return set(ranks) == set(range(1, len(ranks) + 1))


def _in_the_way(ranks: Mapping[str, Number]) -> set[str]:
    """The items without any one of which the ranks would run from one."""
    extra = Counter(ranks.values()) - Counter(range(1, len(ranks)))
    return {key for key, rank in ranks.items() if rank in extra} if extra.total() == 1 else set()
