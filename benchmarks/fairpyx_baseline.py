"""Runs in fairpyx's own environment: ranks as JSON in; seconds and the total rank out."""

import json
import math
import sys
import time

import fairpyx


def main() -> None:
    ranks: dict[str, dict[str, int]] = json.load(sys.stdin)
    items = sorted({item for row in ranks.values() for item in row})
    worst = max(rank for row in ranks.values() for rank in row.values())
    started = time.perf_counter()
    instance = fairpyx.Instance(
        valuations={
            p: {i: worst + 1 - row.get(i, worst + 1) for i in items} for p, row in ranks.items()
        },
        agent_capacities=math.ceil(len(items) / len(ranks)),
        item_capacities=1,
        agent_conflicts={person: set(items) - set(row) for person, row in ranks.items()},
    )
    allocation = fairpyx.divide(fairpyx.algorithms.iterated_maximum_matching, instance=instance)
    seconds = time.perf_counter() - started
    print(seconds, sum(ranks[person][item] for person, held in allocation.items() for item in held))


if __name__ == "__main__":
    main()
