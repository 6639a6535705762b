"""What a program that embeds the server meets, with a counter whose every reading is known."""

import json
import re
import socket
import subprocess
import time
from contextlib import ExitStack, contextmanager

import numpy as np
import pytest

import lazyfec
from lazyfec._cli import run
from lazyfec.boards import Board, BoardError, _board, _link
from support.boards import ROOT

GSM = lazyfec.Code.named("gsm")
BITS = np.random.default_rng(1).integers(0, 2, 64, dtype=np.uint8)
SOFT = lazyfec.from_bits(GSM.encode(BITS))


@pytest.fixture(scope="module")
def program(shared_folder):
    """It is built with no flag that the server could rely on, and no optimisation."""
    with shared_folder("embedder") as path:
        if not path.exists():
            sources = ["tests/firmware/embedder.c", *ROOT.glob("server/*.c")]
            flags = ["-Wall", "-Wextra", "-Werror", "-Icsrc/include", "-Iserver/include"]
            flags += ["-fsanitize=undefined", "-fno-sanitize-recover=all"]
            command = ["cc", *flags, *sources, "build/host/liblazyfec.a", "-o", path]
            subprocess.run(command, cwd=ROOT, check=True, timeout=120)
    return path


@contextmanager
def serving(program, options):
    """Gives an open port, at whose other end the program runs."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = _link.open_port(f"socket://127.0.0.1:{listener.getsockname()[1]}", 4)
        far = listener.accept()[0]
    far.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    with far, subprocess.Popen([program, *options.split()], stdin=far, stdout=far) as process:
        try:
            yield port
        finally:
            process.kill()


@pytest.fixture
def embedded(program, monkeypatch):
    """A function from the program's arguments to a Board."""
    with ExitStack() as resources:

        def port(options):
            return resources.enter_context(serving(program, options))

        monkeypatch.setattr(_board, "open_port", lambda *_: port(""))  # for `bench --port`
        yield lambda options="": resources.enter_context(Board(port(options)))


def report(board):
    decoder = board.decoder(GSM, algorithm="lazy")
    assert np.array_equal(decoder.decode(SOFT), BITS)
    return decoder.report


@pytest.mark.parametrize("down", [0, 1])
@pytest.mark.parametrize(
    ("highest", "ticks"),
    [(0xFFFF, 1000), (0xFFFF, 65529), (9999, 123456), (0xFFFFFF, 3 << 24), (2**32 - 1, 10**10)],
)
def test_a_slow_clock_counts_the_wraps_and_no_interrupt_is_subtracted(
    embedded, highest, ticks, down
):
    board = embedded(f"max={highest} ticks={ticks} down={down} clock=1")
    assert [(each.count, each.unit) for each in (report(board), report(board))] == [
        (ticks, "cycles")
    ] * 2


def test_without_one_a_count_is_refused_if_it_could_have_wrapped(embedded, monkeypatch):
    """The counter wraps every 16.8 s, and passes its highest value on the way."""
    board, exchange, delay = embedded(f"max={0xFFFFFF} ticks=16750000"), _link.Link.exchange, 0

    def slowly(*arguments):
        nonlocal late
        late += delay
        return exchange(*arguments)

    late = 0
    monkeypatch.setattr(time, "perf_counter", lambda: late)
    monkeypatch.setattr(_link.Link, "exchange", slowly)
    delay = 17
    assert report(board).count == 16750000
    delay = 34
    with pytest.raises(BoardError, match=r"wraps every 16777 ms.*read_milliseconds"):
        report(board)


@pytest.mark.parametrize("options", ["max=999 ticks=5000", "max=0xFFFF hz=1000000000 mask=1"])
def test_a_clock_that_cannot_tell_the_wraps_is_not_believed(embedded, monkeypatch, options):
    board = embedded(f"{options} clock=1")
    monkeypatch.setattr(time, "perf_counter", iter(range(1000)).__next__)
    with pytest.raises(BoardError, match="may be short"):
        report(board)


@pytest.mark.parametrize(
    "options",
    [
        "down=1 told_down=0",
        "told_down=1",
        "told_max=0",
        "told_max=0xFFFF ticks=70000",
        "max=0xFFFF told_max=0xFFFFFFFF ticks=200000 clock=1",
        "hz=8000000 ticks=200000 clock=1",
    ],
)
def test_a_counter_that_is_described_wrongly_is_named(embedded, options):
    with pytest.raises(BoardError, match="counter does not run as the server was told"):
        report(embedded(options))


