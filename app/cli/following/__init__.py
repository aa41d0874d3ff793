"""Polling a live feed for `apnp follow`. Nothing here may print a header, a path, a query or a password."""
