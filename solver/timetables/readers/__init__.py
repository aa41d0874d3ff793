"""Bytes to a model: GTFS feeds and connection lists."""
