from evenhand.solver.estate.settlement import Settlement

__all__ = ["Settlement"]
