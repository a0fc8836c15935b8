"""The shared nouns, units and errors."""
