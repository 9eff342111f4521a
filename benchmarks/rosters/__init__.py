"""Tim Curtois and Rong Qu's shift scheduling benchmark, against CP-SAT and Timefold."""
