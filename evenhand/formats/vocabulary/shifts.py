"""What a mark in a rota or on a sheet of leave stands for, and the names in one of its cells."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence, Set
from enum import Enum, auto
from functools import lru_cache

from evenhand.formats.names import fold
from evenhand.formats.vocabulary.dates import clock_in, hours_in
from evenhand.formats.vocabulary.opinions import IF_NEED_BE, YES, opinion
from evenhand.formats.vocabulary.words import is_only, mentions, plain


class Mark(Enum):
    SHIFT = auto()
    DAY_OFF = auto()
    LEAVE = auto()
    CLOSED = auto()
    """The duty did not take place."""
    NOBODY = auto()
    """It has no one's name: it is open, or everybody's."""


NOES = ("0", "n", "no", "false", "non", "nein", "nee", "não")
_LONGEST_CODE = 4
"""A longer word says for itself whether it is work."""
_SETS_OF_SHIFTS = ({"e", "l"}, {"m", "a"}, {"f", "s"}, {"m", "s"}, {"a", "b", "c"}, {"1", "2", "3"})
"""Early and late, morning and afternoon, Früh and Spät, matin and soir, or three crews."""
_WORDS = {
    Mark.DAY_OFF: r"(days? |week(ly)? |rostered day )?off( .*)?|rest( day)?|r ?d|rdo|d o|w o|nwd|"
    r"not working|repos|frei|libre|descanso|riposo|folga|vrij",
    Mark.LEAVE: r"(\w+ )?leave|sick( day)?|away|absent|a l|s l|pto|ooo|toil|vac(ation)?s?|hols?|"
    r"out of office|maternity|conges?|urlaub|krank|vacaciones|baja|ferias|verlof|ziek",
    Mark.CLOSED: r"closed|cancell?ed|(bank |public )?holidays?|b h|p h|break|skip(ped)?|half term|"
    r"no (service|meeting|session|class|school|game|match|duty)|ferme|ferie|vacances|ferien|"
    r"feiertag|cerrado|festivo|chiuso|feriado|vakantie|gesloten",
    Mark.NOBODY: r"|x|no|tb[acd]|open|vacant|unassigned|unfilled|nobody|no one|all|everyone|"
    r"totals?|"
    r"personne|tous|niemand|alle|nadie|todos|tutti|ninguem|iedereen",
    Mark.SHIFT: r"[denlmapt]( \d+)?|l[dn]|o ?c|mid|eve|twilight|long day",
}
_PATTERNS = {mark: re.compile(words) for mark, words in _WORDS.items()}
_PART_OF_A_DAY = re.compile(
    r"(am|pm|m|a|ma|mornings?|afternoons?|evenings?|both|either|any( ?time)?|(all|full|half) day|"
    r"matin|apres midi|vormittags?|nachmittags?|manana|tarde|and|only| )+"
)
_CALLED_OFF = re.compile(
    r"rejected|declined|denied|refused|cancell?ed|withdrawn|not approved|refuse|annule|abgelehnt|"
    r"storniert|rechazad[oa]|cancelad[oa]|rifiutat[oa]|afgewezen"
)
_PHONE = re.compile(r"\+?\(?\d(?:[ .()-]{0,2}\d){6,}")
_BESIDE_A_PHONE = re.compile(r"\b(tel|ph(one)?|mob(ile)?|cell|home|work|ext|x|or)\b", re.I)
_JOINER = re.compile(r" ?[,;&+/] ?| (?:and|et|und|y|e|en) ")


@lru_cache(maxsize=16_384)
def mark_of(text: str) -> Mark | None:
    """None for a name, and for a code that is not known."""
    words = plain(text)
    if found := next((mark for mark, p in _PATTERNS.items() if p.fullmatch(words)), None):
        return found
    if text in ("AL", "WO", "DO"):  # In small letters, Al is a name.
        return Mark.LEAVE if text == "AL" else Mark.DAY_OFF
    if opinion(text) == "unranked":
        return Mark.NOBODY
    return Mark.SHIFT if hours_in(text) or mentions(text, "work") else None


def is_nobody(text: str) -> bool:
    """Whether a cell of a rota gives no duty to anyone."""
    return mark_of(text) not in (None, Mark.SHIFT)


def is_shift(text: str) -> bool:
    return mark_of(text) is Mark.SHIFT


def is_code(text: str) -> bool:
    """A shift's letters, or somebody's initials. Bo and Li are names."""
    return len(text) == 1 or (len(text) == 2 and not (text.istitle() and text.isalpha()))


def is_no_name(text: str) -> bool:
    """A time, or words of work such as `Evening duty`. Cook and Day are also surnames."""
    return bool(clock_in(text) or hours_in(text)) or (" " in text and mentions(text, "on duty"))


def is_day_off(text: str) -> bool:
    return mark_of(text) in (Mark.DAY_OFF, Mark.LEAVE)


def may_be_off(code: str) -> bool:
    """The initial of rest, off, holiday, vacation, sick, weekend, Urlaub, krank, frei or congé.

    Or a whole day, which is how a rostering program writes leave.
    """
    return fold(code) in tuple("rohvswukfc") or code.startswith("00:00-23:59")


def is_plainly_work(code: str, days: Sequence[Set[str]], rested: bool) -> bool:
    """`days` has each day's folded codes. `rested` is whether something else marks a day off."""
    key, used = fold(code), set().union(*days)
    # A shift is staffed on most days, and leave or training is not.
    regular = 2 * sum(key in day for day in days) >= len(days)
    if any(key in crews and crews <= used for crews in _SETS_OF_SHIFTS):
        return rested or is_shift(code)
    if may_be_off(code):
        return False
    if key in ("l", "a"):  # Late or leave, and afternoon or absent.
        return regular
    if (
        is_shift(code)
        or len(code) > _LONGEST_CODE
        or (code.istitle() and code.isalpha() and code[1:])
    ):
        return True
    return rested and regular and not code.isdigit()


