"""Signal sources. No driver has been run on hardware."""

from vantenna_instruments.dialects import SourceProfile
from vantenna_instruments.sources.generator import PROFILES, Generator

__all__ = ["SOURCES", "Generator", "SourceProfile", "make_source_profile"]

SOURCES = PROFILES.names
make_source_profile = PROFILES.make
