"""`lazyfec ber` and `lazyfec replay`."""

import json
import os
import pty
import re
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress

import pytest

from lazyfec import Code, ber
from lazyfec._cli import ber_display, run
from lazyfec._cli.options import ebn0_list
from support.boards import shared_cache  # noqa: F401

QUICK = "--frame-bits 240 --frame-errors 5 --max-bits 2e4 --workers 1"
GSM = f"ber --code gsm {QUICK}"
COUNTS = ("algorithm", "ebn0_db", "bits", "bit_errors", "frames", "frame_errors", "ber")
LABEL = "[bold]x[/red]:smile:"

# The received symbols are the codeword of the byte 0x80, and the data is 0x81.
VERSION_1 = """{"format": "lazyfec-failures", "format_version": 1, "label": null,
"settings": {"algorithms": ["viterbi"], "m": null, "max_nodes": null, "work_limit": null,
  "link": {"family": "convolutional", "name": "K=3, rate 1/2", "code": {"taps": ["111", "101"]},
    "channel": "awgn", "frame_bits": 8, "termination": "zero"}},
"frames": [{"ebn0_db": 2.0, "frame": 17, "data": "81", "received": "4ODgIODgICAgICAgICAgICAgICA="}]}
"""


def counts(rows):
    return [[row[key] for key in COUNTS] for row in rows]


@pytest.mark.parametrize(
    ("text", "levels"),
    [
        ("2, 4.5", [2, 4.5]),
        ("-2:1", [-2, -1, 0, 1]),
        ("0:0.3:0.1", [0, 0.1, 0.2, 0.3]),
        ("0:1:0.4", [0, 0.4, 0.8]),
        ("4:0:-2,2,7", [4, 2, 0, 7]),
    ],
)
def test_ranges_include_their_end_and_do_not_drift(text, levels):
    assert ebn0_list(text) == levels


@pytest.mark.parametrize(
    ("options", "code", "keywords"),
    [
        ("--code gsm --algorithm viterbi,lazy", "gsm", {"algorithms": ["viterbi", "lazy"]}),
        ("--code gsm --channel bsc --seed 5", "gsm", {"channel": "bsc", "seed": 5}),
        ("--code gsm --termination tail-biting", "gsm", {"termination": "tail-biting"}),
        ("--code gsm --algorithm ma --m 3", "gsm", {"algorithms": ["ma"], "m": 3}),
        ("--taps 111,101 --puncture 1110", Code.from_taps(["111", "101"], puncture="1110"), {}),
        ("--matrix 5,1,2;2,7,3", Code.from_matrix([[5, 1, 2], [2, 7, 3]]), {}),
        ("--code uncoded --channel rayleigh", "uncoded", {"channel": "rayleigh"}),
        ("--code cck-5.5", "cck-5.5", {}),
        ("--code relay --period 2", "relay", {"period": 2}),
    ],
)
def test_json_holds_what_python_counts(cli, options, code, keywords):
    rows = json.loads(cli(f"ber {options} {QUICK} --ebn0 -1:1:2 --json"))
    budget = {"frame_bits": 240, "frame_errors": 5, "max_bits": 20_000, "workers": 1}
    results = ber.simulate(code, ebn0_db=[-1, 1], **budget, **keywords)
    assert counts(rows) == counts(point.to_json() for point in results.points)
    assert all(row["ber"] == row["bit_errors"] / row["bits"] > 0 for row in rows)


