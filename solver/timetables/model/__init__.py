"""What a timetable says: its tables, calendar, clocks and stations. Nothing here depends on a query."""