def only_tick(marks: Set[str]) -> str:
    """The folded mark, if a grid has only that, to say who is on."""
    ticks = {mark for mark in marks if mark == "x" or not (mark in NOES or is_nobody(mark))}
    tick = ticks.pop() if len(ticks) == 1 else ""
    return tick if tick in ("x", "1", "on") or opinion(tick) == YES else ""


def presence(text: str, against: bool) -> str:
    """The list of a scale for a mark, or `blank`. `against` is whether a yes may mean away."""
    mark, worth = mark_of(text), opinion(text)
    if mark is Mark.LEAVE or mentions(text, "leave"):
        return "away"
    if mark in (Mark.DAY_OFF, Mark.CLOSED) or worth == "cannot" or fold(text) in ("busy", "none"):
        return "cannot"
    if worth == "unranked":
        return "blank"
    if is_only(text, "presence") or is_only(text, "availability"):
        return "order"
    if isinstance(worth, int) and not against:
        return "order" if worth >= IF_NEED_BE else "cannot"
    return "unplaced"


def is_part_of_a_day(text: str) -> bool:
    """People say when they are free with the same words as a rota gives their shifts."""
    return bool(_PART_OF_A_DAY.fullmatch(plain(text))) or is_only(text, "availability")


def is_called_off(status: str) -> bool:
    return bool(_CALLED_OFF.fullmatch(plain(status)))


def is_refusal(heading: str, text: str) -> bool:
    """Under Status a reason may follow the word, and under "Approved?" a no is enough."""
    if plain(heading) in ("approved", "granted"):
        return fold(text) in NOES or is_called_off(text)
    return "status" in plain(heading).split() and bool(_CALLED_OFF.match(plain(text)))


def is_phone(text: str) -> bool:
    """One number to call, or several."""
    bare = _PHONE.sub("", text)
    return (
        bare != text
        and not re.search(r"[^\W\d]", _BESIDE_A_PHONE.sub("", bare))
        and not hours_in(text)
    )


@lru_cache(maxsize=16_384)
def split_people(text: str) -> tuple[str, ...]:
    """Those who shared a duty, without phone numbers or remarks such as `(swapped)`."""
    bare = re.sub(r" ?\([^()]*\)|[*?]", "", text)
    bare = bare if hours_in(bare) or is_phone(bare) else _PHONE.sub("", bare)
    return tuple(name for part in _JOINER.split(bare) if (name := part.strip(" -–:")))


def names_in(text: str) -> tuple[str, tuple[str, ...]]:
    """The duty, if the cell says as `Cook: Uma & Vic` does, and the people."""
    duty, _, names = text.partition(": ")
    return (duty, split_people(names)) if names and ": " not in names else ("", split_people(text))


def duties_in(text: str, alone: Collection[str], whole: Collection[str]) -> tuple[str, ...]:
    """`Wash and dry` is one duty, unless a part of it also stands `alone`."""
    parts = split_people(text)
    joined = parts[1:] and not any(fold(part) in alone for part in parts)
    return (text,) if joined or fold(text) in whole or is_nobody(text) else parts
