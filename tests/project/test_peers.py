"""Other people's decoders read our encoder's output, and never beat our exact Viterbi."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import lazyfec
from peers.decoders import PEERS, ours
from peers.neon import instructions_in
from peers.race import Entry
from peers.targets import TARGETS
from peers.workload import STREAM, simulate

TOOLS = Path(__file__).resolve().parents[2] / "tools"

CASES = [
    *[(peer, code, "zero") for peer in PEERS for code in ("ccsds", "nasa-dsn", "wifi-3/4")],
    ("volk", "ccsds", "truncated"),
    ("volk", "ccsds", STREAM),
    ("libosmocore", "gsm", "zero"),
    ("libosmocore", "is136", "truncated"),
    ("libosmocore", "lte", "tail-biting"),
    ("libfec", "is95", "zero"),
    ("libfec", "is95-1/3", "zero"),
]


def run(workload, contenders):
    assert contenders
    entry = Entry(workload, contenders)
    for contender in contenders:
        contender.run()
    return entry.fewest_errors()


@pytest.mark.parametrize("bits", [200, 203])
@pytest.mark.parametrize(("peer", "code", "termination"), [*CASES, ("libfec", "cassini", "zero")])
def test_a_peer_decodes_what_we_encode(peer, code, termination, bits):
    workload = simulate(lazyfec.Code.named(code), termination, (2, bits), 12, seed=1)
    assert run(workload, PEERS[peer](workload)) == 0


@pytest.mark.parametrize(("peer", "code", "termination"), CASES)
def test_viterbi_makes_no_more_errors_than_a_peer(peer, code, termination):
    shape = (1, 500_000) if termination == STREAM else (2000, 256)
    workload = simulate(lazyfec.Code.named(code), termination, shape, 1, seed=2)
    our_errors = run(workload, ours(workload, "viterbi"))
    their_errors = run(workload, PEERS[peer](workload))
    assert our_errors > 500
    # Two exact decoders break ties differently, and a stream's finite delay may cost 5%.
    assert our_errors <= their_errors * (1.05 if termination == STREAM else 1.02)
    assert their_errors <= 1.5 * our_errors, "the benchmark feeds this peer unfairly"


@pytest.mark.parametrize("code", ["ccsds", "wifi-3/4", "is95"])
def test_no_path_of_libfec_fits_better_than_ours(code):
    workload = simulate(lazyfec.Code.named(code), "zero", (100, 256), 0, seed=3)

    def correlations(contender):
        contender.run()
        return np.sum((1.0 - 2.0 * workload.code.encode(contender.bits())) * workload.soft, axis=1)

    lead = correlations(*ours(workload, "viterbi")) - correlations(*PEERS["libfec"](workload))
    assert lead.min() == 0


def compare(*arguments):
    command = [sys.executable, "-m", "peers", "--seconds=0", "--bits=8192", *arguments]
    paths = os.pathsep.join([str(TOOLS), str(Path(lazyfec.__file__).parents[1])])
    environment = {**os.environ, "PYTHONPATH": paths}
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


def test_the_benchmark_lists_every_decoder_that_fits():
    result = compare("--code=ccsds,gsm", "--algorithm=viterbi", "--ebn0=noise,9", "--json")
    assert result.returncode == 0, result.stderr
    fitting = {
        "ccsds": ["viterbi", "VOLK", "libosmocore", "libfec"],
        "gsm": ["viterbi", "libosmocore"],
    }
    rows = json.loads(result.stdout)
    assert [(row["code"], row["input"], row["decoder"], row["bit_errors"]) for row in rows] == [
        (code, level, decoder, errors)
        for code, decoders in fitting.items()
        for level, errors in (("noise", None), ("9", 0))
        for decoder in decoders
    ]


def test_no_peer_is_given_a_matrix():
    workload = simulate(lazyfec.Code.named("muniz-3-2-4"), "zero", (2, 200), 12, seed=1)
    assert not any(peer(workload) for peer in PEERS.values())
    assert run(workload, ours(workload, "minimal")) == 0


def test_the_benchmark_reads_a_recording(tmp_path, rng):
    rng.integers(-128, 128, 2001, np.int8).tofile(tmp_path / "soft.s8")
    result = compare("--recording", tmp_path / "soft.s8", "--algorithm=auto", "--peers=volk")
    assert result.returncode == 0, result.stderr
    rows = [line.split() for line in result.stdout.splitlines()[1:]]
    assert [(row[2], row[-1]) for row in rows] == [("auto", "1000"), ("VOLK", "1000")]


@pytest.mark.parametrize("option", ["code", "algorithm", "ebn0", "peers", "kernel", "termination"])
def test_the_benchmark_names_a_bad_value(option):
    result = compare(f"--{option}=nonesuch")
    assert result.returncode == 2
    assert "nonesuch" in result.stderr
    assert "Traceback" not in result.stderr


def test_the_plot_names_every_code_and_decoder(tmp_path):
    result = compare("--code=ccsds,gsm", "--ebn0=noise,9,3", "--plot", tmp_path / "cost.svg")
    assert result.returncode == 0, result.stderr
    drawing = (tmp_path / "cost.svg").read_text()
    for label in ("ccsds", "gsm", "viterbi", "lazy", "auto", "VOLK", "libfec", "noise"):
        assert f">{label}" in drawing
    assert len(drawing) < 60_000


@pytest.mark.parametrize(
    ("name", "ebn0"), [("cost.doc", "3"), ("absent/cost.svg", "3"), ("cost.svg", "noise")]
)
def test_a_plot_that_cannot_be_drawn_is_refused_before_the_timing(tmp_path, name, ebn0):
    result = compare("--plot", tmp_path / name, "--ebn0", ebn0)
    assert (result.returncode, result.stdout) == (2, "")
    assert "--plot" in result.stderr


def test_the_table_of_targets_has_every_row(tmp_path, rng):
    (tmp_path / "meteor-lrpt").mkdir()
    rng.integers(-128, 128, 2000, np.int8).tofile(tmp_path / "meteor-lrpt/soft.s8")
    result = compare("--targets", "--bits=2048", "--recordings", tmp_path)
    assert result.returncode == 0, result.stderr
    (*measured, missing), ratios = (
        [line.split(" | ") for line in table.splitlines()[2:]]
        for table in result.stdout.split("\n\n")
    )
    assert [float(row[1]) > 0 for row in ratios] == [True] * 4
    assert len(measured) == len(TARGETS) - 1
    assert all(float(row[4]) > 0 for row in measured)
    assert missing[4] == "not measured"


def test_the_instructions_of_a_known_loop_are_counted(tmp_path):
    source, program = tmp_path / "loop.s", tmp_path / "loop"
    loop = "1: add v0.8h, v0.8h, v1.8h; subs x0, x0, 1; b.ne 1b"
    source.write_text(f".global _start; _start: mov x0, 1000; {loop}; mov x8, 93; svc 0\n")
    subprocess.run(
        ["aarch64-linux-gnu-gcc", "-nostdlib", "-static", source, "-o", program], check=True
    )
    command = ["qemu-aarch64", "-d", "in_asm,exec,nochain", program]
    log = subprocess.run(command, capture_output=True, check=True).stderr
    assert instructions_in(log.splitlines()) == 1 + 3 * 1000 + 2
