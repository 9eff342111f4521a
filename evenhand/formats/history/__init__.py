"""A rota that was kept elsewhere, taken over: its balances, its pattern and its future."""
