"""Time zones from the pinned `tzdata` package, so that two machines agree about every period.

`zoneinfo.ZoneInfo(name)` prefers the host's own data, which may be older or newer.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from importlib.resources import files
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError


class _Pinned(ZoneInfo):
    def __reduce__(self) -> tuple[Callable[[str], ZoneInfo], tuple[str]]:
        """A zone that was read from a file cannot otherwise be copied or pickled."""
        return zone, (self.key,)


@cache
def time_zones() -> list[str]:
    """The name of every zone."""
    return sorted(set(files("tzdata").joinpath("zones").read_text().split()) - {"Factory"})


@cache
def zone(name: str) -> ZoneInfo:
    if name not in time_zones():
        raise ZoneInfoNotFoundError(name)
    with files("tzdata").joinpath(f"zoneinfo/{name}").open("rb") as data:
        return _Pinned.from_file(data, key=name)
