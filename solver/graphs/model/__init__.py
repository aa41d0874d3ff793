"""A graph as flat arrays, its edges in order, and the options for solving it."""
