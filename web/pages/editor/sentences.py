"""What each part of a problem comes to, in words."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from datetime import date

from evenhand.formats.amounts import read_effort
from evenhand.formats.faults import Faults
from evenhand.formats.fields import Fields
from evenhand.formats.names import read_name
from evenhand.formats.roster.days import first_and_last, read_days, read_places, read_whens
from evenhand.formats.roster.rules import RuleReader
from evenhand.formats.roster.steering import SteeringReader
from evenhand.solver.dates import WEEKENDS, Days, DaysFor, Pin, Tally, When, Wish
from evenhand.solver.errors import BadInput
from evenhand.solver.phrases import amount, counted, listed
from evenhand.solver.problem import EffortUnit, Item, Person, Places
from evenhand.solver.roster.duties import effort_of
from evenhand.solver.roster.explanations.patterns import Pattern
from evenhand.solver.roster.wishes import DayWish
from evenhand.web.pages.editor.days import length
from evenhand.web.pages.editor.form import ProblemForm
from evenhand.web.pages.editor.picks import Pick
from evenhand.web.pages.editor.rows import Row


def days_phrase(days: Days) -> str:
    first, last = days.first_day, days.last_day
    if days.dates is not None:
        said = [f"on {listed([_day(day) for day in days.dates], 4)}" if days.dates else "never"]
    elif days.rrule:
        pattern = Pattern.of(days.rrule)
        said = [pattern.phrase() if pattern else "by a rule that came from a file"]
    else:
        said = [] if first and last else ["every day"]
    if first and last:
        said.append(f"on {_day(first)}" if first == last else f"from {_day(first)} to {_day(last)}")
    elif bound := first or last:
        said.append(f"{'from' if first else 'until'} {_day(bound)}")
    if days.excepted:
        said.append(f"but not on {listed([_day(day) for day in days.excepted], 4)}")
    return " ".join(said)


def item_sentence(item: Item, unit: EffortUnit | None) -> str:
    """`Every second Sunday at 10:00 for 2 h, 2 people. Counts as 90 points.`"""
    said = [_when(when, item.places(when)) for when in item.when]
    said = said or [f"at any time, {'once' if item.count == 1 else f'{item.count} times'} a period"]
    if item.group:
        said.append(f"only for {item.group}")
    if item.effort is not None:
        said.append(f"counts as {amount(effort_of(item), unit or EffortUnit.MINUTES)}")
    if item.to:
        said.append(f"in turn: {', '.join(item.to)}" if item.to[1:] else f"always {item.to[0]}")
    return _sentences(said)


def person_sentence(person: Person) -> str:
    """Whatever sets them apart, but for their share and their ranking."""
    stated = (
        ("joins on", person.first_day and _day(person.first_day)),
        ("last day", person.last_day and _day(person.last_day)),
        ("in", person.groups and listed(person.groups)),
        ("cannot take", person.cannot and listed(person.cannot, 4)),
        *(("not free", unavailable_phrase(days)) for days in person.unavailable),
        *(("away", days_phrase(days)) for days in person.away),
    )
    said = [f"{lead} {what}" for lead, what in stated if what]
    return _sentences(said + [wish_phrase(wish) for wish in person.wishes])


def unavailable_phrase(days: Days) -> str:
    """`for Night every Monday`."""
    narrowed = f"for {_either(days.what)} " if isinstance(days, DaysFor) else ""
    return narrowed + days_phrase(days)


def wish_phrase(wish: Wish) -> str:
    """`would like no duty on 13 Mar 2027`, `would like Early every Monday (weight 2)`."""
    what = _either(wish.what) or ("a duty" if wish.want else "duty")
    weight = f" (weight {wish.weight})" if wish.weight != 1 else ""
    return f"would like {'' if wish.want else 'no '}{what} {days_phrase(wish.days)}{weight}"


def day_wish_phrase(wish: DayWish) -> str:
    """`to be off`, `for no Night`, `for Early`."""
    if not wish.what:
        return "to be on" if wish.want else "to be off"
    return f"{'for' if wish.want else 'for no'} {_either(wish.what)}"


def tally_sentence(tally: Tally) -> str:
    """`Night duties on 25 Dec 2027 are shared out evenly too.`"""
    what = "Weekend duties" if tally == WEEKENDS else f"{listed(tally.what)} duties".strip()
    days = f" {days_phrase(tally.on)}" if tally.on and tally != WEEKENDS else ""
    return _sentences([f"{what}{days} are shared out evenly too"])


def pin_sentence(pin: Pin) -> str:
    duty = f"{pin.item} on {_day(pin.day)}" + (f" at {pin.at:%H:%M}" if pin.at else "")
    holder = pin.person or (pin.outsider and f"{pin.outsider}, an outsider,")
    said = f"{holder} has {duty}." if holder else f"One place at {duty} is kept open."
    return said + (f" Reason: {pin.reason}" if pin.reason else "")


def row_sentence(form: ProblemForm, table: str, row: Row) -> str:
    """For a row that is still being typed."""
    faults, known = Faults(), form.choices.known
    with suppress(BadInput):
        entry = form.entry(table, row, faults)
        steering = SteeringReader(known(Pick.PEOPLE), known(Pick.ITEM), known(Pick.WHAT), faults)
        fields = Fields(entry, "", tuple(entry), faults) if isinstance(entry, dict) else None
        if table == "items" and fields:
            unit = next((u for u in EffortUnit if u == form.top.text("effort_unit")), None)
            said = item_sentence(_item(fields), unit)
        elif table == "people" and fields:
            share = row.text("share") not in ("", "1") and f"Share of {row.text('share')}. "
            said = (share or "") + person_sentence(_person(fields, steering))
        elif table == "even":
            tallies = steering.tallies(Fields({table: [entry]}, "", (table,), faults))
            said = "".join(map(tally_sentence, tallies))
        elif table == "pins":
            said = pin_sentence(steering.pin("", entry))
        else:
            rule = RuleReader(
                known(Pick.PEOPLE), known(Pick.GROUP), known(Pick.WHO), known(Pick.WHAT), faults
            ).rule("", entry)
            said = rule.sentence() if rule else ""
        faults.raise_any()
        return said
    return "Not complete yet."


def _item(fields: Fields) -> Item:
    least, count, most = read_places(fields)
    return Item(
        name="",
        count=1 if count is None else count,
        least=least,
        most=most,
        group=fields.get("for", read_name, None),
        effort=fields.get("effort", read_effort, None),
        when=read_whens(fields),
        to=fields.each("to", read_name),
    )


def _person(fields: Fields, steering: SteeringReader) -> Person:
    first, last = first_and_last(fields)
    return Person(
        name="",
        cannot=fields.each("cannot", read_name),
        groups=fields.each("groups", read_name),
        away=tuple(read_days(*entry, fields.faults) for entry in fields.entries("away")),
        unavailable=tuple(steering.unavailable(*entry) for entry in fields.entries("unavailable")),
        wishes=tuple(steering.wish(*entry) for entry in fields.entries("wishes")),
        first_day=first,
        last_day=last,
    )


def _when(when: When, places: Places) -> str:
    said = days_phrase(when.days)
    said += f" at {when.at:%H:%M}" if when.at else ""
    said += f" for {length(when.minutes)}" if when.minutes else ""
    least, count, most = places.least, places.count, places.most
    bounds = [f"{least} filled first"] * bool(least) + [f"up to {most}"] * (most > count)
    if count != 1 or bounds:
        said += f", {counted(count, 'person', 'people')}"
    return said + (f" ({', '.join(bounds)})" if bounds else "")


def _either(names: Sequence[str]) -> str:
    return " or ".join(names)


def _day(day: date) -> str:
    return f"{day.day} {day:%b %Y}"


def _sentences(parts: list[str]) -> str:
    return " ".join(f"{part[0].upper()}{part[1:]}." for part in parts)
