"""Searches on a network. They see nothing else of a timetable."""
