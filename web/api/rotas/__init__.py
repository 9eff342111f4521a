"""Rotas: their settings, periods, duties and ledger, and the ways in which duties change hands."""

from evenhand.web.api.rotas import calendar, days, ledger, periods, requests, settings, starters  # noqa: F401
from evenhand.web.api.rotas.models import blueprint

__all__ = ["blueprint"]
