"""Timetables, their live data, and the queries on them."""
