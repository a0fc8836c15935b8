"""Signal sources. No driver has been run on hardware."""

from vantenna_instruments.sources.generator import Generator
from vantenna_instruments.sources.profile import PROFILES

__all__ = ["SOURCES", "Generator", "make_source_profile"]

SOURCES = PROFILES.names
make_source_profile = PROFILES.make
