"""Graphs, and the queries on them."""
