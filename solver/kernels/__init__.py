"""What compiled code shares: numba's set-up, bit sets, lookups, sorting and allocation."""
