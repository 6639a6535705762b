"""The commands, run in this process."""

import json
import os
import stat

import numpy as np
import pytest

import lazyfec

CCSDS = lazyfec.Code.named("ccsds")


@pytest.mark.parametrize("command", ["", "demo", "codes", "encode", "decode", "bench"])
def test_every_help_has_an_example(cli, command):
    assert f"lazyfec {command}".encode() in cli(f"{command} --help").split(b"Examples:")[1]


def test_version(cli):
    assert cli("--version").decode() == f"lazyfec {lazyfec.__version__}\n"


def test_codes_lists_every_preset(cli):
    names = {line.split()[0] for line in cli("codes").decode().splitlines() if line}
    assert names >= set(lazyfec.presets())


def test_the_demo_recovers_its_message(cli):
    lines = dict(line.split(None, 1) for line in cli("demo").decode().splitlines() if " " in line)
    assert lines["uncoded"] != lines["sent"] == lines["decoded"]


@pytest.mark.parametrize("extension", ["s8", "F32"])
@pytest.mark.parametrize(
    "options",
    [
        "--code ccsds",
        "--code ccsds --differential",
        "--code wifi-5/6",
        "--code wifi --puncture 111001 --termination zero",
        "--code wifi-3/4 --frame-bits 100",
        "--code gsm --frame-bits 5 --termination truncated",
        "--code lte --frame-bits 40 --termination tail-biting",
        "--taps 1011,1101 --invert 1,0 --feedback 1011",
    ],
)
def test_decode_undoes_encode(cli, tmp_path, options, extension, rng):
    data = rng.bytes(125)
    (tmp_path / "data").write_bytes(data)
    assert cli(f"encode data -o sent.{extension} {options}") == b""
    assert cli(f"decode sent.{extension} {options}") == data


@pytest.mark.parametrize("length", range(1, 4))
@pytest.mark.parametrize("name", ["wifi-3/4", "dvb-s-7/8"])
def test_a_stream_too_short_to_reveal_its_start_state(cli, tmp_path, name, length, rng):
    for _ in range(5):
        data = rng.bytes(length)
        (tmp_path / "data").write_bytes(data)
        cli(f"encode data -o sent.s8 --code {name}")
        assert cli(f"decode sent.s8 --code {name}") == data


def test_a_short_stream_may_start_elsewhere(cli, tmp_path, rng):
    bits = rng.integers(0, 2, 24)
    coded = CCSDS.encode(bits, termination="truncated", start_state=45)
    lazyfec.from_bits(coded).tofile(tmp_path / "cut.s8")
    assert cli("decode cut.s8 --code ccsds") == np.packbits(bits).tobytes()


def test_formats(cli, tmp_path):
    (tmp_path / "data").write_text("1011\n 1111\n")
    code = "--taps 111,101 --frame-bits 4"
    encode = f"encode data --input-format bits {code}"
    assert cli(f"{encode} --output-format bits") == b"111000010111\n110110100111\n"
    assert cli(f"{encode} --output-format packed") == b"\xe1\x7d\xa7"
    cli(f"{encode} -o sent.dat --output-format f32")
    decode = f"decode sent.dat --input-format f32 {code}"
    assert cli(decode) == b"\xbf"
    assert cli(f"{decode} --output-format hex") == b"b0\nf0\n"
    cli("encode data --input-format bits --code gsm -o stream.s8")
    assert cli("decode stream.s8 --code gsm --output-format bits") == b"10111111\n"
    assert cli("decode stream.s8 --code gsm --output-format hex") == b"bf\n"


def test_a_frame_may_end_inside_the_last_byte(cli, tmp_path):
    (tmp_path / "data").write_bytes(b"\xab\xc0")
    cli("encode data -o sent.s8 --code gsm --frame-bits 12")
    assert cli("decode sent.s8 --code gsm --frame-bits 12") == b"\xab\xc0"


@pytest.mark.parametrize("framing", ["--frame-bits 400", "--termination zero"])
@pytest.mark.parametrize(("name", "dtype"), [("in.s8", "i1"), ("in.f32", "<f4")])
def test_clipping_tames_impulses(cli, tmp_path, name, dtype, framing, rng):
    bits = rng.integers(0, 2, 400)
    soft = lazyfec.from_bits(CCSDS.encode(bits), amplitude=2).astype(dtype)
    for offset in (40, 41, 43):
        soft[offset::100] *= -60
    soft.tofile(tmp_path / name)
    command = f"decode {name} --code ccsds --algorithm viterbi {framing}"
    assert cli(command) != np.packbits(bits).tobytes()
    assert cli(f"{command} --clip 2") == np.packbits(bits).tobytes()


@pytest.mark.parametrize("framing", ["--frame-bits 500", "--stream"])
def test_bench_json(cli, framing):
    rows = json.loads(cli(f"bench --code gsm --algorithm lazy,auto --ebn0 3,6.5 {framing} --json"))
    assert [(row["algorithm"], row["ebn0_db"], row["matches_host"]) for row in rows] == [
        ("lazy", 3, True),
        ("lazy", 6.5, True),
        ("auto", 3, None),
        ("auto", 6.5, None),
    ]
    for row in rows:
        assert row["bits"] > row["bit_errors"] >= 0
        assert row["per_bit"] > 0
        assert row["workspace_bytes"] > 0
        assert row["unit"] == "ns"
        assert row["modelled_cycles_per_bit"] is row["stack_bytes"] is None


