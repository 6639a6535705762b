"""The command line as a process among pipes."""

import os
import subprocess
import sys
from subprocess import PIPE

import pytest

LAZYFEC = [sys.executable, "-m", "lazyfec"]


def through(line, data):
    result = subprocess.run(LAZYFEC + line.split(), input=data, capture_output=True, check=True)
    assert result.stderr.count(b"\n") == line.startswith("decode")
    return result.stdout


def test_decode_undoes_encode(rng):
    data = rng.bytes(50_000)
    assert through("decode - --code ccsds", through("encode - --code ccsds", data)) == data


def test_bits_leave_while_the_input_is_still_open():
    command = [*LAZYFEC, "decode", "-", "--code", "wifi"]
    with subprocess.Popen(command, stdin=PIPE, stdout=PIPE) as process:
        process.stdin.write(b"\x40" * 60_000)
        process.stdin.flush()
        assert process.stdout.read(100) == bytes(100)
        process.stdin.close()
        assert len(process.stdout.read()) == 60_000 // 16 - 100


@pytest.mark.parametrize("line", ["decode /dev/zero --code gsm", "codes"])
def test_a_closed_pipe_ends_quietly(line):
    reader, writer = os.pipe()
    os.close(reader)
    result = subprocess.run(LAZYFEC + line.split(), stdout=writer, stderr=PIPE, check=False)
    os.close(writer)
    assert (result.returncode, result.stderr) == (0, b"")
