"""Checks and lists in the commands, in simulations and on a recording."""

import json

import numpy as np
import pytest

from lazyfec import Code, Crc, Decoder, ber
from lazyfec._cli import run
from support import recordings

SHORT = {"frame_bits": 35, "check": "gsm-sync", "list_size": 32, "workers": 1}


@pytest.mark.parametrize(("size", "least"), [(1, 178), (64, 193), (1024, 202)])
def test_the_lte_recording(size, least):
    soft, expected = recordings.lte_blocks()
    crc = Crc.named("lte-2-ports")
    assert crc.holds(expected).all()
    options = {"algorithm": "viterbi" if size == 1 else "auto", "termination": "tail-biting"}
    decoder = Decoder(Code.named("lte"), check=crc, list_size=size, **options)
    right = (decoder.decode(soft) == expected).all(axis=-1)
    assert right.sum() >= least
    assert (decoder.report.ok & ~right).sum() <= 1


def test_decode_says_which_frames_failed(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("lazyfec._files.source._PIECE_BYTES", 370)
    monkeypatch.chdir(tmp_path)
    code, rng = Code.named("gsm"), np.random.default_rng(1)
    framed = Crc.named("m17").append(rng.integers(0, 2, (30, 24)))
    framed[[4, 27], :20] = rng.integers(0, 2, (2, 20))
    soft = 40 - 80 * code.encode(framed).astype(np.int8)
    other = code.encode(framed[9] ^ (np.arange(40) == 12))
    soft[9] = (9 * soft[9].astype(int) + 11 * (40 - 80 * other.astype(int))) // 20
    soft.tofile("in.s8")
    line = "decode in.s8 -o out --code gsm --frame-bits 40 --check 16:0x5935:0xffff --list-size 8"
    assert run(line.split()) == 0
    assert (tmp_path / "out").read_bytes() == np.packbits(framed).tobytes()
    told = capsys.readouterr().err
    assert "counted from 0: 4, 27\n" in told
    assert "2 of 30 frames failed their check, and the list rescued 1 " in told


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("decode in --code gsm --check m17", "give --frame-bits"),
        ("decode in --code gsm --frame-bits 40 --list-size 4", "without --check"),
        ("decode in --code gsm --frame-bits 16 --check m17", "must be over 16"),
        ("decode in --code gsm --frame-bits 40 --check m18", "unknown check"),
        ("ber --code cck-11 --check m17", "is for convolutional codes"),
        ("ber --code gsm --check wifi --frame-bits 99", "whole bytes"),
        ("ber --code gsm --check m17 --generated", "library's algorithms"),
        ("ber --code cassini --check m17 --list-size 2", "up to K=9"),
        ("bench --code gsm --check m17 --stream", "is for frames"),
        ("bench --code gsm --check m17 --generated", "leave out --generated"),
    ],
)
def test_refusals(cli, line, message):
    assert message in cli(line, status=2)


def test_ber_tells_detected_errors_from_undetected(tmp_path):
    results = ber.simulate("gsm", "viterbi", -1, frame_errors=1, **SHORT)
    (point,), trial = results.points, results._record.settings.trial(0)
    sent, soft = map(np.array, zip(*map(trial.frame, range(point.frames))))
    crc = Crc.named("gsm-sync")
    assert crc.holds(sent).all()
    decoded = Decoder(Code.named("gsm"), algorithm="viterbi", check=crc, list_size=32).decode(soft)
    wrong, holds = (decoded != sent).any(axis=-1), crc.holds(decoded)
    assert point.undetected_errors == (wrong & holds).sum() > 0
    assert point.frame_errors - point.undetected_errors == point.given_up == (~holds).sum()


def test_bers_table_and_replay(cli):
    line = "ber --code gsm --frame-bits 35 --check gsm-sync --list-size 32 --ebn0 0 --workers 1"
    table = cli(f"{line} --save-failures failed.json --plot plot.svg").decode()
    assert "10 bits are not charged to Eb/N0; to charge them, add 1.46 dB" in table
    assert " undetected." in table
    assert all(row["bit_errors"] for row in json.loads(cli("replay failed.json --json")))


@pytest.mark.parametrize("name", ["run.json", "run.csv"])
def test_only_a_run_with_a_check_writes_version_2(tmp_path, name):
    path, options = tmp_path / name, SHORT | {"check": Crc(9, 0x33, init=1), "frame_errors": 3000}
    whole = ber.simulate("gsm", "viterbi", -1, **options)

    def stop(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        ber.simulate("gsm", "viterbi", -1, output=path, progress=stop, **options)
    with pytest.raises(ValueError, match="list_size is 32 there"):
        ber.simulate("gsm", "viterbi", -1, output=path, resume=True, **options | {"list_size": 4})
    ber.simulate("gsm", "viterbi", -1, output=path, resume=True, **options)
    loaded = ber.load(path)
    assert loaded.settings["check"] == "9:0x33:0x1:0x0"
    assert loaded.points[0].undetected_errors == whole.points[0].undetected_errors > 0
    assert loaded._record.settings.format_version == 2

    plain = ber.simulate("gsm", "viterbi", -1, workers=1)
    plain.save(path)
    assert ber.load(path)._record.settings.format_version == 1
    assert "undetected" not in path.read_text()
    assert "check" not in path.read_text()


def test_bench_sends_frames_with_their_check(cli):
    line = "bench --code gsm --frame-bits 224 --frames 100 --ebn0 3 --algorithm viterbi --json"
    (flagged,) = json.loads(cli(f"{line} --check gsm-control"))
    (listed,) = json.loads(cli(f"{line} --check gsm-control --list-size 256"))
    assert listed["settings"] == {"check": "gsm-control", "list_size": 256}
    assert listed["frames_given_up"] < flagged["frames_given_up"] < 30
    assert listed["matches_host"]
