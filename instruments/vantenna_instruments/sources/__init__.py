"""Signal sources. No driver has been run on hardware."""

from vantenna_instruments.sources.generator import PROFILES, Generator, SourceProfile

__all__ = ["SOURCES", "Generator", "SourceProfile", "make_source_profile"]

SOURCES = PROFILES.names
make_source_profile = PROFILES.make
