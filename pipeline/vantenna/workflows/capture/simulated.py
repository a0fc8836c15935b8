"""The V-antenna on the simulated range, and the files that describe it and the range."""

import cmath
import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from vantenna.core.arrays import Complexes, Floats
from vantenna.core.errors import InputError, suggestion
from vantenna.core.units import format_frequency, parse_length, parse_quantity
from vantenna.models.effects.echo import with_echo
from vantenna.models.full_wave.solver import Solved, solve
from vantenna.models.radiation import Sight, Signal
from vantenna.models.wires import straight_v
from vantenna.workflows.capture.range_file import driver_name
from vantenna_instruments import simulator
from vantenna_instruments.simulator import Bench, Faults, Simulator
from vantenna_instruments.simulator.grbl import GrblController

#: What a fit should find, by the names of the result.
TRUTH = {"apex_angle_deg": 72.0, "boresight_deg": 4.0}
_FREQUENCY = 600e6
_WIRES = straight_v(1.0, 0.125, 0.5e-3, math.radians(TRUTH["apex_angle_deg"]), feed_gap=0.02)
_LOAD = 470.0

#: From the solver's amplitudes to S21, which peaks near −30 dB, and the noise added to it.
_PATH_LOSS, _PROBE_COUPLING, _NOISE_DB = 0.003, 0.03, -80.0
_TIMEOUT = 1.0
#: The feed: ohms that an ideal 9:1 transformer matches, and seconds along the cable and back.
_MATCHED, _ROUND_TRIP = 450.0, 10e-9
#: Hz: half to one and a half times the antenna's own frequency.
_S11_SWEEP = np.linspace(300e6, 900e6, 101)


@dataclass(frozen=True)
class Room:
    """Where the simulated antenna stands, in metres and radians."""

    distance: float = 8.0
    pivot: float = 0.4
    #: Relative to the direct path; None for no echo.
    echo_db: float | None = None
    echo_bearing: float = math.radians(60)
    #: How much further the echo travels.
    echo_path: float = 9.1

    def __post_init__(self) -> None:
        if not self.distance > 2 * (reach := _WIRES.length + abs(self.pivot)):
            raise InputError(f"--distance: with this pivot, give more than {2 * reach:g} m.")

    def s21(self, degrees: float, frequencies: Floats) -> Complexes:
        """To the other antenna, with the turntable at this angle."""
        psi = np.radians([degrees - TRUTH["boresight_deg"]])
        return _PATH_LOSS * np.array([_signal(self, hertz)(psi)[0] for hertz in frequencies])


def parse_room(distance: str, pivot: str, echo: str | None, bearing: str, path: str) -> Room:
    """From the flags of `vantenna simulate`."""
    level = None
    if echo is not None:
        with suppress(ValueError):
            level = float(echo.lower().replace("−", "-").removesuffix("db"))
        if level is None or not -200 < level <= 0:
            raise InputError(
                f"--echo: give its level below the direct path's, like -20dB, not '{echo}'."
            )
    return Room(
        math.inf if distance.strip().lower() == "far" else parse_length(distance, "--distance"),
        parse_length(pivot, "--pivot"),
        level,
        parse_quantity(bearing, "angle", "--echo-bearing"),
        parse_length(path, "--echo-path"),
    )


@lru_cache(maxsize=4096)
def _solved(frequency: float) -> Solved | None:
    """None where the solver's limits rule it out, so that the receiver reads its noise."""
    # One mesh for the whole of a usual sweep keeps it smooth.
    mesh = _FREQUENCY if frequency <= 1.5 * _FREQUENCY else frequency
    try:
        return solve(_WIRES, frequency, mesh)
    except InputError:
        return None


@lru_cache(maxsize=4096)
def _signal(room: Room, frequency: float) -> Signal:
    if (solved := _solved(frequency)) is None:
        return lambda psi: np.zeros(len(psi), dtype=complex)
    k = solved.wavenumber
    signal = solved.radiation(_LOAD, Sight(room.distance, room.pivot))
    if room.echo_db is not None:
        factor = 10 ** (room.echo_db / 20) * cmath.exp(-1j * k * room.echo_path)
        signal = with_echo(signal, factor, room.echo_bearing)
    delay = cmath.exp(-1j * k * room.distance) if math.isfinite(room.distance) else 1.0
    return lambda psi: delay * signal(psi)


def current_field(millimetres: float, frequencies: Floats) -> Complexes:
    """S21 to a current probe, this far from the apex."""
    z = np.array([millimetres / 1e3])
    along = [one.current(_LOAD, z)[0] if (one := _solved(hertz)) else 0j for hertz in frequencies]
    return _PROBE_COUPLING * np.array(along)


