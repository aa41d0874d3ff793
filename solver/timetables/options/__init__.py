"""The options of each kind of request on a timetable. docs/timetables.md defines them.

None stands for the default, which depends on the timetable. `answers/resolving.py` fills those in.
"""
