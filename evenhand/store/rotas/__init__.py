"""Rotas: their periods, duties and ledger."""
