"""Travellers between places: reading a table of them, and what a change costs them."""
