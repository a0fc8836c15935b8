"""VISA receivers, positioners, the scan loop and a simulated range."""
