"""The search for a roster: one period of duties with dates, effort or rules.

`grid` says who could take what. `rules`, `wants` and `shares` restate the rules and the priorities
as a `program`, which `search` solves: a linear `relaxation` gives a start, and `exact` solves
improve it, a few people at a time. `period` runs all this for one period.
"""
