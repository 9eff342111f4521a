"""What records and receipts have in common: a job, a plan and a story."""

from __future__ import annotations

from collections.abc import Iterator

from evenhand.audit.report import Check
from evenhand.audit.shape import Signed
from evenhand.audit.story import Story, count_edits
from evenhand.audit.wording import words_of
from evenhand.solver.plan import AMENDED, CARRY_OVER, METHODS, Task

_SINCE_FORMAT = {"even": 2, AMENDED: 3, "none": 3}
_UNASKED = {Task.SOLVE: (CARRY_OVER,), Task.CHECK: (AMENDED,)}
"""Methods that nobody can ask for by name."""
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
    yield Check.of(
        plan.method in (*METHODS[task], *_UNASKED.get(task, ()))
        and all(file.version >= _SINCE_FORMAT.get(n, 1) for n in (plan.method, plan.guarantee))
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
    version = getattr(file, "record_version", file.version)
    amended = story.period or file.plan.method == AMENDED
    return Check.of(
        agrees
        and (version > 2 or story == story.worded(words_of(version)))
        and story.chosen_by in _CHOOSERS[file.plan.type]
        and story.chosen_by != ("organiser" if amended else "amendment")
        and story.guarantee == file.plan.guarantee
        and story.rankings_changed >= changed
        and story.rankings_entered >= entered
        and story.limits_changed >= len(story.limits)
        and story.compared <= story.runs_before
        and all(sent.sent_at or sent.changed_by for sent in story.rankings.values())
        and bool(story.publishings) == bool(story.first_edition),
        "Its story agrees with the rest.",
        "Its story does not agree with itself, or with the rest.",
    )
