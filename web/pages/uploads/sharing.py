"""What the upload page asks about how items are given out, as reading options."""

from __future__ import annotations

import math
from dataclasses import replace

from evenhand.formats.options import Options
from evenhand.solver.problem import Problem
from evenhand.web.pages.forms import field

MEANINGS = {
    "": "Share everything out",
    "one-each": "One place each: projects, courses or rooms, of which some may stay empty",
    "several": "Several different people on each, such as reviewers for papers",
}
NEGATIVES = {
    "debts": "Debts, which the estate pays",
    "items": "Things that an heir takes on, and is paid for taking",
}
_PEOPLE_ON_EACH = 2


def without_sharing(options: Options) -> Options:
    """For a first reading, which shows how many places are needed. A minus is taken as a debt."""
    return replace(options, each=None, copies=None, negative=options.negative or "debts")


def with_sharing(options: Options, problem: Problem) -> Options:
    """`problem` is as it was first read. Numbers that the page left blank are proposed."""
    first, uncounted = without_sharing(options), all(item.count == 1 for item in problem.items)
    if field("meaning") == "one-each":
        each = options.each or 1
        enough = math.ceil(each * len(problem.people) / len(problem.items))
        return replace(first, each=each, copies=options.copies or (enough if uncounted else None))
    if field("meaning") == "several":
        usual = _PEOPLE_ON_EACH if uncounted else None
        return replace(first, distinct=True, copies=options.copies or usual)
    return first
