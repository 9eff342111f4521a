"""Time zones from the pinned `tzdata` package, so that two machines agree about every period.

`zoneinfo.ZoneInfo(name)` prefers the host's own data, which may be older or newer. The package's
data changes too, whenever a law does, so a record is checked by the offsets that it states.
"""

from __future__ import annotations

import io
import struct
from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime, timedelta
from functools import cache
from importlib.resources import files
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

_STATED: ContextVar[Mapping[str, ZoneInfo] | None] = ContextVar("stated zones", default=None)


class Offset(NamedTuple):
    """How far the clocks are ahead of UTC, from one instant until the next offset's."""

    since: datetime
    seconds: int


class _Pinned(ZoneInfo):
    def __reduce__(self) -> tuple[Callable[[str], ZoneInfo], tuple[str]]:
        """A zone that was read from a file cannot otherwise be copied or pickled."""
        return zone, (self.key,)


def time_zones() -> list[str]:
    """The name of every zone."""
    stated = _STATED.get()
    return sorted({*_installed_names(), *stated}) if stated else _installed_names()


def zone(name: str) -> ZoneInfo:
    return (_STATED.get() or {}).get(name) or _installed(name)


@contextmanager
def stated_zone(name: str, offsets: Sequence[Offset]) -> Iterator[None]:
    """Meanwhile, in this thread, the zone of this name has these offsets and no others."""
    token = _STATED.set({name: _Pinned.from_file(io.BytesIO(_tzif(offsets)), key=name)})
    try:
        yield
    finally:
        _STATED.reset(token)


def offsets_between(name: str, start: datetime, end: datetime) -> list[Offset]:
    """The zone's offset at `start`, and each change up to `end`."""
    local = zone(name)

    def at(second: int) -> int:
        return seconds_ahead(datetime.fromtimestamp(second, local))

    first, last, day = int(start.timestamp()), int(end.timestamp()), 86_400
    found = [(first, at(first))]
    for morning in range(first, last, day):
        seconds = range(morning, min(morning + day, last) + 1)
        if (after := at(seconds[-1])) != found[-1][1]:
            found.append((seconds[bisect_left(seconds, True, key=lambda s: at(s) == after)], after))
    return [Offset(datetime.fromtimestamp(second, UTC), offset) for second, offset in found]


def seconds_ahead(moment: datetime) -> int:
    return (moment.utcoffset() or timedelta()) // timedelta(seconds=1)


@cache
def _installed_names() -> list[str]:
    return sorted(set(files("tzdata").joinpath("zones").read_text().split()) - {"Factory"})


@cache
def _installed(name: str) -> ZoneInfo:
    if name not in _installed_names():
        raise ZoneInfoNotFoundError(name)
    with files("tzdata").joinpath(f"zoneinfo/{name}").open("rb") as data:
        return _Pinned.from_file(data, key=name)


def _tzif(offsets: Sequence[Offset]) -> bytes:
    """A zone's file (RFC 8536), so that skipped and repeated hours are treated as in any other."""
    kinds = list(dict.fromkeys(offset.seconds for offset in offsets))
    header = struct.Struct(">4sc15x6l")
    return b"".join(
        [
            header.pack(b"TZif", b"2", 0, 0, 0, 0, 0, 0),
            header.pack(b"TZif", b"2", 0, 0, 0, len(offsets), len(kinds), 1),
            *(struct.pack(">q", int(offset.since.timestamp())) for offset in offsets),
            bytes(kinds.index(offset.seconds) for offset in offsets),
            *(struct.pack(">lbb", seconds, 0, 0) for seconds in kinds),
            b"\0\n\n",
        ]
    )
