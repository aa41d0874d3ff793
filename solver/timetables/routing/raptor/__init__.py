"""RAPTOR, which finds the journeys from one origin."""