def reflection(frequencies: Floats) -> Complexes:
    """S11 at the analyser's end of the cable. Beyond the solver's limits, that of an open end."""
    s11 = np.ones(len(frequencies), dtype=complex)
    for at, hertz in enumerate(frequencies):
        if solved := _solved(hertz):
            impedance = solved.input_impedance(_LOAD)
            s11[at] = (impedance - _MATCHED) / (impedance + _MATCHED)
    return s11 * np.exp(-2j * np.pi * frequencies * _ROUND_TRIP)


def start_simulator(
    receiver: str,
    positioner: str,
    *,
    current: bool,
    room: Room | None = None,
    source: bool = False,
    s11: bool = False,
    speed: float = math.inf,
    seed: int = 0,
    faults: Mapping[str, float] | None = None,
) -> Simulator:
    """A running simulator, to be closed by a `with` block. `faults` gives each one's chance."""
    receiver, positioner = driver_name(receiver), driver_name(positioner)
    for flag, name, known in (
        ("--receiver", receiver, simulator.RECEIVERS),
        ("--positioner", positioner, simulator.POSITIONERS),
        *(("--fault", fault, simulator.FAULTS) for fault in faults or ()),
    ):
        if name not in known:
            raise InputError(f"{flag}: the simulator has no '{name}'. {suggestion(name, known)}")
    if current and positioner != "grbl":
        raise InputError("--current needs a slide, and only --positioner grbl drives one.")
    if s11 and (current or source):
        raise InputError("--s11 needs only a network analyser. Remove --current and --source.")
    for frequency in _S11_SWEEP if s11 else [_FREQUENCY]:
        _solved(frequency)  # the first solves are too slow to wait for in a reading
    bench = Bench(
        current_field if current else (room or Room()).s21,
        speed=speed,
        noise_db=_NOISE_DB,
        seed=seed,
        faults=Faults(faults, seed=seed, lateness=1.5 * _TIMEOUT),
        reflection=reflection,
        calibrated=s11,
    )
    running = Simulator(bench, receiver, positioner, source=source)
    if isinstance(board := running.positioner.device, GrblController):
        board.fit_homing_switch(travel=1200)
    return running


def range_text(running: Simulator, *, current: bool, room: Room | None = None) -> str:
    """A range file for a running simulator."""
    start, stop, step = ("20 mm", "1100 mm", "30 mm") if current else ("0 deg", "358 deg", "2 deg")
    low, high = ("0 mm", "1125 mm") if current else ("-180 deg", "450 deg")
    timeout = _timeout(running)
    room = room or Room()
    distance = f"{room.distance:g} m" if math.isfinite(room.distance) else "far"
    site = "" if current else f'[range]\ndistance = "{distance}"\npivot = "{room.pivot:g} m"\n\n'
    source = ""
    if running.source:
        source = (
            f'[source]\nresource = "{running.source.resource}"\ntimeout = "{timeout}"\n'
            'power = "0 dBm"\nsettle = "0 s"\n\n'
        )
    home = "home = true\n" * (running.positioner_driver == "grbl")
    return f"""\
# A simulated range. Its addresses last as long as the simulator runs.
frequency = "{format_frequency(_FREQUENCY)}"

{site}[receiver]
driver = "{running.receiver_driver}"
resource = "{running.receiver.resource}"
timeout = "{timeout}"

{source}[positioner]
driver = "{running.positioner_driver}"
resource = "{running.positioner.resource}"
timeout = "{timeout}"
min = "{low}"
max = "{high}"
{home}
[scan]
start = "{start}"
stop = "{stop}"
step = "{step}"
settle = "0 s"
"""


def s11_range_text(running: Simulator) -> str:
    """A range file for a sweep of S11 from a running simulator."""
    start, stop = map(format_frequency, _S11_SWEEP[[0, -1]])
    return f"""\
# A simulated analyser. Its address lasts as long as the simulator runs.
frequency = {{ start = "{start}", stop = "{stop}", points = {len(_S11_SWEEP)} }}

[receiver]
driver = "{running.receiver_driver}"
resource = "{running.receiver.resource}"
timeout = "{_timeout(running)}"
"""


def _timeout(running: Simulator) -> str:
    return f"{_TIMEOUT if running.bench.faults.chances else 5:g} s"


def experiment_text(pattern: str, current: str) -> str:
    """An experiment file for the simulated antenna, given the names of its captures."""
    return f"""\
# Simulated by vantenna demo: a full-wave solution, with receiver noise added.
frequency = "{format_frequency(_FREQUENCY)}"

[antenna]
arm_length = "{_WIRES.arm_length:g} m"
end_length = "{_WIRES.end_length * 1e3:g} mm"
wire_radius = "{_WIRES.radius * 1e3:g} mm"
load = "{_LOAD:g} ohm"

[[pattern]]
file = "{pattern}"

[[current]]
file = "{current}"
"""
