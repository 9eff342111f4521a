"""A perfect matching of slots to copies that is mended as its edges are deleted."""

from __future__ import annotations

UNMATCHED = -1


class Rematching:
    """`edges` has each slot's copies as keys. It must always contain a perfect matching."""

    def __init__(self, edges: list[dict[int, int]]) -> None:
        self._copies = edges
        # Dictionaries stand in for sets: their order does not depend on how copies are numbered.
        self._slots: list[dict[int, None]] = [{} for _ in edges]
        self._free: dict[int, None] = {}
        for slot, copies in enumerate(edges):
            for copy in copies:
                self._slots[copy][slot] = self._free[copy] = None
        self._copy_of = [UNMATCHED] * len(edges)
        self._slot_of = [UNMATCHED] * len(edges)

    def delete_matched_edge(self, slot: int) -> None:
        copy = self._copy_of[slot]
        del self._copies[slot][copy], self._slots[copy][slot]
        self._copy_of[slot] = self._slot_of[copy] = UNMATCHED
        self._free[copy] = None

    def augment(self, start: int) -> list[tuple[int, int, int]]:
        """Match a free slot. Returns each slot that moved, with its old copy and its new one."""
        came_from: dict[int, int] = {start: UNMATCHED}
        leads_to: dict[int, int] = {}
        slot, copy = self._meet(start, came_from, leads_to)
        copy_of, slot_of = self._copy_of, self._slot_of
        moves = [(slot, copy_of[slot], copy)]
        while (holder := slot_of[copy]) != UNMATCHED:
            moves.append((holder, copy, leads_to[holder]))
            copy = leads_to[holder]
        del self._free[copy]
        while (earlier := came_from[slot]) != UNMATCHED:
            moves.append((earlier, copy_of[earlier], copy_of[slot]))
            slot = earlier
        for slot, _, copy in moves:
            copy_of[slot], slot_of[copy] = copy, slot
        return moves

    def _meet(
        self, start: int, came_from: dict[int, int], leads_to: dict[int, int]
    ) -> tuple[int, int]:
        """Search from the slot and from the free copies at once: the edge where the two meet."""
        copy_of, slot_of = self._copy_of, self._slot_of
        forward, backward = [start], list(self._free)
        ahead = behind = 0
        while True:
            if len(forward) - ahead <= len(backward) - behind:
                slot, ahead = forward[ahead], ahead + 1
                for copy in self._copies[slot]:
                    holder = slot_of[copy]
                    if holder == UNMATCHED or holder in leads_to:
                        return slot, copy
                    if holder not in came_from:
                        came_from[holder] = slot
                        forward.append(holder)
            else:
                copy, behind = backward[behind], behind + 1
                for slot in self._slots[copy]:
                    if slot in came_from:
                        return slot, copy
                    if slot not in leads_to and copy_of[slot] != UNMATCHED:
                        leads_to[slot] = copy
                        backward.append(copy_of[slot])
