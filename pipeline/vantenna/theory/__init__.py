"""The equations of Iizuka and King (1965), in SI units and radians. Time goes as e^{+jωt}."""
