"""Rotas, as their organisers see them."""

from evenhand.web.pages.rotas.calendar import blueprint

__all__ = ["blueprint"]
