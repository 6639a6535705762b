"""`lazyfec bench` on boards."""

import json
import os
import re
import shutil
import subprocess
import sys
import zipfile

import pytest

from lazyfec._cli import run
from support.boards import ROOT, faulty_line, shared_cache  # noqa: F401


@pytest.fixture
def bench(capsysbinary):
    def call(options, status=0):
        result = run(["bench", *options.split()])
        out, error = capsysbinary.readouterr()
        assert result == status, error
        rows = json.loads(out) if "--json" in options and out else out.decode()
        return (rows, error.decode()) if status else rows

    return call


@pytest.mark.parametrize("name", ["microbit", "mps2-an385", "mps2-an386", "collie"])
def test_instructions_repeat_and_cycles_are_modelled(bench, name):
    options = f"--board qemu:{name} --code gsm --algorithm lazy --ebn0 2,8 --frame-bits 200"
    noisy, clean = bench(f"{options} --frames 3 --json")
    assert [noisy, clean] == bench(f"{options} --frames 3 --json")
    assert noisy["worst_frame_per_bit"] > noisy["per_bit"] > clean["per_bit"]
    for row in (noisy, clean):
        assert (row["unit"], row["matches_host"], row["bits"]) == ("instructions", True, 600)
        assert row["per_bit"] < row["modelled_cycles_per_bit"] < 3 * row["per_bit"]


def test_the_worst_call_shows_what_the_mean_hides(bench):
    options = "--board qemu:mps2-an500 --code ccsds --json"
    viterbi, bounded = bench(f"{options} --algorithm viterbi,bounded --stream --push 16")
    assert viterbi["worst_call"] > 10 * viterbi["mean_call"]
    assert bounded["mean_call"] < bounded["worst_call"] < 1.3 * bounded["mean_call"]
    for row in (viterbi, bounded):
        assert (row["push"], row["matches_host"], row["bits"]) == (16, True, 2048)
        assert row["per_bit"] * 2048 == pytest.approx(256 * row["mean_call"] + row["flush_call"])

    (row,) = bench(f"{options} --algorithm lazy --ebn0 3 --frames 3 --frame-bits 100")
    assert row["worst_call"] == pytest.approx(100 * row["worst_frame_per_bit"])
    assert row["mean_call"] == pytest.approx(100 * row["per_bit"])


def test_a_cpu_without_a_model_has_no_cycles(bench):
    options = "--board qemu:mps2-an500 --code gsm --algorithm auto --frames 1"
    (row,) = bench(f"{options} --json")
    assert row["modelled_cycles_per_bit"] is row["matches_host"] is None
    table = bench(options)
    assert f"{row['per_bit']:.2f}" in table
    assert "instructions" in table
    assert "cycles" not in table


def test_without_the_extra_instructions_are_still_counted(monkeypatch, capsysbinary):
    monkeypatch.setitem(sys.modules, "unicorn", None)
    options = "bench --board qemu:microbit --code gsm --algorithm lazy --frames 1 --json"
    assert run(options.split()) == 0
    out, error = capsysbinary.readouterr()
    assert json.loads(out)[0]["modelled_cycles_per_bit"] is None
    assert b"lazyfec[boards]" in error


def test_a_port_with_a_timer_gives_time(bench):
    with faulty_line("mps2-an386") as line:
        (row,) = bench(f"--port {line.url} --code gsm --algorithm lazy --frames 1 --json")
    assert (row["unit"], row["matches_host"], row["modelled_cycles_per_bit"]) == ("ns", True, None)


MICROBIT = "--board qemu:microbit --code ccsds --json"


def test_lazy_frames_fit_the_microbit(bench):
    for row in bench(f"{MICROBIT} --algorithm lazy --ebn0 0,6 --frames 1"):
        assert row["matches_host"]
        assert row["workspace_bytes"] <= 6 * 1024
        assert row["stack_bytes"] <= 512


@pytest.mark.parametrize(("algorithm", "kibibytes"), [("viterbi", 4), ("auto", 6)])
def test_streams_fit_the_microbit(bench, algorithm, kibibytes):
    (row,) = bench(f"{MICROBIT} --algorithm {algorithm} --stream --frames 2")
    assert row["bit_errors"] == 0
    assert row["worst_frame_per_bit"] >= row["per_bit"]
    assert row["workspace_bytes"] <= kibibytes * 1024


def test_an_algorithm_that_does_not_fit_costs_only_its_own_rows(bench):
    rows, error = bench(f"{MICROBIT} --algorithm viterbi,lazy --frames 1", status=2)
    assert [row["algorithm"] for row in rows] == ["lazy"]
    needed, free = map(int, re.search(r"viterbi.* needs (\d+) bytes .* has (\d+)", error).groups())
    assert free < 16 * 1024 < needed


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--board microbit", "qemu:microbit"),
        ("--board qemu:microbit --port loop://", "not both"),
        ("--port loop:// --timeout 0.1", "no valid reply"),
        ("--port loop:// --timeout 0", "timeout"),
    ],
)
def test_failures_are_one_line(bench, options, message):
    out, error = bench(f"--code gsm {options}", status=2)
    assert (out, error.count("\n")) == ("", 1)
    assert message in error


def test_an_installed_wheel_builds_its_firmware_once_for_two_users(tmp_path):
    source, site, cache = tmp_path / "source", tmp_path / "site", tmp_path / "cache"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "__pycache__"))
    subprocess.run(
        [sys.executable, "-m", "build", "--no-isolation", "--wheel"],
        cwd=source,
        env={**os.environ, "CFLAGS": "-O0"},  # Several times quicker to compile.
        check=True,
    )
    with zipfile.ZipFile(*(source / "dist").iterdir()) as wheel:
        wheel.extractall(site)
    shutil.rmtree(source)
    # Only a build from the installed sources can show this.
    version = site / "lazyfec/_sources/csrc/platform/version.c"
    version.write_text('const char *lfec_version(void) { return "installed"; }\n')

    options = "bench --board qemu:mps2-an386 --code gsm --algorithm lazy --frames 1 --json"
    environment = {**os.environ, "PYTHONPATH": str(site), "LAZYFEC_CACHE": str(cache)}
    command = [sys.executable, "-m", "lazyfec", *options.split()]
    users = [
        subprocess.Popen(command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE)
        for _ in range(2)
    ]
    first, second = (json.loads(user.communicate()[0]) for user in users)
    assert first == second
    assert first[0]["matches_host"]
    assert first[0]["modelled_cycles_per_bit"]
    (image,) = cache.rglob("*.elf")
    assert b"installed\0" in image.read_bytes()

    command = [*command, "--generated", "--algorithm", "viterbi"]
    (row,) = json.loads(subprocess.check_output(command, cwd=tmp_path, env=environment))
    assert row["matches_host"]
    assert row["flash_bytes"]