def test_plain_lines_have_the_counts_and_never_a_rate_of_zero(cli, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    text = cli(f"{GSM} --ebn0 1,12 -o run.csv --label {LABEL}\x1b[2J").decode()
    assert text.startswith(LABEL + r"\x1b[2J")
    assert "\x1b" not in text
    lines = [line for line in text.splitlines() if line.startswith("auto")]
    noisy, clean = ber.load("run.csv").points
    for line, point in zip(lines, (noisy, clean)):
        raw = point.ebn0_db, point.bits, point.bit_errors, point.frames, point.frame_errors
        assert tuple(map(float, line.split()[1:6])) == raw
    assert float(lines[0].split()[6]) == pytest.approx(noisy.ber, rel=0.01)
    bit_bound, frame_bound = map(float, re.findall(r"< (\S+)", lines[1]))
    assert clean.ber_high <= bit_bound < 1.1 * clean.ber_high
    assert frame_bound == pytest.approx(3 / clean.frames, rel=0.1)


def test_a_point_that_time_ended_is_marked(cli):
    text = cli("ber --code gsm --ebn0 12 --max-seconds 0.01 --workers 1").decode()
    assert " 12* " in text
    assert "not repeatable" in text


def test_a_long_run_reports_progress_on_standard_error(monkeypatch, capsys):
    monkeypatch.setattr(ber_display, "_SECONDS_BETWEEN_PLAIN_REPORTS", 0)
    assert run(f"{GSM} --ebn0 1 --json".split()) == 0
    out, error = capsys.readouterr()
    assert len(json.loads(out)) == 1
    assert error.endswith("100% done, about 0:00:00 left\n")


def test_plots_are_written(cli, tmp_path):
    cli(f"{GSM} --ebn0 2 --plot errors.png --plot-work work.svg")
    assert (tmp_path / "errors.png").read_bytes().startswith(b"\x89PNG")
    assert "Expansions per bit" in (tmp_path / "work.svg").read_text()


@pytest.fixture
def no_work(monkeypatch):
    monkeypatch.setattr("lazyfec.ber._trials.Trial.run", lambda *_: pytest.fail("work began"))


@pytest.mark.usefixtures("no_work")
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "--code"),
        ("--code nonesuch", "uncoded"),
        ("--code relay --puncture 110", "convolutional"),
        ("--code cck-11 --channel bsc", "binary codes"),
        ("--code gsm --period 2", "relay"),
        ("--code gsm --algorithm fht", "viterbi"),
        ("--code gsm --algorithm ma", "needs --m"),
        ("--code gsm --m 4", "--m is for"),
        ("--code relay --algorithm mva --work-limit 4", "--work-limit is for"),
        ("--code wspr --algorithm viterbi", "fano"),
        ("--code gsm --kernel abacus", "scalar"),
        *((f"--code gsm --ebn0 {text}", "--ebn0") for text in ("4:1", "1:2:0", "1:", "0:9:1e-9")),
        *((f"--code gsm --max-bits {text}", "--max-bits") for text in ("0", "1.5", "nan", "lots")),
        ("--code gsm --max-seconds 0", "above 0"),
        ("--code gsm --scheduler nonsense", "address"),
        ("--code gsm --resume", "--output"),
        ("--code gsm -o run.txt", ".json or .csv"),
        ("--code gsm -o run.json --plot ber.jpg", ".png"),
        ("--code gsm --plot-work nowhere/work.svg", "nowhere/work.svg"),
        ("--code gsm --save-failures .", "directory"),
        ("--code gsm -o run.json --save-failures ./run.json", "both"),
    ],
)
def test_a_bad_setting_is_refused_before_any_work(cli, tmp_path, options, cause):
    assert cause in cli(f"ber --workers 1 {options}", status=2)
    assert not list(tmp_path.iterdir())


@pytest.mark.usefixtures("no_work")
@pytest.mark.parametrize("option", ["--plot ber.png", "--scheduler tcp://127.0.0.1:8786"])
def test_a_missing_extra_is_named_before_any_work(cli, monkeypatch, option):
    monkeypatch.setattr("lazyfec._base.extras.find_spec", lambda _: None)
    assert "pip install 'lazyfec[" in cli(f"ber --code gsm {option}", status=2)


@contextmanager
def on_a_terminal(line, folder, stream):
    """Run a command with one of its streams on a terminal of 80 columns."""
    screen, terminal = pty.openpty()
    process = subprocess.Popen(
        [sys.executable, "-m", "lazyfec", *line.split()],
        cwd=folder,
        env={**os.environ, "TERM": "xterm", "COLUMNS": "80", "LINES": "24"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # CI may ignore it.
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, stream: terminal},
    )
    os.close(terminal)
    with process, open(screen, "rb", buffering=0) as file:
        try:
            yield process, file
        finally:
            process.kill()


def read(screen, until=None):
    seen = b""
    with suppress(OSError):  # Linux's way to say that the other end has closed
        while not (until and until in seen) and (piece := screen.read(4096)):
            seen += piece
    return seen.decode(errors="replace")


def test_the_table_is_live_and_ctrl_c_says_how_to_resume(tmp_path):
    line = f"ber --code gsm --ebn0 1,12 --max-seconds 60 --workers 1 -o run.json --label {LABEL}"
    with on_a_terminal(line, tmp_path, "stdout") as (process, screen):
        live = read(screen, until=b"< ")
        process.send_signal(signal.SIGINT)
        rest = read(screen)
        [message] = process.stderr.read().decode().splitlines()
        assert process.wait() == 130
    assert "--resume" in message
    assert "run.json" in message
    assert re.search(r"\d+% done, about \d:\d\d:\d\d left", live + rest)
    _, last = rest.split("\x1b[?25h")  # The cursor comes back.
    lines = re.sub(r"\x1b\[[\d;?]*\w|\r", "", last).splitlines()
    assert LABEL in lines
    assert max(map(len, lines)) <= 80
    saved = ber.load(tmp_path / "run.json")
    assert not saved.complete
    first = next(line for line in lines if line.startswith("auto"))
    assert str(saved.points[0].bit_errors) in first.split()


