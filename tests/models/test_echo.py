"""Which echoes can be told from the direct wave."""

import pytest

from benchmarks.simulated import Truth
from vantenna.core.arm import Arm
from vantenna.core.range import Range
from vantenna.models.effects.echo import Echo
from vantenna.models.pattern import Turntable
from vantenna.models.seams import Currents
from vantenna.models.wires import straight_v

ECHO = Echo(Turntable(1, Range(), 1, 2.25))


@pytest.mark.parametrize(("bearing", "is_plausible"), [(10, False), (20, True), (180, True)])
def test_an_echo_within_half_a_lobe_of_the_direct_path_is_not_believed(bearing, is_plausible):
    assert ECHO.is_plausible(Truth().currents, {"echo_bearing_deg": bearing}) is is_plausible


@pytest.mark.parametrize(("bearing", "is_plausible"), [(125, True), (175, False)])
def test_nor_is_one_from_behind_a_dipole(bearing, is_plausible):
    dipole = Currents(straight_v(0.25, 0.0, 1e-3, 3.14), Arm(6.28, 0.25, 0.0, reflection=1))
    assert ECHO.is_plausible(dipole, {"echo_bearing_deg": bearing}) is is_plausible
