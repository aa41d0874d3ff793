"""Parser processes, which read an upload and store it, away from the event loop."""
