"""MOTIS's API, as a layer of parameters and serialisers over the queries on a timetable."""
