"""result.json in and out, and the one safe way to write files."""

from vantenna.storage.document import to_json
from vantenna.storage.loading import load_results

__all__ = ["load_results", "to_json"]
