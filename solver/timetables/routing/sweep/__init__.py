"""The sweep, which finds the arrivals from many origins at once."""
