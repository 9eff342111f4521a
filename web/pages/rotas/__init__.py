"""Rotas, as their organisers see them."""

from evenhand.web.pages.rotas import calendar, setup, starting
from evenhand.web.pages.rotas.blueprint import blueprint

__all__ = ["blueprint", "calendar", "setup", "starting"]
