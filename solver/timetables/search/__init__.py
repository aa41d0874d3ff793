"""A network to arrivals: RAPTOR for one origin, the sweep for many, windows, and the paper's reduction."""
