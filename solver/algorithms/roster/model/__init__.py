"""A period stated for a search: who could take what, the rules' constraints, and the objectives."""
