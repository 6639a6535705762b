"""`decode` on a live pipe, which pauses and is ended by a signal."""

import os
import queue
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from subprocess import PIPE
from types import SimpleNamespace

import numpy as np
import pytest

import lazyfec
from lazyfec._cli import run
from support import forms

LAZYFEC = [sys.executable, "-m", "lazyfec"]
PATIENCE = 20  # seconds, which only a failure takes


def symbols(data, code="ccsds", termination="truncated"):
    bits = np.unpackbits(np.frombuffer(data, np.uint8))
    sent = lazyfec.Code.named(code).encode(bits, termination=termination)
    return lazyfec.from_bits(sent, amplitude=40)


@pytest.fixture
def live(monkeypatch):
    """Runs `decode` in a thread, between a pipe and a queue of its output's bytes."""

    @contextmanager
    def start(options):
        reader, writer = os.pipe()
        output = queue.Queue()
        sink = SimpleNamespace(write=lambda data: [*map(output.put, data)], flush=lambda: None)
        with open(reader, "rb") as pipe, ThreadPoolExecutor() as pool, monkeypatch.context() as m:
            m.setattr("sys.stdin", SimpleNamespace(buffer=pipe))
            m.setattr("sys.stdout", SimpleNamespace(buffer=sink, isatty=lambda: False))
            status = pool.submit(run, f"decode - --idle 0.02 {options}".split())
            with open(writer, "wb", buffering=0) as feed:
                yield feed, lambda n: bytes(output.get(timeout=PATIENCE) for _ in range(n))
            assert status.result() == 0
        assert output.empty()

    return start


@pytest.mark.parametrize("code", ["ccsds", "wifi-3/4", "dvb-s-7/8", "is95-1/3"])
def test_a_pause_releases_whole_bytes_and_decoding_goes_on(live, rng, code):
    data = rng.bytes(210)
    soft = symbols(data, code)
    with live(f"--code {code}") as (feed, take):
        sent = taken = 0
        # Each pause is inside a byte, and some are inside a step or a pattern.
        for count in (5, 6, 77, 150):
            end = len(soft) * (8 * count + 5) // (8 * len(data)) + count % 2
            feed.write(soft[sent:end].tobytes())
            assert take(count - taken) == data[taken:count]
            sent, taken = end, count
        feed.write(soft[sent:].tobytes())
        assert take(len(data) - taken) == data[taken:]


def test_a_pause_keeps_the_lock(live, rng, capsys):
    data = rng.bytes(600)
    soft = symbols(data).reshape(-1, 2)[:, ::-1].tobytes()
    with live("--code ccsds --sync") as (feed, take):
        feed.write(soft[:8007])
        assert take(500) == data[:500]
        feed.write(soft[8007:8039])  # too few to lock on
        assert take(2) == data[500:502]
        feed.write(soft[8039:])
        assert take(98) == data[502:]
    assert capsys.readouterr().err.count("locked at") == 1


def test_a_pause_releases_no_tail(live):
    with live("--code is95 --termination zero") as (feed, take):
        feed.write(symbols(b"hello", "is95", "zero").tobytes())
        assert take(5) == b"hello"


FORMS = {
    "f32": lambda soft: (soft / 77).astype("<f4").tobytes(),
    "wav": lambda soft: forms.riff(soft.astype("<i2")),
    "WAV": lambda soft: forms.riff(soft.astype("<i2"), size=0xFFFFFFFF),
    "npy": forms.npy,
    "unpacked": lambda soft: (soft < 0).tobytes(),
    "text": lambda soft: "".join(f"{value}\n" for value in soft).encode(),
    "txt": lambda soft: "".join(f"{value} " for value in soft).encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_no_format_holds_a_burst_back(live, form):
    with live(f"--code ccsds --input-format {form}") as (feed, take):
        feed.write(FORMS[form](symbols(b"hello world!")))
        assert take(12) == b"hello world!"


def test_a_short_frame_is_not_held_back(live):
    with live("--code gsm --frame-bits 16") as (feed, take):
        feed.write(symbols(b"hi", "gsm", "zero").tobytes())
        assert take(2) == b"hi"


@pytest.mark.parametrize("seconds", ["0", "-1", "nan", "inf"])
def test_idle_needs_a_time(cli, seconds):
    assert "positive number of seconds" in cli(f"decode - --code gsm --idle {seconds}", status=2)


def interrupted(tmp_path, options, content, number=signal.SIGINT):
    """Signal a command whose pipe stays open, and give the output file and what was said."""
    kept = tmp_path / "kept"
    kept.write_bytes(b"precious")
    with subprocess.Popen(
        [*LAZYFEC, "decode", "-", "-o", kept, *options.split()],
        stdin=PIPE,
        stderr=PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert len(content) > 1 << 17  # more than a pipe holds, so the command is at work after it
        process.stdin.write(content)
        process.stdin.flush()
        process.send_signal(number)
        process.send_signal(number)  # as `timeout` does
        assert process.wait(PATIENCE) == 128 + number
        said = process.stderr.read().decode()
    assert list(tmp_path.iterdir()) == [kept]
    return kept.read_bytes(), said


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_keeps_all_that_was_sent(tmp_path, rng, number):
    data = rng.bytes(5000)
    content = FORMS["f32"](symbols(data)) + b"\0"  # and a part of a sample
    kept, said = interrupted(tmp_path, "--code ccsds --input-format f32", content, number)
    assert kept == data
    assert said.endswith("lazyfec: interrupted; kept 5000 bytes of output\n")


def test_a_signal_keeps_the_whole_frames(tmp_path):
    content = symbols(b"hello", "gsm", "zero").tobytes() * 2000 + b"\x40" * 9
    assert interrupted(tmp_path, "--code gsm --frame-bits 40", content)[0] == b"hello" * 2000


def test_a_signal_keeps_the_whole_cck_symbols(tmp_path, rng):
    data = rng.bytes(3000)
    chips = lazyfec.cck.modulate(np.unpackbits(np.frombuffer(data, np.uint8)))
    content = chips.tobytes() + chips[:3].tobytes()
    assert interrupted(tmp_path, "--code cck-11 --input-format cf32", content)[0] == data


def test_a_signal_before_any_bit_replaces_no_file(tmp_path):
    kept, said = interrupted(tmp_path, "--code gsm --skip 999999", b"\x40" * 200_000)
    assert kept == b"precious"
    assert said.endswith("no file was replaced\n")


def test_a_signal_ends_an_input_that_never_pauses():
    command = [*LAZYFEC, "decode", "/dev/zero", "--code", "gsm"]
    with subprocess.Popen(command, stdout=PIPE, stderr=PIPE) as process:
        process.stdout.read(1)
        process.terminate()
        process.communicate(timeout=PATIENCE)
    assert process.returncode == 143
