"""The search for a roster: one period of duties with dates, effort or rules.

`model` states the period as a `milp`, which `searches` solves. `optimise` reads the same model,
and solves it by column generation. `period` chooses between them, and `clashes` explains a
shortfall.
"""
