"""`lazyfec framings`, `transmit` and `receive`."""

import json
import select
import signal
import subprocess
import sys
from pathlib import Path
from subprocess import PIPE

import numpy as np
import pytest

from lazyfec._cli import run
from lazyfec.packets import Framing, Receiver
from support import manual, recordings

SIZES = {"ao40": 256, "cc1101": 255, "ccsds": 223, "meteor-lrpt": 892, "openlst": 253, "usp": 223}
AWKWARD = [b"\xc0\xdb\xdc", b"\xdb\xdd\xc0\n", b"plain"]
WRITTEN = {
    "hex": b"c0dbdc\ndbddc00a\n706c61696e\n",
    "kiss": b"\xc0\0\xdb\xdc\xdb\xdd\xdc\xc0\xc0\0\xdb\xdd\xdd\xdb\xdc\n\xc0\xc0\0plain\xc0",
}


def levels(name, payloads):
    return 1.0 - 2.0 * Framing.named(name).encode(payloads)


def symbols(name, payloads):
    return (40 * levels(name, payloads)).astype(np.int8).tobytes()


@pytest.fixture
def told(cli, capsysbinary):
    """Runs `receive`, and returns its output and the lines on standard error."""

    def call(options):
        assert run(f"receive {options}".split()) == 0
        out, error = capsysbinary.readouterr()
        return out, error.decode().splitlines()

    return call


@pytest.mark.parametrize("name", SIZES)
def test_a_listed_framing_prints_a_file_that_receives_what_its_name_sent(cli, rng, name):
    assert f"\n{name} " in cli("framings").decode()
    Path("mine.toml").write_bytes(cli(f"framings {name}"))
    data = rng.bytes(2 * SIZES[name])
    Path("data").write_bytes(data)
    cli(f"transmit data --framing {name} -o air.f32")
    sent = levels(name, [data[: SIZES[name]], data[SIZES[name] :]])
    assert np.array_equal(np.fromfile("air.f32", "<f4"), sent)
    assert cli("receive air.f32 --framing mine.toml") == data


@pytest.mark.parametrize("form", WRITTEN)
def test_packet_formats_are_written_and_read(cli, form):
    Path("air.s8").write_bytes(symbols("openlst", AWKWARD))
    cli(f"receive air.s8 --framing openlst --output-format {form} -o packets")
    assert Path("packets").read_bytes() == WRITTEN[form]
    bits = cli(f"transmit packets --input-format {form} --framing openlst --output-format unpacked")
    assert bits == Framing.named("openlst").encode(AWKWARD).tobytes()


def test_json_lines_give_places_in_the_file_and_can_be_sent_again(cli):
    soft = np.concatenate([np.zeros(301), 1e-4 * levels("openlst", [b"one", b"two"])])
    soft[[350, 400]] *= -1
    np.savetxt("air.csv", np.c_[np.arange(soft.size), soft], delimiter=",")
    options = "air.csv --column 2 --skip 100 --framing openlst"
    cli(f"receive {options} --output-format jsonl -o packets")
    assert list(map(json.loads, Path("packets").read_text().splitlines())) == [
        {"data": "6f6e65", "position": 301, "corrected": 2},
        {"data": "74776f", "position": 301 + 160, "corrected": 0},
    ]
    again = cli("transmit packets --input-format jsonl --framing openlst --output-format unpacked")
    assert again == Framing.named("openlst").encode([b"one", b"two"]).tobytes()


@pytest.mark.parametrize(
    ("name", "form", "content", "sizes"),
    [
        ("openlst", "raw", bytes(300), [253, 47]),
        ("usp", "raw", bytes(223 + 96), [223, 48, 48]),
        ("openlst", "hex", "00 00\r\n\r\n00".encode("utf-16"), [2, 1]),
        ("openlst", "kiss", b"\xc0\x09time\xc0\x10\0\0\xc0\xc0", [2]),
    ],
)
def test_transmit_finds_the_payloads(cli, name, form, content, sizes):
    Path("in").write_bytes(content)
    sent = cli(f"transmit in --framing {name} --input-format {form} --output-format unpacked")
    assert sent == Framing.named(name).encode(map(bytes, sizes)).tobytes()


@pytest.mark.parametrize(
    ("form", "content", "cause"),
    [
        ("raw", bytes(50), "last 2 bytes fill no payload of 48 or 223 bytes"),
        ("raw", b"", "in: it is empty"),
        ("kiss", b"", "in: it is empty"),
        ("hex", b"\n\n", "holds no data"),
        ("hex", b"00" * 48 + b"\n0g", "line 2 is not whole bytes"),
        ("hex", b"0011", "line 1 has 2 bytes, but this framing sends 48 or 223"),
        ("jsonl", b'{"data": 5}', "line 1 is not an object"),
        ("jsonl", b"[1]", "line 1 is not an object"),
        ("kiss", b"hello", "does not start with the byte c0"),
        ("kiss", b"\xc0" + bytes(49), "cut short"),
        ("kiss", b"\xc0\0\xdb\xc0", "KISS frame 1, a byte db"),
    ],
)
def test_transmit_refuses_bad_payloads_and_keeps_the_old_output(cli, form, content, cause):
    Path("in").write_bytes(content)
    Path("out.s8").write_bytes(b"old")
    assert cause in cli(f"transmit in --framing usp --input-format {form} -o out.s8", 2)
    assert Path("out.s8").read_bytes() == b"old"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("framings nope", "choose from ao40"),
        ("receive air.s8", "--framing"),
        ("receive air.s8 --framing nope", "no file, and none of the names ao40"),
        ("receive air.s8 --framing bad.toml", "bad.toml: unknown key mraker"),
        ("receive air.s8 --framing usp --effort max", "unknown --effort"),
        ("receive air.s8 --framing usp --output-format bits", "choose from raw, hex, kiss, jsonl"),
        ("receive air.s8 --framing usp -o air.s8", "both the input and the output"),
    ],
)
def test_bad_options_are_named(cli, line, cause):
    Path("air.s8").write_bytes(symbols("usp", [bytes(48)]))
    Path("bad.toml").write_text("version = 1\n[mraker]")
    assert cause in cli(line, 2)


