"""Speed, always as a ratio to a baseline in the same run. docs/benchmarks.md has the results."""
