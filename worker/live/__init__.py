"""Live data in the service: which sources stand, their place in the store, and what a process has read of them."""
