"""How files are read, and the figures of merit of their patterns."""
