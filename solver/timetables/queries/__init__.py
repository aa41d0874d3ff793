"""Journeys, boards, stations, routes, runs and alerts, each with the types of its answer."""
