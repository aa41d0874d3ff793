"""The one source of every walk: where one can walk, how far that is, and how long it takes."""
