"""What carries over from one period to the next, and the arithmetic of the balances."""
