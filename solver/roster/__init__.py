"""Rotas and rosters: duties, dues, rules and their certificates. No search lives here."""
