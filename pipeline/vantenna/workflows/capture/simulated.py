"""The V-antenna on the simulated range, and the files that describe it and the range."""

import math
from collections.abc import Mapping

import numpy as np

from vantenna.core.arm import Arm
from vantenna.core.arrays import DB_PER_NEPER, Complexes, Floats
from vantenna.core.errors import InputError, suggestion
from vantenna.core.units import SPEED_OF_LIGHT, format_frequency
from vantenna.theory.current import arm_current, loaded
from vantenna.theory.field import v_field
from vantenna_instruments import simulator
from vantenna_instruments.simulator import Bench, Faults, Simulator

#: What a fit should find, by the names of the result.
TRUTH = {"apex_angle_deg": 72.0, "alpha_db_per_wavelength": 0.8, "zc_ohm": 650.0}
_REACTANCE, _BORESIGHT_DEG = -60.0, 4.0
_FREQUENCY, _ARM_LENGTH, _END_LENGTH, _LOAD = 600e6, 1.0, 0.125, 470.0

#: From the model's amplitudes to S21, which peaks near −30 dB, and the noise added to it.
_PATH_LOSS, _PROBE_COUPLING, _NOISE_DB = 0.003, 0.03, -80.0
_TIMEOUT = 1.0


def _arm(frequency: float) -> Arm:
    wavelength = SPEED_OF_LIGHT / frequency
    attenuation = TRUTH["alpha_db_per_wavelength"] / DB_PER_NEPER / wavelength
    arm = Arm(2 * math.pi / wavelength, _ARM_LENGTH, _END_LENGTH, attenuation)
    return loaded(arm, complex(TRUTH["zc_ohm"], _REACTANCE), _LOAD)


def pattern_field(degrees: float, frequencies: Floats) -> Complexes:
    """S21 to a distant probe, with the turntable at this angle."""
    apex, psi = math.radians(TRUTH["apex_angle_deg"]), [math.radians(degrees - _BORESIGHT_DEG)]
    return _PATH_LOSS * np.array([v_field(_arm(hertz), apex, psi)[0] for hertz in frequencies])


def current_field(millimetres: float, frequencies: Floats) -> Complexes:
    """S21 to a current probe, this far from the apex."""
    z = [millimetres / 1e3]
    return _PROBE_COUPLING * np.array([arm_current(_arm(hertz), z)[0] for hertz in frequencies])


def start_simulator(
    receiver: str,
    positioner: str,
    *,
    current: bool,
    speed: float = math.inf,
    seed: int = 0,
    faults: Mapping[str, float] | None = None,
) -> Simulator:
    """A running simulator, to be closed by a `with` block. `faults` gives each one's chance."""
    for flag, name, known in (
        ("--receiver", receiver, simulator.RECEIVERS),
        ("--positioner", positioner, simulator.POSITIONERS),
        *(("--fault", fault, simulator.FAULTS) for fault in faults or ()),
    ):
        if name not in known:
            raise InputError(f"{flag}: the simulator has no '{name}'. {suggestion(name, known)}")
    if current and positioner != "grbl":
        raise InputError("--current needs a slide, and only --positioner grbl drives one.")
    bench = Bench(
        current_field if current else pattern_field,
        speed=speed,
        noise_db=_NOISE_DB,
        seed=seed,
        faults=Faults(faults, seed=seed, lateness=1.5 * _TIMEOUT),
    )
    return Simulator(bench, receiver, positioner)


def range_text(running: Simulator, *, current: bool) -> str:
    """A range file for a running simulator."""
    start, stop, step = ("20 mm", "1100 mm", "30 mm") if current else ("0 deg", "358 deg", "2 deg")
    low, high = ("0 mm", "1125 mm") if current else ("-180 deg", "450 deg")
    timeout = f"{_TIMEOUT if running.bench.faults.chances else 5:g} s"
    return f"""\
# A simulated range. Its addresses last as long as the simulator runs.
frequency = "{format_frequency(_FREQUENCY)}"

[receiver]
driver = "{running.receiver_driver}"
resource = "{running.receiver.resource}"
timeout = "{timeout}"

[positioner]
driver = "{running.positioner_driver}"
resource = "{running.positioner.resource}"
timeout = "{timeout}"
min = "{low}"
max = "{high}"

[scan]
start = "{start}"
stop = "{stop}"
step = "{step}"
settle = "0 s"
"""


def experiment_text(pattern: str, current: str) -> str:
    """An experiment file for the simulated antenna, given the names of its captures."""
    return f"""\
# Simulated by vantenna demo: the model's own antenna, with receiver noise added.
frequency = "{format_frequency(_FREQUENCY)}"

[antenna]
arm_length = "{_ARM_LENGTH:g} m"
end_length = "{_END_LENGTH * 1e3:g} mm"
wire_radius = "0.5 mm"
load = "{_LOAD:g} ohm"

[[pattern]]
file = "{pattern}"

[[current]]
file = "{current}"
"""
