"""Each fault ends in a retry that succeeds or in a clear message."""

import os
import shutil
import signal
import subprocess
import sys
import time
import zlib
from pathlib import Path

import numpy as np
import pytest

from lazyfec._families.simulation import transmit_random
from lazyfec.boards import Board, BoardError
from lazyfec.boards._packets import Packet, Receiver, Result
from lazyfec.boards._qemu import find_machine
from support import library
from support.boards import CCSDS, faulty_line, shared_cache, unharmed  # noqa: F401

SENT = transmit_random(CCSDS, (2, 600), 7, seed=1)
DECODE, PUSH = (1, 2), (1, 3)


@pytest.fixture
def line():
    with faulty_line("mps2-an386") as opened:
        yield opened


def parsed(wire):
    (packet,) = Receiver().feed(wire)
    return packet


def resetting(line, message, times=1):
    """Cuts the power as a message arrives."""
    struck = set()

    def harm(wire):
        packet = parsed(wire)
        if (packet.family, packet.kind) == message and len(struck) < times:
            line.wants_reset = packet.session not in struck
            struck.add(packet.session)
        return wire

    return harm


def test_a_packet_is_as_the_protocol_says():
    plain = bytes([1, 2, 3, 0, 1, 0, 4, 5, 6, 7, 8, 9, 10])
    crc = zlib.crc32(plain).to_bytes(4, "little")
    wire = bytes([0, 4, 1, 2, 3, 2, 1, 12, *plain[6:], *crc, 0])
    assert Packet(1, 2, 3, 4, 5, 0x09080706, b"\x0a").on_wire() == wire
    for length in range(235, 520):
        packet = Packet(1, 2, 3, 4, 5, 6, b"\0" + b"\x07" * length)
        assert parsed(packet.on_wire()) == packet


@pytest.mark.parametrize("fault", ["lost", "doubled", "flipped", "repeated"])
def test_damaged_bytes_change_neither_bits_nor_counts(line, rng, fault):
    damaged = []

    def harm(wire):
        if rng.random() > 0.15:
            return wire
        damaged.append(wire)
        at = rng.integers(len(wire))
        byte = wire[at : at + 1]
        flipped = bytes([wire[at] ^ 1 << rng.integers(8)])
        middle = {"lost": b"", "doubled": 2 * byte, "flipped": flipped}
        return 2 * wire if fault == "repeated" else wire[:at] + middle[fault] + wire[at + 1 :]

    def run(board):
        decoder = board.decoder(CCSDS, algorithm="lazy")
        library.assert_bits(decoder.decode(SENT.soft), SENT.bits)
        stream = board.stream_decoder(CCSDS, algorithm="lazy")
        bits = library.drain(stream, SENT.soft[0], [500], termination="zero")
        library.assert_bits(bits, SENT.bits[0])
        return decoder.report.count

    with Board(line.url) as board:
        clean = run(board)
        line.up = line.down = harm
        # A timer's count can differ by a tick of 40 ns at each end.
        np.testing.assert_allclose(run(board), clean, rtol=0, atol=80)
    assert len(damaged) >= 3


def test_a_timer_is_never_given_as_cycles(line):
    with Board(line.url) as board:
        assert (board.description.counter, board.description.unit) == ("timer", "ns")
        # In this emulator an instruction lasts 128 ns.
        assert board._session.time_loop(5000)[0] == pytest.approx(128 * 10_001, abs=80)


@pytest.mark.parametrize(
    ("harm", "message"),
    [
        (lambda wire: b"", "did not answer"),
        (lambda wire: b"login: " * 9, "no valid reply"),
        (lambda wire: parsed(wire)._replace(version=9).on_wire(), "version 9, .* version 1"),
    ],
    ids=["silent", "babbling", "newer"],
)
def test_a_board_that_is_of_no_use(line, harm, message):
    line.down = harm
    with pytest.raises(BoardError, match=message):
        Board(line.url, timeout=0.5 if "answer" in message else 2)


def test_a_board_refuses_a_host_of_another_version(line, monkeypatch):
    monkeypatch.setattr("lazyfec.boards._link.VERSION", 2)
    with pytest.raises(BoardError, match=r"version 1, .* version 2"):
        Board(line.url)


def test_a_port_that_echoes_is_no_board():
    with pytest.raises(BoardError, match="no valid reply"):
        Board("loop://", timeout=0.2)


def test_a_board_that_dies_in_a_call(line):
    def harm(wire):
        if parsed(wire).result == Result.RUNNING:
            line.down = lambda wire: b""
        return wire

    with Board(line.url, timeout=1.5) as board:
        line.down = harm
        with pytest.raises(BoardError, match="began a call"):
            board.decoder(CCSDS).decode(SENT.soft[0, :100])


