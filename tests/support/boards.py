"""What the board tests share: one firmware cache, and a serial line that misbehaves."""

import os
import select
import socket
import threading
import tty
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import pytest

import lazyfec
from lazyfec.boards._qemu import emulate, find_machine

ROOT = Path(__file__).resolve().parents[2]
CCSDS = lazyfec.Code.named("ccsds")
BOARDS = [
    *("microbit", "nrf51-32k", "mps2-an385", "mps2-an386", "mps2-an500"),
    *("mps2-an505", "mps3-an547", "netduinoplus2", "collie", "virt-rv32"),
]


@pytest.fixture(scope="module", autouse=True)
def shared_cache():
    """All workers and runs use one cache, which is not the user's."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LAZYFEC_CACHE", str(ROOT / "build/cache"))
        yield


def unharmed(data):
    return data


class Line:
    """Relays between a host and an emulated board, a packet at a time.

    `up` and `down` turn each packet into the bytes that reach the board and the host.
    """

    def __init__(self, name, listener):
        self.url = f"socket://127.0.0.1:{listener.getsockname()[1]}"
        self.up = self.down = unharmed
        self.wants_reset = self.cut = False
        self._machine, self._listener = find_machine(f"qemu:{name}"), listener
        self._machine.image()
        self._power = ExitStack()

    def _boot(self):
        self._power.close()
        emulator = self._power.enter_context(emulate(self._machine))
        address = ("127.0.0.1", int(emulator.url.rsplit(":", 1)[1]))
        board = self._power.enter_context(socket.create_connection(address))
        board.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return board

    def run(self):
        with self._power, suppress(ConnectionError), self._listener.accept()[0] as host:
            host.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            board, partial = self._boot(), {}
            while not self.cut:
                for source in select.select([host, board], [], [], 0.05)[0]:
                    if not (data := source.recv(4096)):
                        return
                    *packets, partial[source] = (partial.get(source, b"") + data).split(b"\0")
                    sink, harm = (board, self.up) if source is host else (host, self.down)
                    for packet in filter(None, packets):
                        sink.sendall(harm(b"\0" + packet + b"\0"))
                if self.wants_reset:
                    board, self.wants_reset = self._boot(), False


@contextmanager
def faulty_line(name):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(30)
        line = Line(name, listener)
        thread = threading.Thread(target=line.run, daemon=True)
        thread.start()
        try:
            yield line
        finally:
            line.cut = True
            thread.join()


@contextmanager
def null_modem():
    """The names of two ptys that are wired to each other."""
    (one, near), (other, far) = os.openpty(), os.openpty()
    unplugged = threading.Event()

    def relay():
        while not unplugged.is_set():
            for source in select.select([one, other], [], [], 0.05)[0]:
                os.write(other if source == one else one, os.read(source, 1024))

    tty.setraw(near)
    tty.setraw(far)
    thread = threading.Thread(target=relay, daemon=True)
    thread.start()
    try:
        yield os.ttyname(near), os.ttyname(far)
    finally:
        unplugged.set()
        thread.join()
        for descriptor in (one, near, other, far):
            os.close(descriptor)
