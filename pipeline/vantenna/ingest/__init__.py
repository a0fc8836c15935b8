"""Files to measurements."""

from vantenna.core.reading import Reading
from vantenna.ingest.sources import read, read_each, read_reflection

__all__ = ["Reading", "read", "read_each", "read_reflection"]
