"""Rotas: their settings, periods, duties and ledger, and the ways in which duties change hands."""
