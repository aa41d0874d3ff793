"""Jobs, and their results."""
