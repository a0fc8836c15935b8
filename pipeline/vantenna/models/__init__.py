"""Parameters to currents, and currents to what a receiver reads."""
