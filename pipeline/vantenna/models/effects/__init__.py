"""What a range does to a signal. Each effect is tried, and kept if the data show it."""
