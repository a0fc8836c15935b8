import os
import socket
import sys
import threading
import time
from contextlib import suppress

import pytest

from vantenna_instruments import Connection, link
from vantenna_instruments.errors import Glitch, Silence
from vantenna_instruments.replies import read_values


def test_endless_trickle_does_not_postpone_the_timeout():
    with socket.create_server(("127.0.0.1", 0)) as server:

        def babble():
            with server.accept()[0] as client, suppress(OSError):
                while client.send(b"1"):
                    time.sleep(0.0005)

        threading.Thread(target=babble, daemon=True).start()
        resource = f"TCPIP::127.0.0.1::{server.getsockname()[1]}::SOCKET"
        connection = link.Link(Connection(resource))
        connection.open()
        with pytest.raises(Silence, match=r"no reply to 'READ.' in 0.1 s"):
            connection.query("READ?", timeout=0.1)
        connection.close()


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_serial_port_that_is_there_and_then_gone():
    ours, port = os.openpty()
    connection = link.Link(
        Connection(f"ASRL{os.ttyname(port)}::INSTR"), link.Framing(baud_rate=115200)
    )
    connection.open()
    connection.write("$I")
    assert os.read(ours, 3) == b"$I\n"
    os.write(ours, b"\r\nok\r\n")
    assert connection.read_line() == "ok"
    os.close(ours)
    os.close(port)
    with pytest.raises(Glitch, match="connection failed"):
        connection.query("$I")
    connection.close()


class MessageBus:
    """Stands in for GPIB, USBTMC or VXI-11, where a message ends with a signal and not a byte."""

    def __init__(self, replies):
        self.replies, self.waiting = replies, [b"-99.0\n"]

    def open_resource(self, name, open_timeout):
        return self

    def clear(self):
        self.waiting.clear()

    def write_raw(self, command):
        assert not self.waiting, "-410, query interrupted"
        self.waiting.append(self.replies[command])

    def read_raw(self):
        return self.waiting.pop()


def test_message_bus_is_cleared_and_read_to_the_end(monkeypatch):
    bus = MessageBus({b"DATA?\n": b"#14\n\x01\n\x02\n", b"*OPC?\n": b"1"})
    monkeypatch.setattr(link.pyvisa, "ResourceManager", {"@ivi": bus}.get)
    connection = link.Link(Connection("analyser", visa_library="@ivi"))
    connection.open()
    connection.write("DATA?")
    assert read_values(connection) == b"\n\x01\n\x02"
    assert connection.query("*OPC?") == "1"
