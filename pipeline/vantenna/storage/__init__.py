"""result.json in and out, and the one safe way to write files."""

from vantenna.storage.document import load_results, to_json

__all__ = ["load_results", "to_json"]
