"""`lazyfec identify` names the right code or none, and the command that it prints decodes."""

import json
import os
import shlex
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import lazyfec
from lazyfec import Code
from lazyfec._cli import run
from lazyfec._identify.ranking import ranked_matches
from lazyfec._identify.sample import MOST_WINDOWS, PAIRINGS, WINDOW, sample
from lazyfec._identify.variants import families
from support import recordings
from support.channels import random_bits, to_int8

ALL_BUT_CASSINI = [family for family in families() if family.layouts[0].preset != "cassini"]


@pytest.fixture(autouse=True)
def quick(request, monkeypatch, tmp_path):
    """Most of a search goes on K=15 and on QPSK, so only tests that name them try them."""
    monkeypatch.chdir(tmp_path)
    if "cassini" not in request.node.name:
        monkeypatch.setattr("lazyfec._identify.ranking.families", lambda: ALL_BUT_CASSINI)
    if "qpsk" not in request.node.name:
        monkeypatch.setattr("lazyfec._identify.ranking.PAIRINGS", PAIRINGS[:1])


@pytest.fixture
def identify(capsys):
    def call(symbols, *options, name="in.s8", status=0):
        if symbols is not None:
            symbols.tofile(name)
        result = run(["identify", *options, "--", name])
        out, error = capsys.readouterr()
        assert result == status, out + error
        return json.loads(out) if "--json" in options else error if status else out

    return call


def run_as_printed(command):
    program, *words = shlex.split(command)
    assert program == "lazyfec"
    assert run(words) == 0
    return np.unpackbits(np.fromfile(words[words.index("-o") + 1], np.uint8))


def transmit(rng, code, data, ebn0_db):
    signal = 1 - 2.0 * code.encode(data, termination="truncated")
    deviation = (2 * float(code.rate) * 10 ** (ebn0_db / 10)) ** -0.5
    return to_int8(32 * (signal + deviation * rng.standard_normal(signal.size)))


