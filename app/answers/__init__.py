"""Turning jobs and cached matrices into what the routes send."""