def test_a_long_call_is_not_taken_for_silence(line):
    sent = transmit_random(CCSDS, (1, 4000), 7, seed=2)

    def slow(wire):
        packet = parsed(wire)
        if (packet.family, packet.kind - 0x80) == DECODE and packet.result == Result.OK:
            line.down = unharmed
            time.sleep(2.5)
        return wire

    with Board(line.url, timeout=1.5) as board:
        line.down = slow
        library.assert_bits(board.decoder(CCSDS).decode(sent.soft), sent.bits)
    assert line.down is unharmed


def test_frames_survive_a_reset_but_not_endless_ones(line):
    with Board(line.url) as board:
        decoder = board.decoder(CCSDS)
        line.up = resetting(line, DECODE, times=2)
        library.assert_bits(decoder.decode(SENT.soft), SENT.bits)
        line.up = resetting(line, DECODE, times=99)
        with pytest.raises(BoardError, match="reset 3 times"):
            decoder.decode(SENT.soft)


def test_a_stream_does_not_go_on_after_a_reset(line):
    with Board(line.url) as board:
        stream = board.stream_decoder(CCSDS)
        stream.push(SENT.soft[0, :600])
        line.up = resetting(line, PUSH)
        with pytest.raises(BoardError, match=r"stream is lost.* was reset"):
            stream.push(SENT.soft[0, 600:])
        with pytest.raises(BoardError, match="stream is lost"):
            stream.flush()
        stream.reset()
        library.assert_bits(library.drain(stream, SENT.soft[0], termination="zero"), SENT.bits[0])


def test_a_port_that_vanishes(line):
    with Board(line.url) as board:
        line.cut = True
        with pytest.raises(BoardError, match="lost the connection"):
            board.decoder(CCSDS).decode(SENT.soft)


def test_a_port_that_is_absent(tmp_path):
    for name in (tmp_path / "ttyACM0", "nonsense://port"):
        with pytest.raises(BoardError, match=f"cannot open the port {name}"):
            Board(name)


@pytest.mark.parametrize(
    ("board", "present", "message"),
    [
        ("microbit", "arm-none-eabi-gcc", "install qemu-system-arm"),
        ("microbit", "qemu-system-arm", "gcc-arm-none-eabi"),
        ("virt-rv32", "qemu-system-arm", "no qemu-system-riscv32.*install qemu-system-misc"),
        ("virt-rv32", "qemu-system-riscv32", "gcc-riscv64-unknown-elf picolibc-riscv64"),
    ],
)
def test_a_missing_tool_is_named(board, present, message, tmp_path, monkeypatch):
    (tmp_path / present).symlink_to(shutil.which(present))
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("LAZYFEC_CACHE", str(tmp_path))
    with pytest.raises(BoardError, match=message):
        Board(f"qemu:{board}")


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "SCons", None)
    monkeypatch.setenv("LAZYFEC_CACHE", str(tmp_path))
    with pytest.raises(BoardError, match=r"pip install 'lazyfec\[boards\]'"):
        Board("qemu:microbit")


def test_an_emulator_that_will_not_start_is_quoted(monkeypatch):
    unknown = find_machine("qemu:microbit")._replace(qemu_name="nonesuch")
    monkeypatch.setattr("lazyfec.boards._board.find_machine", lambda name: unknown)
    with pytest.raises(BoardError, match=r"ended early: .*machine"):
        Board("qemu:microbit")


def children(pid):
    return [int(child) for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


HOLD_A_BOARD = """
import signal, sys
from lazyfec.boards import Board
signal.signal(signal.SIGINT, signal.default_int_handler)
with Board("qemu:microbit"):
    print(flush=True)
    sys.stdin.read()
"""


@pytest.mark.parametrize("number", [None, signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_qemu_ends_with_its_parent(number):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    command = [sys.executable, "-c", HOLD_A_BOARD]
    with subprocess.Popen(command, start_new_session=True, **pipes) as parent:
        assert parent.stdout.readline(), parent.stderr.read()
        (guard,) = children(parent.pid)
        (qemu,) = children(guard)
        assert "qemu-system-arm" in Path(f"/proc/{qemu}/cmdline").read_text()
        if number:
            os.killpg(parent.pid, number)
    deadline = time.monotonic() + 20
    while is_running(qemu) or is_running(guard):
        assert time.monotonic() < deadline
        time.sleep(0.02)
