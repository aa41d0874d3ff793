"""A model to arrays, for some days and options: runs, calls, footpaths, patterns and events."""
