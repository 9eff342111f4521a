"""What templates may call."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta

from flask import Flask, g
from markupsafe import Markup

from evenhand.solver import phrases
from evenhand.solver.plan import Task
from evenhand.solver.problem import REST, Tier
from evenhand.solver.recurrence import Span
from evenhand.solver.roster.duties import Duty
from evenhand.solver.roster.explanations import patterns
from evenhand.solver.roster.explanations import words as roster_words
from evenhand.solver.zones import time_zones
from evenhand.store.accounts.tables import Role
from evenhand.store.jobs.tables import Job
from evenhand.store.rotas.views.grid import holder, is_uncovered
from evenhand.web.pages import schedule_form
from evenhand.web.pages.editor import public_holidays, sentences
from evenhand.web.pages.editor.picks import Pick
from evenhand.web.pages.forms import form_key
from evenhand.web.pages.words import words

_PURPOSES = {
    Task.SOLVE: "Best fit",
    Task.OPTIMISE: "Cheapest",
    Task.LOTTERY: "Fair lottery",
    Task.CHECK: "Allocation made elsewhere",
}


def install(app: Flask) -> None:
    # Not trim_blocks: it eats the only space between a sentence that ends in a tag and the next.
    app.jinja_env.lstrip_blocks = True
    app.jinja_env.globals.update(may=may, fault_at=fault_at, form_key=form_key, words=words)
    app.jinja_env.globals.update(patterns=patterns, sentences=sentences, Pick=Pick)
    app.jinja_env.globals.update(holiday_regions=public_holidays.regions, zip=zip)
    app.jinja_env.globals.update(uncovered=is_uncovered, holder=holder)
    app.jinja_env.globals.update(time_zones=time_zones, custom_schedule=schedule_form.custom_row)
    app.jinja_env.globals.update(balance=roster_words.balance, effort=roster_words.effort)
    app.jinja_env.filters.update(day=day, timed=timed, named=roster_words.named)
    said = (phrases.chance, phrases.counted, phrases.listed, phrases.part, phrases.rule)
    for function in (*said, bundle, when, dates, purpose, ranking, long_number):
        app.add_template_filter(function)


def may(role: str) -> bool:
    return "member" in g and g.member.role.covers(Role(role))


def fault_at(name: str) -> str:
    return " ".join(fault.message for fault in g.get("faults", ()) if fault.place == name)


def bundle(items: Sequence[str]) -> str:
    """With no line break between an item and its count."""
    return phrases.bundle(items).replace(" × ", "\N{NO-BREAK SPACE}×\N{NO-BREAK SPACE}")


def when(moment: datetime) -> Markup:
    """In UTC, which a script turns into the reader's own time."""
    moment = moment.astimezone(UTC)
    text = f"{moment.day} {moment:%b %Y, %H:%M} UTC"
    return Markup('<time datetime="{}">{}</time>').format(
        moment.isoformat(timespec="seconds"), text
    )


def dates(span: Span) -> str:
    """`4–10 Jan 2027`, or the start alone for a period of a day or less."""
    first, last = span.first_day, span.last_day
    if first == last:
        return f"{first:%a} {first.day} {span.start:%b %Y, %H:%M}"
    month = "–" if first.replace(day=1) == last.replace(day=1) else f" {first:%b} – "
    return f"{first.day}{month}{last.day} {last:%b %Y}"


def day(when: date, today: date | None = None) -> str:
    """`Mon 4 Jan`, or `today` or `tomorrow` where it is known which day it is."""
    near = {today: "today", today + timedelta(1): "tomorrow"} if today else {}
    return near.get(when) or roster_words.day(when)


def timed(duty: Duty) -> str:
    """`Mon 4 Jan, 15:30–18:30`, or `Any time, 4–10 Jan`."""
    if not duty.dated:
        days = dates(Span(duty.start, duty.end))
        return "Any time, " + days.removesuffix(f" {duty.last_day.year}")
    return f"{day(duty.day)}, {roster_words.hours_of(duty) or 'any time'}"


def purpose(job: Job) -> str:
    if job.period_id:
        return "Amended period" if job.task is Task.CHECK else "Rota period"
    return {"even": "Least to pay", "amended": "Amended division"}.get(
        job.method, _PURPOSES[job.task]
    )


def ranking(tiers: Sequence[Tier], most: int = 8) -> str:
    """`Cook › Shop = Mow › everything else`."""
    said = [
        "everything else" if tier == REST else tier if isinstance(tier, str) else _tied(tier)
        for tier in tiers[:most]
    ]
    return " › ".join(said) + (" › …" if len(tiers) > most else "")


def _tied(names: Sequence[str]) -> str:
    return " = ".join(names[:4]) + (f" = {len(names) - 4:,} more" if len(names) > 4 else "")


def long_number(number: int) -> str:
    digits = str(number)
    return (
        f"{number:,}" if len(digits) < 19 else f"{digits[:8]}…{digits[-4:]} ({len(digits)} digits)"
    )
