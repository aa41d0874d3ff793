"""Timetables, from their files to journeys and matrices. docs/architecture.md shows the way through the folders."""
