"""S11 over a sweep: the antenna as a two-port, and the unknown feed in front of it."""
