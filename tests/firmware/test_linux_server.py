"""The firmware as a Linux program: its lines, and the core that it keeps to."""

import os
import re
import socket
import struct
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

import lazyfec
from lazyfec._families.simulation import transmit_random
from lazyfec.boards import Board
from lazyfec.boards._packets import Packet
from support import library
from support.boards import CCSDS, ROOT, null_modem

CORES = sorted(os.sched_getaffinity(0))


@pytest.fixture(scope="module")
def program(shared_folder):
    with shared_folder("release-firmware") as folder:  # tests/release builds the same.
        if not (folder / "firmware.elf").exists():
            options = ["board=linux", f"build_dir={folder}", "CFLAGS=-O0"]
            subprocess.run([sys.executable, "-m", "SCons", "-s", *options], cwd=ROOT, check=True)
    return folder / "firmware.elf"


@contextmanager
def running(*command):
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def url_of(process):
    return process.stdout.readline().removeprefix("Listening on ").strip()


def assert_decodes(port):
    soft = transmit_random(CCSDS, (2, 500), 2, seed=4).soft
    with Board(port) as board:
        decoder = board.decoder(CCSDS, algorithm="viterbi")
        bits = decoder.decode(soft)
    library.assert_bits(bits, lazyfec.Decoder(CCSDS, algorithm="viterbi").decode(soft))
    assert decoder.report.unit in ("cycles", "tsc", "ns")
    assert decoder.report.count.min() > 0


def test_it_answers_on_a_pty(program):
    with null_modem() as (near, far), running(program, far):
        assert_decodes(near)


def test_it_serves_one_client_after_another_however_they_leave(program):
    hello = Packet(1, 1, 1, 0, 0, 7, b"").on_wire()
    with running(program, "--tcp", "0") as process:
        url = url_of(process)
        assert url.startswith("socket://127.0.0.1:")
        assert_decodes(url)
        for sent in (b"", hello[:9], hello * 200):
            for resets in (0, 1):
                with socket.create_connection(("127.0.0.1", int(url.split(":")[2]))) as client:
                    client.setsockopt(
                        socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", resets, 0)
                    )
                    client.sendall(sent)
        assert_decodes(url)


def test_it_probes_a_silent_client(program):
    """So that one which has lost its power cannot keep the others out."""
    with running(program, "--tcp", "0") as process:
        port = int(url_of(process).split(":")[2])
        # An established connection, whose keep-alive timer runs.
        probing = rf" 0100007F:{port:04X} \S+ 01 \S+ 02:"
        with socket.create_connection(("127.0.0.1", port)):
            deadline = time.monotonic() + 30
            while not re.search(probing, Path("/proc/net/tcp").read_text()):
                assert time.monotonic() < deadline
                time.sleep(0.01)


@pytest.mark.parametrize(
    ("options", "listed"), [([], "0100007F"), (["--address", "127.0.0.2"], "0200007F")]
)
def test_it_binds_to_loopback_or_the_address_given(program, options, listed):
    with running(program, "--tcp", "0", *options) as process:
        url = url_of(process)
        listening = f" {listed}:{int(url.split(':')[2]):04X} 00000000:0000 0A"
        assert listening in Path("/proc/net/tcp").read_text()
        assert_decodes(url)


@pytest.mark.parametrize(
    ("before", "after", "core"),
    [
        ([], [], CORES[-1]),
        ([], ["--core", str(CORES[0])], CORES[0]),
        (["taskset", "-c", str(CORES[0])], [], CORES[0]),
    ],
)
def test_it_keeps_to_one_core_and_bench_shows_which(program, bench, before, after, core):
    with running(*before, program, "--tcp", "0", *after) as process:
        line = f"--port {url_of(process)} --code gsm --algorithm lazy --frames 1"
        assert os.sched_getaffinity(process.pid) == {core}
        assert bench(f"{line} --json")[0]["conditions"].startswith(f"core {core},")
        assert f" core {core}," in " ".join(bench(line).split())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "no authentication"),
        ("--tcp 0 tty", "usage"),
        ("--address 127.0.0.1 tty", "usage"),
        ("--tcp 65536", "--tcp takes a number from 0 to 65535"),
        ("--tcp 0 --address here", "numeric IP address"),
        ("--tcp 0 --core 1023", "core 1023 is absent"),
        ("--tcp {taken}", "cannot listen on 127.0.0.1: Address already in use"),
        ("/absent", "cannot open the tty /absent"),
    ],
)
def test_bad_options_are_named(program, options, message):
    with socket.create_server(("127.0.0.1", 0)) as other:
        command = [program, *options.format(taken=other.getsockname()[1]).split()]
        done = subprocess.run(command, capture_output=True, text=True, timeout=30)
    assert done.returncode == 2
    assert message in done.stderr
