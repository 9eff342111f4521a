"""The paper's allocation graph, kept as the reference for the chain network.

Vishwa Prakash H.V. and Prajakta Nimbhorkar, "Weighted Proportional Allocations of Indivisible
Goods and Chores: Insights via Matchings", arXiv:2312.15479, sections 3 and A.
"""

from __future__ import annotations

import networkx as nx
import numpy as np

from evenhand.solver.algorithms.instance import Holdings, Instance
from evenhand.solver.algorithms.search import Infeasible
from evenhand.solver.problem import Kind


def allocation_graph(instance: Instance) -> nx.Graph:
    """Copies are the nodes from 0, with an `item`. Slots follow, each with a `person`.

    A tied item stands wherever in its tier suits the person's slots best.
    """
    total, whole = instance.total, instance.whole
    items = np.arange(len(instance.items)).repeat(instance.counts)
    graph = nx.Graph()
    graph.add_nodes_from((copy, {"item": item}) for copy, item in enumerate(items.tolist()))
    for person, weight in enumerate(instance.weights):
        depths, sizes = instance.depths(person)
        if instance.kind is Kind.CHORES:
            place, slots = sizes[depths[items]], weight * total // whole + 1
            reaches = [place >= -(-earlier * whole // weight) for earlier in range(slots)]
        else:
            place, slots = np.append(0, sizes)[depths[items]] + 1, -(-weight * total // whole) - 1
            reaches = [place <= slot * whole // weight + 1 for slot in range(1, slots + 1)]
        for reach in reaches:
            graph.add_node(slot := len(graph), person=person)
            copies = np.flatnonzero(reach & instance.allowed[person, items]).tolist()
            graph.add_edges_from((slot, copy) for copy in copies)
    return graph


def hopcroft_karp(instance: Instance) -> Holdings:
    """A `prop1` allocation, from a matching that covers every chore or every slot for goods.

    Raises `Infeasible` if barred items leave no such matching.
    """
    graph, copies = allocation_graph(instance), range(instance.total)
    partner = nx.bipartite.hopcroft_karp_matching(graph, top_nodes=copies)
    covered = copies if instance.kind is Kind.CHORES else range(instance.total, len(graph))
    if not all(node in partner for node in covered) or not instance.allowed.any(axis=0).all():
        raise Infeasible

    items = np.array([graph.nodes[copy]["item"] for copy in copies])
    people = np.array([graph.nodes[partner[c]]["person"] if c in partner else -1 for c in copies])
    # The goods left over go, one at a time, to whoever is furthest below their due.
    held = np.bincount(people[people >= 0], minlength=len(instance.people)).tolist()
    for copy in np.flatnonzero(people < 0):
        people[copy] = min(
            np.flatnonzero(instance.allowed[:, items[copy]]),
            key=lambda p: held[p] * instance.whole - instance.weights[p] * instance.total,
        )
        held[people[copy]] += 1
    return Holdings(people, items, np.ones_like(items))
