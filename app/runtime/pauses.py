"""How often a waiting request looks at the store."""


def pause_after(waited: float) -> float:
    """The seconds until the next look. An answer is late by a twentieth at most, and long waits cost little."""
    return min(max(0.002, waited / 20), 0.25)
