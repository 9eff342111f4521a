"""What a result owes to tables that change with the law: a zone's offsets, a currency's decimals.

A file of format 3 states both. Earlier ones show them, in their duties' times and their amounts.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from typing import Any

from evenhand.audit.canonical import timestamp
from evenhand.solver.estate.money import Currency
from evenhand.solver.problem import Problem
from evenhand.solver.zones import (
    Offset,
    offsets_between,
    seconds_ahead,
    stated_zone,
    time_zones,
    zone,
)

_MARGIN = timedelta(days=40)
"""Duties around a period bear on those in it, so offsets are stated for this long either side."""


@dataclass(frozen=True)
class Conventions:
    zone: str | None = None
    offsets: tuple[Offset, ...] = ()
    """Empty if nothing in the file has a time."""
    currency: str | None = None
    decimals: int | None = None
    """None if no money is settled."""

    @classmethod
    def of_result(cls, problem: Problem, result: Mapping[str, Any]) -> Conventions:
        """Of a result that was made here and now."""
        name, moments = problem.schedule.timezone if problem.schedule else None, _moments(result)
        offsets = []
        if name and moments:
            offsets = offsets_between(name, moments[0] - _MARGIN, moments[-1] + _MARGIN)
        return cls(name, tuple(offsets), problem.currency, decimals_in(result))

    @classmethod
    def of_file(cls, data: Mapping[str, Any]) -> Conventions:
        """Of a record or a receipt, in any format. Raises `ValueError` if no zone is like that."""
        own = data.get("roster") or {}
        schedule = own.get("settings", data["problem"]).get("schedule") or {}
        name, result = schedule.get("timezone"), data.get("result") or {}
        if "offsets" in data:
            offsets = [
                Offset(datetime.fromisoformat(o["since"]), o["seconds"]) for o in data["offsets"]
            ]
            decimals = data["decimals"]
        else:
            offsets, decimals = _shown(name, _moments(own or result)), decimals_in(result)
        if any(earlier.since >= later.since for earlier, later in pairwise(offsets)):
            raise ValueError("its offsets are out of order")
        if any(offset.seconds % 900 for offset in offsets) or (offsets and not name):
            raise ValueError("its offsets are not those of a time zone")
        return cls(name, tuple(offsets), data["problem"].get("currency"), decimals)

    def members(self) -> dict[str, Any]:
        offsets = [{"since": timestamp(since), "seconds": ahead} for since, ahead in self.offsets]
        return {"offsets": offsets, "decimals": self.decimals}

    def in_force(self) -> AbstractContextManager[None]:
        if self.zone and (self.offsets or self.zone not in time_zones()):
            return stated_zone(
                self.zone, self.offsets or [Offset(datetime.fromtimestamp(0, UTC), 0)]
            )
        return nullcontext()

    def disagreements(self, data: Mapping[str, Any]) -> Iterator[str]:
        """What has to be taken on the signer's word, because this computer's tables differ."""
        name, moments = self.zone, _moments(data.get("roster") or data.get("result") or {})
        if name and (odd := [moment for moment in moments if not _agrees(name, moment)]):
            yield (
                f"that the clocks of {name} were to stand at UTC{odd[0]:%z} on {odd[0].date()}. "
                "This computer's time zone data differs, as it does after a change in the law. "
                "The file was checked by its own offsets."
            )
        if self.decimals not in (None, places := Currency(self.currency).places):
            yield (
                f"that {self.currency or 'its money'} had {self.decimals} decimals. This "
                f"computer's currency data gives {places}. The file was checked by its own."
            )


def decimals_in(result: Mapping[str, Any]) -> int | None:
    settlement = result.get("settlement")
    return len(settlement["total"].partition(".")[2]) if settlement else None


def _moments(stated: Mapping[str, Any]) -> list[datetime]:
    """In order, the starts and ends of a period and of its duties."""
    spans = [*stated.get("duties", ()), *filter(None, [stated.get("period")])]
    texts = {span[end] for span in spans for end in ("start", "end")} - {None}
    return sorted(map(datetime.fromisoformat, texts))


def _agrees(name: str, moment: datetime) -> bool:
    return name in time_zones() and moment.astimezone(zone(name)).utcoffset() == moment.utcoffset()


def _shown(name: str | None, moments: list[datetime]) -> list[Offset]:
    """Offsets that give these very times, unless the zone as it is known here does.

    When between two of them the clocks changed is not shown. The latest instant that fits is taken:
    a time in a skipped hour then still moves on, and no time falls in a repeated hour anew.
    """
    if not name or all(_agrees(name, moment) for moment in moments):
        return []
    offsets = [Offset(moments[0] - _MARGIN, seconds_ahead(moments[0]))]
    for before, moment in pairwise(moments):
        if change := seconds_ahead(moment) - seconds_ahead(before):
            since = moment + timedelta(seconds=min(change, 0))
            offsets.append(Offset(max(since, before + timedelta(seconds=1)), seconds_ahead(moment)))
    return offsets
