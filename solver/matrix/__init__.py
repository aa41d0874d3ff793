"""Matrices of any kind: their tasks, blocks, sums, comparisons and exports."""
