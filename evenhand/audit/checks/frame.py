"""What records and receipts have in common: a job, a plan and a story."""

from __future__ import annotations

from collections.abc import Iterator

from evenhand.audit.report import Check
from evenhand.audit.shape import Signed
from evenhand.audit.story import Story, count_edits
from evenhand.solver.plan import CARRY_OVER, METHODS, Task

_SINCE_FORMAT_2 = ("even",)
_CHOOSERS = {
    "solve": ("solver",),
    "optimise": ("solver",),
    "lottery": ("draw",),
    "check": ("organiser", "amendment"),
}


def frame_checks(file: Signed, drawn: bool) -> Iterator[Check]:
    """For a file that states a result."""
    job, plan = file.job, file.plan
    if job is None:
        again = "drawing again" if drawn else "trying other rankings or seeds"
        yield Check.of(
            (drawn or file.version > 1) and file.log is None,
            f"It was made with no server, so nothing stopped its maker from {again}.",
            "It names no job, though it is not of a sort that is made without a server.",
        )
    else:
        yield Check.of(
            job.status == "succeeded" and job.error is None and file.log,
            f"Its job, in {job.organisation}, succeeded.",
            "It states a result, but not a job that succeeded with no error and was logged.",
        )
    task = Task(plan.type)
    known = (*METHODS[task], CARRY_OVER) if task is Task.SOLVE else METHODS[task]
    yield Check.of(
        plan.method in known
        and (file.version > 1 or plan.method not in _SINCE_FORMAT_2)
        and (plan.method != "matching" or plan.guarantee == "prop1")
        and not (plan.best_effort and (drawn or plan.method == "matching"))
        and drawn == (task is Task.LOTTERY),
        f"The method is {plan.method}, and the guarantee is {plan.guarantee}.",
        f'Evenhand makes no such result: a {plan.type} by "{plan.method[:80]}", {plan.guarantee}'
        f"{', as a best effort' * plan.best_effort}, with {'a' if drawn else 'no'} draw.",
    )


def story_check(file: Signed, story: Story, agrees: bool) -> Check:
    """`agrees` is whether it fits the members that only one sort of file has."""
    changed, entered = count_edits(story.rankings)
    return Check.of(
        agrees
        and story == story.worded()
        and story.chosen_by in _CHOOSERS[file.plan.type]
        and story.chosen_by != ("organiser" if story.period else "amendment")
        and story.guarantee == file.plan.guarantee
        and story.rankings_changed >= changed
        and story.rankings_entered >= entered
        and all(sent.sent_at or sent.changed_by for sent in story.rankings.values())
        and bool(story.publishings) == bool(story.first_edition),
        "Its story agrees with the rest, and its words with its facts.",
        "Its story does not agree with the rest, or its words with its facts.",
    )
