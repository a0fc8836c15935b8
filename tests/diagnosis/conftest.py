import pytest

from tests.diagnosis.helpers import Slip, effects
from tests.fitting.helpers import (
    spying,
)
from vantenna.diagnosis import explanation, stepwise
from vantenna.diagnosis.selection import select
from vantenna.models import registry


@pytest.fixture
def among(monkeypatch):
    """Select from these candidates alone. Gives the outcome, and the effects of each fit made."""

    def run(fit, *candidates, maxima=(), **options):
        def slips(problem, present):
            barred = {getattr(one, "excludes", None) for one in present}
            return [one for one in candidates if isinstance(one, Slip) and one.cause not in barred]

        monkeypatch.setattr(registry, "EFFECTS", [x for x in candidates if isinstance(x, type)])
        monkeypatch.setattr(stepwise, "slips", slips)
        with spying(stepwise, "maximise") as fits:
            monkeypatch.setattr(explanation, "maximise", fits)
            found = select([fit, *maxima], **options)
        return found, [effects(call.args[0]) for call in fits.call_args_list]

    return run
