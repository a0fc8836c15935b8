"""Serves one simulated instrument on 127.0.0.1, over real sockets."""

import select
import socket
import socketserver
import threading
from abc import ABC, abstractmethod
from collections import deque
from contextlib import suppress

from vantenna_instruments.simulator.bench import Bench

HOST = "127.0.0.1"
NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)"
_LONGEST_COMMAND = 16384


class Device(ABC):
    """The protocol of one instrument."""

    role = "receiver"
    #: The byte that ends a command, and the bytes that are commands by themselves.
    ending, immediate = b"\n", b""
    boot = 0.0

    def __init__(self, bench: Bench) -> None:
        self.bench = bench

    def greeting(self) -> bytes:
        """What it says, once `boot` seconds have passed, when its port is opened."""
        return b""

    def take(self, received: bytearray) -> str | None:
        """Remove the first whole command from what has been received, and return it."""
        for at, byte in enumerate(received):
            if byte in self.immediate:
                return chr(received.pop(at))
            if byte in self.ending:
                line = received[:at].decode("latin-1").strip()
                del received[: at + 1]
                return line
        return None

    @abstractmethod
    def answer(self, command: str) -> bytes:
        """Carry out one command, and return the reply, if there is one."""


class Server(socketserver.ThreadingTCPServer):
    """With `serial`, replies go to the newest connection, as they would down a serial line."""

    daemon_threads = True
    block_on_close = False

    def __init__(self, device: Device, *, serial: bool = False) -> None:
        self.device, self.serial = device, serial
        #: The latest commands received, oldest first.
        self.log: deque[str] = deque(maxlen=100_000)
        self.lock = threading.Lock()
        self.clients: list[socket.socket] = []
        super().__init__((HOST, 0), _Handler)
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    @property
    def resource(self) -> str:
        form = "ASRLsocket://{}:{}::INSTR" if self.serial else "TCPIP::{}::{}::SOCKET"
        return form.format(*self.server_address)

    def close(self) -> None:
        self.shutdown()
        self.server_close()
        for client in list(self.clients):
            with suppress(OSError):
                client.shutdown(socket.SHUT_RDWR)


class _Handler(socketserver.BaseRequestHandler):
    server: Server

    def handle(self) -> None:
        device = self.server.device
        self.server.clients.append(self.request)
        try:
            self.request.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            with self.server.lock:
                greeting = device.greeting()
            # Input that comes while a board boots can hang it.
            hung = bool(device.boot and select.select([self.request], [], [], device.boot)[0])
            self.request.sendall(b"" if hung else greeting)
            received = bytearray()
            while (data := self.request.recv(4096)) and len(received) < _LONGEST_COMMAND:
                received += b"" if hung else data
                while (command := device.take(received)) is not None:
                    self._serve(command)
        except OSError:
            pass  # the client has gone, or a fault has dropped it
        finally:
            self.server.clients.remove(self.request)

    def _serve(self, command: str) -> None:
        server, device = self.server, self.server.device
        faults = device.bench.faults
        with server.lock:
            server.log.append(command)
            reply = device.answer(command)
            if not reply:
                return
            if faults.strikes("dropped-connection", device.role):
                self.request.sendall(reply[: len(reply) // 2])
                raise ConnectionAbortedError
            late = faults.strikes("late-reply", device.role)
            if server.serial:  # one line, so everything else queues behind a late reply
                device.bench.closing.wait(faults.lateness if late else 0)
                server.clients[-1].sendall(reply)
                return
        if late:
            device.bench.closing.wait(faults.lateness)
        self.request.sendall(reply)
