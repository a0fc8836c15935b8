"""A V over ground: level or sloping, with end sections or with its resistors to ground rods."""
