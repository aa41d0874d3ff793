"""Graphs: their readers, their model, routing, the measures, and the queries."""
