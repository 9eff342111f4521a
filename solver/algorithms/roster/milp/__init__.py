"""An integer program whose rows have convex costs, in an order of priorities."""
