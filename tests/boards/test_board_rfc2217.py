"""A board behind a terminal server, which is pyserial's own on loopback."""

import select
import socket
import threading
from contextlib import ExitStack, contextmanager, suppress
from types import SimpleNamespace

import pytest
import serial
from serial import rfc2217

from lazyfec.boards import Board, BoardError
from lazyfec.boards._qemu import emulate, find_machine
from support.boards import CCSDS, shared_cache  # noqa: F401
from support.channels import random_bits


def relay(listener, board):
    with suppress(OSError), listener.accept()[0] as host, serial.serial_for_url("loop://") as uart:
        telnet = rfc2217.PortManager(uart, SimpleNamespace(write=host.sendall))
        while True:
            source = select.select([host, board], [], [])[0][0]
            if not (data := source.recv(4096)):
                return
            if source is host:
                board.sendall(b"".join(telnet.filter(data)))
            else:
                host.sendall(b"".join(telnet.escape(data)))


@contextmanager
def terminal_server():
    with ExitStack() as stack:
        emulator = stack.enter_context(emulate(find_machine("qemu:mps2-an386")))
        address = ("127.0.0.1", int(emulator.url.rsplit(":", 1)[1]))
        board = stack.enter_context(socket.create_connection(address))
        listener = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        listener.settimeout(30)
        thread = threading.Thread(target=relay, args=(listener, board), daemon=True)
        thread.start()
        stack.callback(thread.join)
        yield f"rfc2217://127.0.0.1:{listener.getsockname()[1]}", board


def test_a_board_decodes_over_rfc_2217_until_the_server_goes(rng):
    bits = random_bits(rng, 400)
    soft = 1 - 2 * CCSDS.encode(bits).astype("int8")  # -1 is Telnet's escape byte
    with terminal_server() as (url, line), Board(url) as board:
        decoder = board.decoder(CCSDS, algorithm="viterbi")
        assert decoder.decode(soft).tolist() == bits.tolist()
        line.shutdown(socket.SHUT_RDWR)
        with pytest.raises(BoardError, match="lost the connection"):
            decoder.decode(soft)
