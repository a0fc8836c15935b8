"""Range effects that nobody states: each is tried, and kept if the data clearly show it."""
