"""One GTFS feed as a timetable, with a module for each of its files."""
