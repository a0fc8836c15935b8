"""A few of the scans that benchmarks/capture_faults.py runs a thousand of."""

import pytest

from tests.instruments.ordeal import survive


@pytest.mark.parametrize("seed", [0, 3, 4, 6])
def test_random_faults_and_kills(seed, out):
    tally = survive(seed, out)
    assert tally.kills or tally.faults
