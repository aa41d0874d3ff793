"""Matrices of travel times, between stations or points, and their sums."""