def stream(rng, code, ebn0_db, symbols=4000):
    data = random_bits(rng, int(symbols * code.rate) // 4 * 4)
    return data, transmit(rng, code, data, ebn0_db)


def fewest_errors(bits, expected, complement=True):
    """Compare at the best position."""
    size = 1 << (bits.size + expected.size).bit_length()
    spectrum = np.fft.rfft(1.0 - 2 * bits, size) * np.fft.rfft(1.0 - 2 * expected, size).conj()
    agreement = np.fft.irfft(spectrum)
    return round((expected.size - (np.abs(agreement) if complement else agreement).max()) / 2)


def altered(rng, code):
    """The code with its outputs in a random order that is tried, and with random signs."""
    n = code.outputs
    order = rng.permutation(n) if n <= 4 else np.arange(n)[:: rng.choice([1, -1])]
    pattern = np.array(list((code.puncture or "1") * n)).reshape(-1, n)[:, order]
    options = {"invert": (rng.random(n) < 0.5).tolist(), "puncture": "".join(pattern.ravel())}
    if code.taps:
        return Code.from_taps([code.taps[i] for i in order], **options)
    return Code.from_matrix([[row[i] for i in order] for row in code.matrix], **options)


def names(match):
    return [match["preset"], *(other["preset"] for other in match["same_code"])]


def working_ebn0(code):
    """About where one bit in a thousand is wrong."""
    if code.constraint_length == 15:
        return 1.5
    return 3 + (code.rate > 0.6) + (code.rate > 0.8) + (code.memory < 5)


@pytest.mark.parametrize("preset", sorted(set(lazyfec.presets()) - {"wspr"}))
def test_a_random_variant_is_found_and_decoded(identify, rng, preset):
    code = altered(rng, Code.named(preset))
    data, symbols = stream(rng, code, working_ebn0(code), 6000)
    best, *others = identify(symbols[rng.integers(100) :], "--json")
    assert preset in names(best)
    assert others == []
    assert best["confidence"] > 0.999999
    assert "--clip" not in best["command"]

    # Signs that the code hides add a pattern to the bits, which the difference over 60 removes.
    bits, expected = run_as_printed(best["command"]), data[200:-100]
    errors = fewest_errors(bits[60:] ^ bits[:-60], expected[60:] ^ expected[:-60], False)
    assert errors < 0.04 * expected.size


@pytest.mark.parametrize("preset", ["nasa-dsn", "wifi-3/4", "gsm", "lte", "dab", "muniz-3-2-4"])
def test_a_preset_as_it_is_comes_first_and_gives_the_very_bits(identify, rng, preset):
    data, symbols = stream(rng, Code.named(preset), 7)
    (best,) = identify(symbols[5:], "--json")
    assert (best["preset"], best["alteration"]) == (preset, "none")
    assert fewest_errors(run_as_printed(best["command"]), data[20:-20], False) == 0


def test_a_negated_stream_is_put_right_where_the_code_can_tell(identify, rng):
    data, symbols = stream(rng, Code.named("gsm"), 7)
    (best,) = identify(-np.maximum(symbols, -127), "--json")
    assert (best["alteration"], best["complement_ambiguous"]) == ("negated", False)
    assert fewest_errors(run_as_printed(best["command"]), data[20:-20], False) == 0


@pytest.mark.parametrize(
    ("preset", "first"), [("ccsds-2/3", 0), ("ccsds-3/4", 1), ("ccsds-7/8", 0), ("m17-stream", 1)]
)
def test_a_quarter_turn_of_punctured_qpsk(identify, rng, preset, first):
    data, symbols = stream(rng, Code.named(preset), 7, 6000)
    pairs = np.maximum(symbols, -127)[: symbols.size // 2 * 2].reshape(-1, 2)
    turned = pairs[:, ::-1] * np.int8([-1, 1])
    best = identify(turned.ravel()[first:], "--json")[0]
    assert preset in names(best)
    bits, expected = run_as_printed(best["command"]), data[200:-100]
    assert fewest_errors(bits[84:] ^ bits[:-84], expected[84:] ^ expected[:-84], False) == 0


@pytest.mark.parametrize("late", [0, 1])
@pytest.mark.parametrize(("preset", "skipped"), [("ccsds", 0), ("ccsds", 1), ("ccsds-2/3", 0)])
def test_offset_qpsk_with_either_arm_late(identify, rng, preset, skipped, late):
    data, symbols = stream(rng, Code.named(preset), 7, 6000)
    symbols[late::2] = np.roll(symbols[late::2], 1)
    (best,) = identify(symbols[skipped:], "--json")
    assert preset in names(best)
    if (preset, late) == ("ccsds", 1):
        assert (best["preset"], best["alteration"]) == ("ccsds", "I or Q one symbol late")
    bits = run_as_printed(best["command"])
    assert fewest_errors(bits, data[20:-20], False) == 0
    if (preset, skipped) == ("ccsds", 0):  # The bytes are whole too.
        assert bits[24:2800].tolist() == data[24:2800].tolist()


def test_wspr_is_found_by_its_checks(identify, rng):
    code, data = Code.named("wspr"), random_bits(rng, 100, 50)
    symbols = transmit(rng, code, np.pad(data, ((0, 0), (0, 31))).ravel(), 5.5)
    report = identify(np.concatenate([np.int8([9]), symbols]))
    assert "frames must be given" in report
    assert "--algorithm fano" in report
    bits = run_as_printed(report.splitlines()[-1])
    assert np.array_equal(bits[: data.size], data.ravel())


# The preset, whether it is differential, and the frames that a plain decoder recovers.
RECORDINGS = {
    "ccsds-by70": ("ccsds", True, 10),
    "ccsds-ks1q": ("ccsds", False, 3),
    "ccsds-trisat": ("nasa-dsn", False, 5),
    "meteor-lrpt": ("ccsds-uninverted", True, 41),
}


def recovered(bits, frame):
    """Whether the marker is within 4 bits, and no Reed-Solomon word has over 16 wrong bytes."""
    signs, marker = 1 - 2 * bits.astype(np.int8), 1 - 2 * frame[:32].astype(np.int8)
    agreement = np.correlate(signs[: bits.size - frame.size + 32], marker)
    depth = -(-(frame.size - 32) // (8 * 255))
    for start in np.flatnonzero(np.abs(agreement) >= 32 - 2 * 4):
        wrong = (bits[start:][: frame.size] ^ frame ^ (agreement[start] < 0))[32:]
        if wrong.reshape(-1, depth, 8).any(axis=2).sum(axis=0).max() <= 16:
            return True
    return False


@pytest.mark.parametrize("name", RECORDINGS)
def test_the_printed_command_recovers_a_recordings_frames(identify, name):
    preset, differential, least = RECORDINGS[name]
    report = identify(None, name=str(recordings.folder(name) / "soft.s8"))
    assert f"--code {preset} --sync" in report
    assert "complement" in report
    assert "--differential" in report
    bits = run_as_printed(report.splitlines()[-1])
    bits = recordings.undo_differential(bits) if differential else bits
    found = sum(recovered(bits, frame) for frame in recordings.stream_frames(name))
    assert found >= least


def other_code(code):
    return lambda rng, t: stream(rng, code, 20, t.size)[1] / 32


def text_bits(size):
    return np.unpackbits(np.fromfile(__file__, np.uint8))[:size]


NOTHING = {
    "noise, with cassini and qpsk": lambda rng, t: rng.standard_normal(t.size),
    "silence": lambda _, t: 0 * t,
    "constant": lambda _, t: 1 + 0 * t,
    "noisy constant": lambda rng, t: 1 + 0.7 * rng.standard_normal(t.size),
    "tone, with qpsk": lambda _, t: np.sin(0.3 * t),
    "noisy tone": lambda rng, t: np.sin(np.pi / 2 * t + 0.5) + rng.normal(0, 0.5, t.size),
    "slow noise": lambda rng, t: np.convolve(rng.standard_normal(t.size), np.ones(20) / 4),
    "repeated noise": lambda rng, t: np.resize(rng.standard_normal(200), 10 * t.size),
    "text": lambda _, t: 1 - 2.0 * text_bits(t.size),
    "biased": lambda rng, t: 1 - 2.0 * (rng.random(t.size) < 0.05),
    "oversampled": lambda rng, t: np.repeat(rng.choice([-1, 1], t.size // 4), 4),
    "K=3": other_code(Code.from_octal(3, [0o7, 0o5])),
    "two outputs of lte": other_code(Code.from_octal(7, [0o133, 0o171, 0o145])),
    "three outputs of dab": other_code(Code.from_octal(7, [0o133, 0o171, 0o145, 0o165])),
    "wifi barely punctured": other_code(Code.named("wifi").with_puncture("1" * 31 + "0")),
    "nearly m17-lsf": other_code(Code.named("m17").with_puncture("1101")),
}


@pytest.mark.parametrize("kind", NOTHING)
def test_nothing_fits(identify, rng, kind):
    symbols = to_int8(32 * NOTHING[kind](rng, np.arange(2 * WINDOW)))
    assert "nothing fits" in identify(symbols, "--input-format", "s8", status=1)


def test_a_short_file_is_called_short(identify, rng):
    noise = to_int8(32 * rng.standard_normal(300))
    assert "too short" in identify(noise[:100], status=2)
    assert "too short" in identify(noise, status=1)
    assert identify(noise, "--json", status=1) == []


def test_a_few_clean_bytes_are_enough(identify, rng):
    data, symbols = stream(rng, Code.named("ccsds"), 20, 200)
    (best,) = identify(symbols[1:], "--json")
    assert fewest_errors(run_as_printed(best["command"]), data[4:], False) == 0


def test_coded_text_and_erasures(identify, rng):
    symbols = transmit(rng, Code.named("ccsds"), text_bits(3000), 8)
    symbols[np.arange(symbols.size) % 36 < 15] = 0
    assert [match["preset"] for match in identify(symbols, "--json")] == ["ccsds"]


@pytest.mark.parametrize(("preset", "advice"), [("ccsds", "--sync follows"), ("lte", "only the")])
def test_short_bursts_in_louder_noise(identify, rng, preset, advice):
    symbols = to_int8(64 * rng.standard_normal(60000))
    for start in (9000, 40001):
        symbols[start:][:600] = stream(rng, Code.named(preset), 5)[1][:600]
    found = {(match["preset"], match["offset"]) for match in identify(symbols, "--json")}
    assert found == {(preset, start % Code.named(preset).outputs) for start in (9000, 40001)}
    assert advice in identify(None)


def test_impulses_bring_a_clip(identify, rng):
    data, symbols = stream(rng, Code.named("ccsds"), 6, 8000)
    hit = rng.random(symbols.size) < 0.05
    symbols[hit] = rng.choice([-127, 127], np.count_nonzero(hit))
    command = identify(symbols, "--json")[0]["command"]
    plain, _ = command.split(" --clip ")
    assert fewest_errors(run_as_printed(command), data) < fewest_errors(run_as_printed(plain), data)


def test_a_long_recording_is_sampled_all_over_in_fixed_memory(rng):
    noise = to_int8(32 * rng.standard_normal(100_003))
    _, burst = stream(rng, Code.named("is95"), 5, noise.size)
    tracemalloc.start()
    read = sample(burst if index == 390 else noise for index in range(400))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 4 * MOST_WINDOWS * WINDOW
    assert np.diff(read.starts).max() < 3 * read.symbols / MOST_WINDOWS
    (match,) = ranked_matches(read)
    assert match.spellings[0].preset == "is95"


def test_the_command_keeps_input_options_and_files_and_suits_a_shell(identify, rng):
    data, symbols = stream(rng, Code.named("lte"), 8)
    name = "-it's [red] $x.dat"
    Path(name).write_text("n,soft value\n" + "".join(f"7,{-int(s)}\n" for s in symbols[1:]))
    Path("-it's [red] $x.bin").write_text("kept")
    options = ["--input-format", "text", "--column", "soft value", "--negate"]
    command = identify(None, *options, name=name).splitlines()[-1]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(["sh", "-c", command], check=True, env={**os.environ, "PATH": path})
    assert Path("-it's [red] $x.bin").read_text() == "kept"
    bits = np.unpackbits(np.fromfile("-it's [red] $x-2.bin", np.uint8))
    assert fewest_errors(bits, data[20:-20], False) == 0


def test_a_control_character_in_a_name_is_not_printed(identify, rng):
    data, symbols = stream(rng, Code.named("gsm"), 7)
    report = identify(symbols, name="it's\x1b[2J\x9b.s8")
    assert not {"\x1b", "\x9b"} & set(report)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    command = ["sh", "-c", report.splitlines()[-1]]
    subprocess.run(command, check=True, env={**os.environ, "PATH": path})
    bits = np.unpackbits(np.fromfile("it's\x1b[2J\x9b.bin", np.uint8))
    assert fewest_errors(bits, data[20:-20], False) == 0


def test_a_pipe_is_read_only_as_far_as_asked(rng):
    _, symbols = stream(rng, Code.named("wifi"), 5)
    command = [sys.executable, "-m", "lazyfec", "identify", "-", "--symbols", "3000"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdin.write(np.tile(symbols, 4).tobytes())
        process.stdin.flush()
        last = process.stdout.read().splitlines()[-1]
    assert last == b"lazyfec decode - -o decoded.bin --code wifi --sync"


def test_skipping_everything_is_an_error(cli):
    np.ones(100, np.int8).tofile("in.s8")
    assert "leaves none" in cli("decode in.s8 --code lte --skip 100", status=2)
