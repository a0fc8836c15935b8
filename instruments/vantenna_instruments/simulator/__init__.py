"""A range on 127.0.0.1 that speaks the instruments' protocols over real sockets."""

from collections.abc import Callable
from typing import Self

from vantenna_instruments.simulator import analysers, meters, positioners
from vantenna_instruments.simulator.bench import FAULTS, Bench, Faults, Field
from vantenna_instruments.simulator.nanovna import NanoVnaShell
from vantenna_instruments.simulator.server import Device, Server

__all__ = ["FAULTS", "POSITIONERS", "RECEIVERS", "Bench", "Faults", "Field", "Simulator"]

RECEIVERS: dict[str, Callable[[Bench], Device]] = {
    "keysight-pna": analysers.Pna,
    "keysight-ena": analysers.Ena,
    "keysight-fieldfox": analysers.FieldFox,
    "copper-mountain": analysers.CopperMountain,
    "rs-znb": analysers.Znb,
    "spectrum-analyzer": meters.SpectrumAnalyser,
    "keysight-x-series": meters.XSeries,
    "rigol-dsa": meters.Rigol,
    "siglent-ssa": meters.Siglent,
    "keysight-power-meter": meters.PowerMeter,
    "rs-power-sensor": meters.PowerSensor,
    "nanovna": NanoVnaShell,
}
POSITIONERS: dict[str, Callable[[Bench], Device]] = {
    "rotctld": positioners.RotctldServer,
    "grbl": positioners.GrblController,
    "ets-2090": positioners.Ets2090Controller,
}


class Simulator:
    """A receiver and a positioner, by their drivers' names, on ports that the system picks.

    With `serial`, both stand in for serial lines, where a late reply outlives a reconnection.
    """

    def __init__(
        self, bench: Bench, receiver: str, positioner: str, *, serial: bool = False
    ) -> None:
        self.bench = bench
        self.receiver_driver, self.positioner_driver = receiver, positioner
        self.receiver = Server(RECEIVERS[receiver](bench), serial=serial)
        self.positioner = Server(POSITIONERS[positioner](bench), serial=serial)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.bench.closing.set()
        self.receiver.close()
        self.positioner.close()
