"""Rotas, as their organisers and their teams see them."""

from evenhand.web.pages.rotas import (
    balances,
    calendar,
    decisions,
    periods,
    setup,
    sharing,
    starting,
)
from evenhand.web.pages.rotas.blueprint import blueprint

__all__ = [
    "balances",
    "blueprint",
    "calendar",
    "decisions",
    "periods",
    "setup",
    "sharing",
    "starting",
]
