"""Names as people type them: tidied, matched loosely, and with suggestions for near misses."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from evenhand.formats.faults import Invalid, quoted

MAX_NAME_LENGTH = 300

_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
_UNSTORABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_APOSTROPHES = str.maketrans("‘’“”", "''\"\"")
_COMPARISONS_FOR_SUGGESTIONS = 100_000


def tidy(text: str) -> str:
    """Text with composed accents, single spaces and nothing invisible."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


@lru_cache(maxsize=16_384)
def fold(text: str) -> str:
    """What all spellings of one name have in common."""
    plain = unicodedata.normalize("NFKC", tidy(text)).casefold().translate(_APOSTROPHES)
    return plain.removesuffix(".") or plain


def read_text(value: object, longest: int = MAX_NAME_LENGTH) -> str:
    if isinstance(value, int) and not isinstance(value, bool) and abs(value) < 10**30:
        return str(value)
    if not isinstance(value, str):
        raise Invalid(f"Expected text, not {quoted(value)}.")
    text = tidy(value)
    if _UNSTORABLE.search(text):
        raise Invalid(f"{quoted(text)} holds a control character.")
    if len(text) > longest:
        raise Invalid(f"{quoted(text)} passes the limit of {longest:,} characters.")
    # The very same string, if it can be, since a look-up by it then compares no characters.
    return value if type(value) is str and text == value else text


def read_name(value: object) -> str:
    if value is None or not (name := read_text(value)):
        raise Invalid("A name is needed here.")
    return name


class Names:
    """The known names of one sort of thing."""

    def __init__(self, sort: str, names: Iterable[str] = (), case: str | None = "match") -> None:
        self.exact: dict[str, str] = {}
        self._sort, self._case = sort, case
        self._folded: dict[str, list[str]] = {}
        self._patience = _COMPARISONS_FOR_SUGGESTIONS
        for name in dict.fromkeys(names):
            self.declare(name)

    def declare(self, value: object) -> str:
        name = read_name(value)
        alike = self._folded.setdefault(fold(name), [])
        if name in self.exact or (alike and self._case == "ignore"):
            raise Invalid(f"The {self._sort} {quoted(name)} is listed twice.")
        self.exact[name] = name
        alike.append(name)
        if len(alike) > 1 and self._case is None:
            raise Invalid(
                f"{quoted(name)} and {quoted(alike[0])} differ only in case, so one needs another "
                "name. Pass --case match if they really are two."
            )
        return name

    def knows(self, text: str) -> bool:
        return fold(text) in self._folded

    def resolve(self, value: object) -> str:
        name = read_name(value)
        matches = [name] if name in self.exact else self._folded.get(fold(name), [])
        if len(matches) > 1:
            raise Invalid(f"{quoted(name)} could be {' or '.join(map(quoted, matches))}.")
        if not matches:
            raise Invalid(f"Unknown {self._sort} {quoted(name)}.{self._suggestion(name)}")
        return matches[0]

    def _suggestion(self, name: str) -> str:
        self._patience -= len(self._folded)
        if self._patience < 0:
            return ""
        nearest = difflib.get_close_matches(fold(name), self._folded, n=1, cutoff=0.01)
        return f" The nearest is {quoted(self._folded[nearest[0]][0])}." if nearest else ""
