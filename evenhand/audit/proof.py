"""The proof, in a record, that no fair allocation is better than its own."""

from __future__ import annotations

from typing import Any

from evenhand.audit.shape import ProofMember
from evenhand.solver.optimality import Potentials, Step, costs, proves_best
from evenhand.solver.places.capacity import crossing_quotas
from evenhand.solver.result import Result


def write_proof(result: Result) -> dict[str, Any] | None:
    potentials = result.potentials
    if potentials is None or (_may_be_rounded(result) and not holds(result, potentials)):
        return None
    return {
        "sizes": {name: [step.size for step in steps] for name, steps in potentials.items()},
        "potentials": {
            name: [str(step.potential) for step in steps] for name, steps in potentials.items()
        },
    }


def read_proof(proof: ProofMember) -> Potentials:
    return {
        name: [
            Step(size, int(potential))
            for size, potential in zip(proof.sizes[name], proof.potentials[name], strict=True)
        ]
        for name in proof.sizes | proof.potentials
    }


def holds(result: Result, potentials: Potentials) -> bool:
    return proves_best(result.shared, result.method, result.guarantee, result.owners, potentials)


def is_owed(result: Result) -> bool:
    """Whether one exact flow finds such a result, so that its record has to prove it best."""
    problem = result.problem
    return (
        result.method in ("preferred", "optimise")
        and result.certificate.fair
        and not (problem.is_roster or crossing_quotas(result.shared) or result.division.limited)
        and not _may_be_rounded(result)
    )


def _may_be_rounded(result: Result) -> bool:
    """Whether an objective has so many digits that a flow in 64 bits might have to drop some."""
    problem = result.shared
    matrix = costs(problem, result.method) if problem.items else None
    if result.method != "optimise" or matrix is None:
        return False
    nodes = (len(problem.people) + 1) * (len(problem.items) + 1) + 2
    return int(matrix.max()) - int(matrix.min()) > 2**61 // nodes**2
