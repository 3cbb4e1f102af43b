"""Units of length."""

METRES = {"mm": 0.001, "cm": 0.01, "m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344}
METRES["US ft"] = 1200 / 3937


def conversion(given: str, wanted: str) -> float:
    """What a length in one unit is multiplied by, to give it in another."""
    return float(f"{METRES[given] / METRES[wanted]:.15g}")
