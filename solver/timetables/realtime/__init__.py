"""Reading live data: GTFS-Realtime messages and plain updates."""
