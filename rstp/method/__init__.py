"""What every method shares: the monitor of its limits, and the midpoint tree to fall back on."""
