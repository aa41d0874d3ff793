"""From files, frames and NetworkX to a graph."""
