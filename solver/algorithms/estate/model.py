"""The network, the quotas and the settlement as one CP-SAT model.

A floating-point solver would not do: a millionth of a piano is more than a cent.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from evenhand.solver.algorithms.estate.purse import Purse
from evenhand.solver.algorithms.instance import Integers
from evenhand.solver.algorithms.network import Network
from evenhand.solver.problem import Quota


class MoneyModel:
    def __init__(self, network: Network, quotas: Sequence[Quota], purse: Purse) -> None:
        self.model = CpModel()
        self._purse, self._instance = purse, network.chains.instance
        self.people, self.items = np.nonzero(self._instance.allowed)
        self._capacities = network.arcs.upper
        self._flows = self._circulation(network)
        self._amounts = self._flows[len(network.arcs) :]
        self.amounts = [amount.index for amount in self._amounts]
        """The variables for the copies that each of `people` has of the item beside them."""
        for quota in quotas:
            self._keep_quota(quota)
        self.paid = LinearExpr.sum([self._payment(*own) for own in enumerate(self._appraisals())])

    def cost(self, pairs: Integers, arcs: Integers | None) -> LinearExpr:
        """As `Search.minimise` takes it, but measured so that it is never below zero."""
        given = _weighted(self._amounts, pairs[self.people, self.items])
        if arcs is None:
            return given
        least = int(np.minimum(arcs, 0) @ self._capacities)
        return given + _weighted(self._flows[: len(arcs)], arcs) - least

    def hint(self, values: Mapping[int, int]) -> None:
        """Suggest these values, by the index of their variables, in place of any others."""
        self.model.proto.clear_solution_hint()
        self.model.proto.solution_hint.vars.extend(list(values))
        self.model.proto.solution_hint.values.extend(list(values.values()))

    def _circulation(self, network: Network) -> list[IntVar]:
        arcs = network.with_pairs(self.people, self.items)
        copies = np.where(self._instance.distinct, 1, self._instance.counts)
        upper = [*network.arcs.upper.tolist(), *copies[self.items].tolist()]
        flows = [self._variable(*bounds) for bounds in zip(arcs.lower.tolist(), upper, strict=True)]
        through: list[list[LinearExpr]] = [[] for _ in range(network.chains.nodes)]
        for flow, tail, head in zip(flows, arcs.tail.tolist(), arcs.head.tolist(), strict=True):
            through[tail].append(-flow)
            through[head].append(flow)
        for terms in through:
            self.model.add(LinearExpr.sum(terms) == 0)
        return flows

    def _keep_quota(self, quota: Quota) -> None:
        holders, counted = self._instance.under(quota)
        most = self._instance.total if quota.max is None else quota.max
        for holder in holders:
            held = _weighted(self._amounts, holder[self.people] & counted[self.items])
            self.model.add_linear_constraint(held, quota.min or 0, most)

    def _appraisals(self) -> list[IntVar]:
        """The value of each person's items, rounded just as the settlement rounds it."""
        purse, size = self._purse, len(self._purse.due)
        rounded = [self._variable(-purse.reach, purse.reach) for _ in range(size)]
        self.model.add(LinearExpr.sum(rounded) == purse.in_items)
        # Largest remainders are those that, with ties broken by order, lie within one unit.
        unit = size * purse.scale
        least = self._variable(-unit, unit)
        for person, appraisal in enumerate(rounded):
            exact = _weighted(self._amounts, purse.values[self.items] * (self.people == person))
            if purse.scale == 1:
                self.model.add(appraisal == exact)
            else:
                remainder = size * (exact - purse.scale * appraisal) - person
                self.model.add_linear_constraint(remainder - least, 0, unit - 1)
        return rounded

    def _payment(self, person: int, appraisal: IntVar) -> IntVar:
        """What the person pays from their own pocket, or more, up to their limit."""
        purse, due = self._purse, int(self._purse.due[person])
        payment, excess = (
            self._variable(0, int(purse.limits[person])),
            purse.sign * (appraisal - due),
        )
        self.model.add(payment >= excess)
        # Round appraisals cannot meet a due of 1,234.33. This cut says so, which saves trying
        # every allocation: it joins the nearest excess below zero to the nearest above.
        step = math.gcd(*purse.values.tolist())
        if purse.scale == 1 and step > 1 and step * purse.reach < 2**60:
            nearest = -purse.sign * due % step
            self.model.add(step * payment >= nearest * (excess - nearest + step))
        return payment

    def _variable(self, least: int, most: int) -> IntVar:
        return self.model.new_int_var(least, most, "")


def _weighted(variables: Sequence[IntVar], weights: Integers) -> LinearExpr:
    used = np.flatnonzero(weights).tolist()
    return LinearExpr.weighted_sum([variables[n] for n in used], [int(weights[n]) for n in used])
