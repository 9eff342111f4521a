"""Made-up estates."""

from __future__ import annotations

import random
from typing import Any

_ROOMS = ("Attic", "Bedroom", "Garage", "Hall", "Kitchen", "Library", "Sitting room", "Study")


def estate(
    heirs: int, items: int, seed: int, ranked: int | None = None, heirloom: float = 0
) -> dict[str, Any]:
    """Log-normal values in pence, and rankings that half follow them.

    Each heir names `ranked` items, or all. The first item is the `heirloom` part of the whole.
    """
    rng = random.Random(seed)
    sizes = [rng.gauss(0, 1) for _ in range(items)]
    values = [round(80 * 4**size, 2) for size in sizes]
    if heirloom:
        sizes[0], values[0] = max(sizes), round(sum(values[1:]) * heirloom / (1 - heirloom), 2)
    names = [f"Lot {number + 1}" for number in range(items)]

    def ranking() -> list[str]:
        wishes = [size + rng.gauss(0, 1) for size in sizes]
        return [name for _, name in sorted(zip(wishes, names, strict=True), reverse=True)][:ranked]

    return {
        "title": "A made-up estate",
        "kind": "goods",
        "currency": "GBP",
        "items": [
            {"name": name, "value": value, "categories": [rng.choice(_ROOMS)]}
            for name, value in zip(names, values, strict=True)
        ],
        "people": [
            {"name": f"Heir {number + 1}", "share": rng.choice((1, 1, 2)), "ranking": ranking()}
            for number in range(heirs)
        ],
    }
