"""A model to arrays, for some days and options: runs, calls, links, lines and events."""
