"""Scenarios: each kind of change checks itself, and makes one timetable of another. See docs/study-rules.md."""