def test_a_counter_that_wraps_needs_its_rate(embedded):
    with pytest.raises(BoardError, match="counter_hz"):
        embedded("hz=0")


def test_the_conditions_say_what_the_program_left_undone(embedded):
    masked, unmasked = embedded("mask=1"), embedded()
    assert masked.description.conditions == "built without optimisation"
    assert unmasked.description.conditions == "interrupts not masked, built without optimisation"
    assert report(masked).count == 1000


def test_the_stack_is_measured_only_if_the_server_runs_on_it(embedded):
    assert 0 < report(embedded("stack=65537")).stack_bytes < 8192
    assert report(embedded()).stack_bytes is None
    assert report(embedded("stack=65536 stack_size=4096")).stack_bytes is None


def test_a_stack_that_is_too_small_is_named(embedded):
    with pytest.raises(BoardError, match="a greeting: its stack ran out"):
        embedded("stack=2048")


def test_no_stack_gives_a_wrong_figure(embedded):
    """Each size is refused, or gives the figure that a large stack does."""
    expected, outcomes = report(embedded("stack=65536")).stack_bytes, set()
    for size in range(4500, 6500, 250):
        try:
            outcomes.add(report(embedded(f"stack={size}")).stack_bytes)
        except BoardError as error:
            outcomes.add(str(error).partition(": ")[2][:17])
    assert outcomes == {"its stack ran out", expected}


def test_memory_may_be_misaligned_or_too_little(embedded):
    board = embedded("offset=3")
    assert (board.description.memory_bytes, report(board).count) == (65528, 1000)
    for options, free in (("offset=1 memory=2", 0), ("memory=1001", 1000)):
        with pytest.raises(BoardError, match=rf"too little memory.* has {free}$"):
            report(embedded(options))


def test_a_refusal_names_what_is_lacking_and_what_is_there(embedded):
    board = embedded("algorithms=3")
    carried = re.escape("only lazy, fano for convolutional codes; mva+ for relay links:")
    with pytest.raises(BoardError, match=f"refused viterbi.*lacks this algorithm.*{carried}"):
        board.stream_decoder(GSM, algorithm="viterbi")
    with pytest.raises(BoardError, match=f"refused fht.*lacks this kind of decoder.*{carried}"):
        board.cck_demodulator(algorithm="fht")
    with pytest.raises(BoardError, match=f"lacks lists.*{carried}"):
        board.decoder(GSM, algorithm="lazy", check="m17").decode(SOFT)
    assert report(board).count == 1000
    checked = embedded().decoder(GSM, algorithm="lazy", check="m17")
    assert (checked.decode(SOFT).shape, checked.report.ok) == ((64,), False)


@pytest.mark.usefixtures("embedded")
@pytest.mark.parametrize(
    ("options", "status", "measured", "errors"),
    [
        ("--code gsm", 0, ["lazy"], ["leaving out auto", "leaving out viterbi"]),
        ("--code gsm --algorithm auto,lazy", 2, ["lazy"], ["built with only lazy, fano"]),
        ("--code cck-11", 2, [], ["lacks this kind of decoder"]),
    ],
)
def test_bench_measures_what_is_carried(capsysbinary, options, status, measured, errors):
    line = f"bench --port embedded --frames 1 --frame-bits 64 --json {options}"
    assert run(line.split()) == status
    out, error = capsysbinary.readouterr()
    rows = json.loads(out or "[]")
    assert [(row["algorithm"], row["stack_bytes"]) for row in rows] == [(n, None) for n in measured]
    assert all(row["conditions"].startswith("interrupts not masked") for row in rows)
    lines = error.decode().splitlines()
    assert [part for part, line in zip(errors, lines, strict=True) if part not in line] == []


def test_the_server_exports_only_prefixed_names(tmp_path):
    """And it needs of the C library only what the decoders do."""
    flags = ["-std=c99", "-pedantic-errors", "-fno-stack-protector", "-fno-pie"]
    includes = [f"-I{ROOT}/csrc/include", f"-I{ROOT}/server/include"]
    command = ["cc", *flags, *includes, "-r", "-nostdlib", *ROOT.glob("server/*.c"), "-o", "all.o"]
    subprocess.run(command, cwd=tmp_path, check=True)
    names = subprocess.check_output(["nm", "-gj", "all.o"], cwd=tmp_path, text=True).split()
    assert "lfec_server_poll" in names
    assert {n for n in names if not n.startswith("lfec_")} <= {"memcpy", "memmove", "memset"}
