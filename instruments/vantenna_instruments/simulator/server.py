"""Serves one simulated instrument on 127.0.0.1, over real sockets."""

import socket
import socketserver
import threading
from abc import ABC, abstractmethod
from collections import deque
from contextlib import suppress

from vantenna_instruments.simulator.bench import Bench

HOST = "127.0.0.1"
_LONGEST_COMMAND = 4096


class Device(ABC):
    """The protocol of one instrument."""

    role = "receiver"
    #: The byte that ends a command, and the bytes that are commands by themselves.
    ending, immediate = b"\n", b""

    def __init__(self, bench: Bench) -> None:
        self.bench = bench

    def greeting(self) -> bytes:
        return b""

    @abstractmethod
    def answer(self, command: str) -> bytes:
        """Carry out one command, and return the reply, if there is one."""


class Server(socketserver.ThreadingTCPServer):
    """With `serial`, replies go to the newest connection, as they would down a serial line."""

    daemon_threads = True
    block_on_close = False

    def __init__(self, device: Device, port: int = 0, *, serial: bool = False) -> None:
        self.device, self.serial = device, serial
        #: The latest commands received, oldest first.
        self.log: deque[str] = deque(maxlen=100_000)
        self.lock = threading.Lock()
        self.clients: list[socket.socket] = []
        super().__init__((HOST, port), _Conversation)
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    @property
    def resource(self) -> str:
        port = self.server_address[1]
        return (
            f"ASRLsocket://{HOST}:{port}::INSTR"
            if self.serial
            else f"TCPIP::{HOST}::{port}::SOCKET"
        )

    def close(self) -> None:
        self.shutdown()
        self.server_close()
        for client in list(self.clients):
            with suppress(OSError):
                client.shutdown(socket.SHUT_RDWR)


class _Conversation(socketserver.BaseRequestHandler):
    server: Server

    def handle(self) -> None:
        device = self.server.device
        self.server.clients.append(self.request)
        try:
            self.request.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self.request.sendall(device.greeting())
            line = bytearray()
            while (data := self.request.recv(4096)) and len(line) < _LONGEST_COMMAND:
                for byte in data:
                    if byte in device.immediate:
                        self._serve(chr(byte))
                    elif byte in device.ending:
                        self._serve(line.decode("latin-1").strip())
                        line.clear()
                    else:
                        line.append(byte)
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
