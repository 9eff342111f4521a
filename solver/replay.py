"""Whether a picking sequence gives an allocation, decided without the algorithms."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from evenhand.solver.problem import Owners, Problem


def replays(problem: Problem, owners: Owners, sequence: Sequence[str]) -> bool:
    """Whether everyone can pick their own bundle, always taking a best remaining item.

    A person picks their bundle best first, so the sequence fixes the rank taken at each turn. A
    copy must go before anyone passes it over for worse, and that deadline is all that matters in
    choosing among someone's tied copies.
    """
    bundles = problem.bundle_positions(owners)
    turns: list[list[int]] = [[] for _ in problem.people]
    for turn, name in enumerate(sequence):
        turns[problem.person_positions[name]].append(turn)
    if list(map(len, turns)) != list(map(len, bundles)):
        return False

    deadline = np.full(len(problem.items), len(sequence))
    for ranks, bundle, own_turns in zip(problem.ranks, bundles, turns, strict=True):
        first_worse = np.searchsorted(np.sort(ranks[bundle]), ranks, side="right")
        deadline = np.minimum(deadline, np.array([*own_turns, len(sequence)])[first_worse])
    return all(
        turn < deadline[item]
        for ranks, bundle, own_turns in zip(problem.ranks, bundles, turns, strict=True)
        for turn, item in zip(
            own_turns, sorted(bundle, key=lambda i: (ranks[i], deadline[i])), strict=True
        )
    )
