"""A rota as it is shown: the grid, balances, downloads and feeds, and the team's link to them."""
