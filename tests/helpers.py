"""Comparing documents whose numbers were computed twice, and so may differ in their last bits."""

import pytest


def nearly(document, rel=1e-9, abs=1e-9):
    """The same nest of dicts and lists, with each float equal to any that is near enough."""
    if isinstance(document, dict):
        return {key: nearly(one, rel, abs) for key, one in document.items()}
    if isinstance(document, list | tuple):
        return type(document)(nearly(one, rel, abs) for one in document)
    return pytest.approx(document, rel, abs) if isinstance(document, float) else document