def test_with_json_the_live_table_goes_to_standard_error(tmp_path):
    with on_a_terminal(f"{GSM} --ebn0 1 --json", tmp_path, "stderr") as (process, screen):
        assert "100% done" in read(screen)
        assert len(json.load(process.stdout)) == 1


def test_a_reader_that_has_gone_ends_the_run_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        command = [sys.executable, "-m", "lazyfec", *GSM.split()]
        result = subprocess.run(command, stdout=pipe, stderr=subprocess.PIPE)
    assert (result.returncode, result.stderr) == (0, b"")


def test_resuming_keeps_the_counts_and_refuses_other_settings(cli):
    line = f"{GSM} --ebn0 1,2 -o run.json --json"
    first = cli(line)
    assert "seed" in cli(f"{line} --resume --seed 1", status=2)
    assert cli(f"{line} --resume") == first


@pytest.mark.parametrize(
    "options",
    [
        "--code ccsds --algorithm viterbi,ma --m 4",
        "--code gsm --algorithm viterbi --termination tail-biting --channel rayleigh",
        "--code uncoded",
        "--code cck-11 --algorithm exact,majority",
        "--code relay --algorithm folded",
    ],
)
def test_a_replay_makes_the_simulations_errors(cli, monkeypatch, options):
    monkeypatch.setattr("lazyfec._cli.ber._KEPT_FAILURES", 10_000)
    line = f"ber {options} {QUICK} --ebn0 4 --save-failures failed.json --json"
    points = json.loads(cli(line))
    rows = json.loads(cli("replay failed.json --json"))
    assert rows
    for point in points:
        errors = [row["bit_errors"] for row in rows if row["algorithm"] == point["algorithm"]]
        assert sum(errors) == point["bit_errors"]
        assert sum(map(bool, errors)) == point["frame_errors"]


@pytest.mark.parametrize(
    "options", ["gsm --algorithm lazy", "cck-5.5", "relay --algorithm folded --period 2"]
)
def test_a_board_replays_as_the_host_does(cli, monkeypatch, options):
    monkeypatch.setattr("lazyfec._cli.ber._KEPT_FAILURES", 2)
    cli(f"ber --code {options} {QUICK} --ebn0 1 --save-failures failed.json")
    on_host = json.loads(cli("replay failed.json --json"))
    on_board = json.loads(cli("replay failed.json --board qemu:mps2-an386 --json"))
    assert [row["wrong_bits"] for row in on_board] == [row["wrong_bits"] for row in on_host]
    assert [row["matches_host"] for row in on_host + on_board] == [None, None, True, True]


def test_a_board_that_differs_is_shown(cli, tmp_path, monkeypatch):
    from lazyfec.boards._session import Session

    read = Session.read
    monkeypatch.setattr(Session, "read", lambda *args: bytes(byte ^ 255 for byte in read(*args)))
    (tmp_path / "failed.json").write_text(VERSION_1)
    assert cli("replay failed.json --board qemu:mps2-an386").split()[-1] == b"NO"


def test_a_file_of_version_1_replays(cli, tmp_path):
    (tmp_path / "failed.json").write_text(VERSION_1)
    rows = json.loads(cli("replay failed.json --algorithm lazy,ma --m 2 --json"))
    assert [(row["algorithm"], row["frame"], row["wrong_bits"]) for row in rows] == [
        ("lazy", 17, [7]),
        ("ma", 17, [7]),
    ]
    assert re.search(rb"viterbi +2 dB +17 +1 +7 +7 ", cli("replay failed.json"))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"format_version": 1', '"format_version": 4', "upgrade"),
        ("lazyfec-failures", "lazyfec-ber", "--save-failures"),
        ("}]}", "", "--save-failures"),
        ('"data"', '"date"', "lacks 'data'"),
        ('"81"', '"8100"', "2 bytes of data"),
        ('"81"', "81", "damaged"),
        ("4ODg", "", "17 received values"),
        ("viterbi", "guess", "unknown algorithm"),
    ],
)
def test_a_damaged_file_is_refused(cli, tmp_path, old, new, cause):
    (tmp_path / "failed.json").write_text(VERSION_1.replace(old, new))
    assert cause in cli("replay failed.json", status=2)


def test_a_run_that_kept_no_failures_has_none_to_save(tmp_path):
    results = ber.simulate("uncoded", ebn0_db=[0], frame_errors=1, workers=1)
    with pytest.raises(ValueError, match="keep_failures"):
        results.save_failures(tmp_path / "failed.json")