def test_hard_bits_are_read_once_they_are_declared(cli):
    Framing.named("openlst").encode([bytes(200)]).tofile("air.s8")
    assert "give --values hard" in cli("receive air.s8 --framing openlst", 2)
    assert cli("receive air.s8 --framing openlst --values hard") == bytes(200)


def test_the_closing_line_counts_what_only_the_extra_effort_found(told, rng):
    sent = levels("ccsds", [rng.bytes(223) for _ in range(20)])
    soft = np.clip(rng.normal(32 * sent, 32 * 0.86), -127, 127).round().astype(np.int8)
    soft.tofile("air.s8")
    fast, (fast_line,) = told("air.s8 --framing ccsds --effort fast")
    thorough, (line,) = told("air.s8 --framing ccsds")
    found, extra = len(thorough) // 223, (len(thorough) - len(fast)) // 223
    assert extra > 0
    assert f"received {found} packets from {soft.size} symbols, {extra} recovered" in line
    assert f"received {found - extra} packets" in fast_line
    assert "with no valid frame" in fast_line
    assert told("air.s8 --framing ccsds --quiet") == (thorough, [])


def test_an_empty_result_comes_with_advice_even_when_quiet(cli, told, rng):
    Path("usp.s8").write_bytes(symbols("usp", [rng.bytes(223), rng.bytes(223)]))
    rng.integers(-60, 60, 1000, np.int8).tofile("noise.s8")
    Path("data").write_bytes(rng.bytes(512))
    Path("wrong.toml").write_bytes(cli("framings ao40").replace(b"conventional", b"dual"))
    cli("transmit data --framing wrong.toml -o wrong.s8")
    for options, advice in [
        ("usp.s8 --framing ccsds", "but --framing usp finds some"),
        ("wrong.s8 --framing ao40", "but 2 markers with no valid frame"),
        ("noise.s8 --framing ao40", "no clear marker"),
        ("noise.s8 --framing ao40", "a frame has up to 5200 symbols"),
    ]:
        out, (line,) = told(f"{options} --quiet")
        assert out == b""
        assert advice in line


def test_the_guides_framing_file_receives_its_satellite(cli):
    (text,) = manual.blocks(manual.ROOT / "docs/receiving.md", "toml")
    Path("by70.toml").write_text(text)
    folder = recordings.folder("ccsds-by70")
    Path("pass.s8").symlink_to(folder / "soft.s8")
    lines = cli("receive pass.s8 --framing by70.toml --output-format jsonl").splitlines()
    found = {packet["position"]: bytes.fromhex(packet["data"]) for packet in map(json.loads, lines)}
    randomiser = [1] * 8
    while len(randomiser) < 8 * 114:
        randomiser.append(sum(randomiser[-delay] for delay in (1, 3, 5, 8)) % 2)
    _, *rows = (line.split("\t") for line in (folder / "expected.tsv").read_text().splitlines())
    assert len(rows) == 10
    for offset, *_, frame in rows:
        scrambled = np.frombuffer(bytes.fromhex(frame), np.uint8)[4 : 4 + 114]
        assert found[int(offset)] == (scrambled ^ np.packbits(randomiser)).tobytes()


def test_a_preview_leaves_the_receiver_as_it_was():
    soft = np.frombuffer(symbols("openlst", [b"one", b"two"]), np.int8)
    receiver = Receiver(Framing.named("openlst"))
    assert receiver.push(soft[:161]) == []
    assert [packet.data for packet in receiver._preview()] == [b"one"]
    found = receiver.push(soft[161:250])
    assert receiver._preview() == []
    found += receiver.push(soft[250:]) + receiver.flush()
    assert [packet.data for packet in found] == [b"one", b"two"]
    assert (receiver._counts.packets, receiver._counts.missed) == (2, 0)


def test_a_live_pipe_gives_packets_in_its_pauses_and_ends_at_ctrl_c():
    options = "receive - --framing openlst --output-format hex --idle 0.02"
    command = [sys.executable, "-m", "lazyfec", *options.split()]
    air = symbols("openlst", [b"one", b"two"])
    with subprocess.Popen(
        command,
        stdin=PIPE,
        stdout=PIPE,
        stderr=PIPE,
        bufsize=0,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # CI may ignore it.
    ) as process:
        # The first pause is inside the second packet.
        for piece, line in [(air[:161], b"6f6e65\n"), (air[161:], b"74776f\n")]:
            process.stdin.write(piece)
            assert select.select([process.stdout], [], [], 30)[0]
            assert process.stdout.readline() == line
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 130
        assert process.stdout.read() == b""
        assert b"received 2 packets" in process.stderr.read()
