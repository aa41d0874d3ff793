"""Compiled parsing of a CSV that has nothing unusual in it."""