@pytest.mark.parametrize(
    ("options", "push"),
    [
        ("--code gsm --algorithm lazy --frames 3", None),
        ("--code gsm --algorithm bounded --frames 1 --stream --push 16", 16),
        ("--code cck-11 --algorithm fht --frames 2 --stream", 1024),
        ("--code relay --algorithm folded --frames 2", None),
    ],
)
def test_bench_gives_the_worst_call_beside_the_mean(cli, options, push):
    (row,) = json.loads(cli(f"bench {options} --json"))
    assert row["worst_call"] >= row["mean_call"] > 0
    assert (row["push"], row["flush_call"] is None) == (push, push is None)
    assert row["matches_host"]


def test_bench_sends_tail_biting_frames_and_counts_those_that_met_the_limit(cli):
    line = "bench --code lte --frame-bits 40 --frames 50 --termination tail-biting --work-limit 2"
    noise, signal = json.loads(cli(f"{line} --algorithm viterbi --ebn0 -20,8 --json"))
    assert noise["frames_given_up"] > 25
    assert noise["expansions_per_bit"] <= 2 * 64
    assert signal["bit_errors"] == 0
    table = cli(line).decode()
    assert table.startswith("Tail-biting frames")
    assert " mean worst " in " ".join(table.split())


def test_bench_is_seeded(cli):
    def errors(seed):
        table = cli(f"bench --code gsm --algorithm viterbi --ebn0 1 --seed {seed}")
        return int(table.split()[-3])

    assert errors(1) == errors(1) != errors(2)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("decode in.s8", "--code"),
        ("decode in.s8 --code gsm --taps 111,101", "either"),
        ("decode in.s8 --code nope", "ccsds"),
        ("decode in.s8 --code gsm --invert 0,1", "--taps"),
        ("decode in.s8 --taps 111,101 --invert 0,2", "--invert"),
        ("decode in.s8 --taps 110,101", "catastrophic"),
        ("decode in.s8 --code gsm --algorithm nope", "viterbi"),
        ("decode in.s8 --code gsm --clip 0", "--clip"),
        ("decode in.s8 --code gsm --frame-bits x", "--frame-bits"),
        ("decode in.s8 --code gsm --frame-bits 20", "ends 4 symbols into a frame of 48"),
        ("decode in.s8 --code gsm --frame-bits 21 --differential", "for streams"),
        ("decode in.s8 --code gsm --termination tail-biting", "zero, truncated"),
        ("decode in.s8 --code gsm --output-format wav", "packed"),
        ("decode in.s8 --code gsm --colour", "--colour"),
        ("decode missing.s8 --code gsm", "missing.s8: No such file"),
        ("decode . --code gsm", "directory"),
        ("decode odd.dat --code gsm", "--input-format"),
        ("decode odd.dat --code gsm --input-format f32", "3 of a sample's 4 bytes"),
        ("decode nan.f32 --code gsm", "value 5001 is nan"),
        ("decode kept --code gsm --input-format s8", "both the input and the output"),
        ("encode odd.dat --code gsm --frame-bits 16", "ends 8 bits into a frame of 16"),
        ("encode odd.dat --code gsm --input-format bits", "line 1 holds 'a'"),
    ],
)
def test_a_failure_says_why_and_keeps_the_output(cli, tmp_path, line, message):
    files = {
        "in.s8": b"\x20" * 100,
        "odd.dat": b"abc",
        "nan.f32": np.array([1.5] * 5000 + [np.nan], "<f4").tobytes(),
        "kept": b"precious",
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    assert message in cli(f"{line} -o kept", status=2)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == files


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("transcode", "transcode"),
        ("bench --code gsm --ebn0 3,nan", "--ebn0"),
        ("bench --code gsm --algorithm lazy,", "viterbi"),
        ("bench --code gsm --stream --frame-bits 9", "not both"),
        ("bench --code gsm --push 16", "give --stream too"),
        ("bench --code gsm --stream --push 1025 --board qemu:microbit", "at most 1024"),
        ("bench --code gsm --stream --termination zero", "is for frames"),
        ("bench --code cck-11 --termination zero", "convolutional"),
        ("bench --code gsm --termination circular", "tail-biting"),
        ("bench --code gsm --algorithm bounded", "streams only"),
        ("bench --code gsm --generated --work-limit 2", "leave out --generated"),
        ("encode /dev/null --code gsm -o nowhere/out", "nowhere/out: No such file"),
    ],
)
def test_other_failures(cli, line, message):
    assert message in cli(line, status=2)


def test_an_output_keeps_its_link_and_its_permissions(cli, tmp_path):
    (tmp_path / "data").write_bytes(b"x")
    real = tmp_path / "real"
    real.touch(0o600)
    (tmp_path / "link").symlink_to(real)
    cli("encode data --code gsm -o link")
    assert (real.stat().st_size, stat.S_IMODE(real.stat().st_mode)) == (16, 0o600)


def test_a_fifo_and_the_null_device_are_written_in_place(cli, tmp_path):
    (tmp_path / "data").write_bytes(b"x")
    os.mkfifo("fifo")
    reader = os.open("fifo", os.O_RDONLY | os.O_NONBLOCK)
    cli("encode data --code gsm -o fifo")
    assert os.read(reader, 100) == cli("encode data --code gsm")
    os.close(reader)
    assert cli("encode data --code gsm -o /dev/null") == b""
