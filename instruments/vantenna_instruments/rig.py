"""A range's instruments, connected and afterwards left safe and as they were found."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from vantenna_instruments.errors import SettingsError
from vantenna_instruments.instrument import Instrument, Warn
from vantenna_instruments.operator import Operator
from vantenna_instruments.positioners import make_positioner
from vantenna_instruments.receivers import make_receiver
from vantenna_instruments.settings import Range
from vantenna_instruments.sources import Generator


class Rig(ExitStack):
    """Making it checks the settings. The `with` block closes whatever was connected in it."""

    def __init__(self, range_: Range, warn: Warn, operator: Operator) -> None:
        super().__init__()
        self._warn = warn
        self.receiver = make_receiver(range_.receiver, warn)
        self.positioner = make_positioner(range_.positioner, range_.plan, warn, operator)
        driver, frequencies = range_.receiver.driver, range_.receiver.frequencies
        if range_.source and self.receiver.has_phase:
            raise SettingsError(
                f"[source]: the {driver} has a source of its own. Remove the table."
            )
        if range_.source:
            self.receiver.source = Generator(range_.source, frequencies[0], warn)
        elif len(frequencies) > 1 and not self.receiver.has_phase:
            raise SettingsError(
                f"frequency: by itself the {driver} driver measures at one frequency. "
                "Give one, add a [source], or sweep with a network analyser."
            )

    def connect_positioner(self) -> None:
        self._connect(self.positioner)

    def connect_receiver(self) -> None:
        """And then its source, which is so the first to be closed."""
        self._connect(self.receiver)
        if self.receiver.source:
            self._connect(self.receiver.source)

    def _connect(self, instrument: Instrument) -> None:
        self.callback(instrument.close)
        instrument.connect()

    @contextmanager
    def moving(self) -> Iterator[None]:
        """Whatever cuts the block short, the motor is stopped."""
        try:
            yield
        except BaseException:
            try:
                stopped = self.positioner.stop()
            except KeyboardInterrupt:  # a failure and Ctrl-C can come together
                stopped = self.positioner.stop()
            if not stopped:
                self._warn(
                    f"The {self.positioner.name} did not confirm the order to stop. "
                    "It may still be moving: stop it by hand."
                )
            raise
