"""Arrivals to what users read: journeys, boards, pages and matrices."""
