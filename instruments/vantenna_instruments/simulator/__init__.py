"""A range on 127.0.0.1 that speaks the instruments' protocols over real sockets."""

from typing import Self

from vantenna_instruments.simulator import analysers, hp8753, meters, nanovna_v2, shells
from vantenna_instruments.simulator.bench import FAULTS, Bench, Faults, Field
from vantenna_instruments.simulator.generator import SignalGenerator
from vantenna_instruments.simulator.grbl import GrblController
from vantenna_instruments.simulator.positioners import Ets2090Controller, RotctldServer
from vantenna_instruments.simulator.prologix import PrologixAdapter
from vantenna_instruments.simulator.server import Device, Server

__all__ = ["FAULTS", "POSITIONERS", "RECEIVERS", "Bench", "Faults", "Field", "Simulator"]

RECEIVERS: dict[str, type[Device]] = {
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
    "nanovna": shells.NanoVnaShell,
    "tinysa": shells.TinySaShell,
    "nanovna-v2": nanovna_v2.NanoVnaV2Device,
    "litevna": nanovna_v2.LiteVnaDevice,
    "hp-8753": hp8753.Hp8753Device,
    "hp-8720": hp8753.Hp8720Device,
}
POSITIONERS: dict[str, type[Device]] = {
    "rotctld": RotctldServer,
    "grbl": GrblController,
    "ets-2090": Ets2090Controller,
}
#: On the bus of the simulated adapter.
GPIB_ADDRESSES = {"receiver": 16, "positioner": 8, "source": 19}


class Simulator:
    """A receiver and a positioner, by their drivers' names, on ports that the system picks.

    With `serial`, they stand in for serial lines, where a late reply outlives a reconnection.
    With `source` there is a generator too, and with `gpib` all can also be reached by an adapter.
    """

    def __init__(
        self,
        bench: Bench,
        receiver: str,
        positioner: str,
        *,
        serial: bool = False,
        source: bool = False,
        gpib: bool = False,
    ) -> None:
        self.bench = bench
        self.receiver_driver, self.positioner_driver = receiver, positioner
        self.receiver = Server(RECEIVERS[receiver](bench), serial=serial)
        self.positioner = Server(POSITIONERS[positioner](bench), serial=serial)
        self.source = Server(SignalGenerator(bench), serial=serial) if source else None
        self.servers = [one for one in (self.receiver, self.positioner, self.source) if one]
        bus = {GPIB_ADDRESSES[one.device.role]: one.device for one in self.servers}
        self.adapter = Server(PrologixAdapter(bench, bus), serial=serial) if gpib else None
        self.servers += [self.adapter] if self.adapter else []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.bench.closing.set()
        for server in self.servers:
            server.close()
