"""`lazyfec bench --generated`, and ceilings on what generated decoders cost."""

import json
import shutil

import numpy as np
import pytest

from generated_cost import ROWS, TABLE_LEVELS, measure
from lazyfec._families.simulation import transmit_random
from lazyfec._generate.design import Design
from lazyfec.boards import Board
from lazyfec.boards._cycles import ModelledPort
from lazyfec.boards._generated import BoardDecoder, with_decoder
from lazyfec.boards._qemu import find_machine
from support.boards import CCSDS, shared_cache  # noqa: F401
from support.generated import stated_ram, write
from support.slow_inputs import slow_inputs

# For each of ROWS: bytes of flash, bytes of state, and instructions a bit at 3 dB or at all levels.
# The two ceilings of `ccsds` for speed at 0 dB allow for the exact Viterbi behind `auto`.
CEILINGS = [
    (1000, 2940, [50]),
    (1000, 2250, [125]),
    (1600, 5780, [82]),
    (2000, 4470, [200]),
    (1900, 4400, [102]),
    (700, 17600, [950]),
    (5200, 20100, [245]),
    (5500, 17700, [350]),
    (3500, 13000, [1050, 135, 68, 56, 16]),
    (8500, 13000, [312, 100, 62, 54, 14]),
    (9500, 13000, [755, 180, 105, 90, 25]),
    (8500, 29400, [1200, 120, 62, 54, 16]),
]
FRAMES = {0: 8, 3: 32, 4: 12, 6: 4, 12: 4}


@pytest.mark.parametrize("row", ROWS, ids="-".join)
def test_cost_stays_under_its_ceilings(row):
    flash, state, costs = CEILINGS[ROWS.index(row)]
    found = measure(row, FRAMES if costs[1:] else {3: 2})
    assert 0 < found.flash <= flash
    assert 0 < found.state <= state
    for level, most in zip(TABLE_LEVELS if costs[1:] else [3], costs):
        assert 0 < found.costs[level] <= most, f"at {level} dB"


@pytest.mark.parametrize("optimize", ["size", "speed"])
def test_no_input_costs_much_more_than_0_db(rng, optimize):
    machine = find_machine("qemu:mps2-an386")
    design = Design(CCSDS, 2048, None, "auto", optimize, machine.target, stream=False)
    port = ModelledPort(with_decoder(machine, design).image(), machine.target)

    def cost(decoder, soft):
        before = port.instructions
        decoder.decode(np.atleast_2d(soft))
        return port.instructions - before

    with Board(port) as board:
        for bits in (40, 400):
            decoder = BoardDecoder(board._session, design, bits)
            usual = cost(decoder, transmit_random(CCSDS, (8, bits), 0, 0).soft) / 8
            inputs = slow_inputs(rng, bits, [2, 4], [32, 75, 180])
            assert max(cost(decoder, soft) for soft in inputs.values()) <= 1.5 * usual


def rows_of(cli, options):
    return json.loads(cli(f"bench {options} --json"))


def test_frames_on_the_microbit(cli, tmp_path):
    signal = "--code ccsds --frame-bits 203 --frames 3 --ebn0 0,9"
    rows = rows_of(cli, f"{signal} --board qemu:microbit --generated")
    assert [row["algorithm"] for row in rows] == ["viterbi", "viterbi", "auto", "auto"]
    for row in rows:
        options = {"algorithm": row["algorithm"], "max_bits": 203, "target": "cortex-m0"}
        assert row["workspace_bytes"] == stated_ram(write(tmp_path, CCSDS, **options))
        assert (row["generated"], row["unit"], row["matches_host"]) == (
            "size",
            "instructions",
            True,
        )
        assert row["per_bit"] < row["modelled_cycles_per_bit"]
        assert 0 < row["stack_bytes"] < row["flash_bytes"]
    assert rows[3]["per_bit"] < rows[1]["per_bit"] / 4
    assert rows[3]["flash_bytes"] > rows[1]["flash_bytes"]
    library = rows_of(cli, f"{signal} --algorithm viterbi")[0]
    assert rows[0]["bit_errors"] == library["bit_errors"] > 0
    assert (library["generated"], library["flash_bytes"]) == (None, None)


def test_a_punctured_stream_in_a_table_of_eighty_columns(cli):
    options = "--code wifi-3/4 --stream --frames 2 --algorithm auto --optimize speed --ebn0 7"
    lines = cli(f"bench --board qemu:mps2-an386 --generated {options}").decode().splitlines()
    *_, errors, flash, state, stack, matches = lines[-1].split()
    assert (errors, matches) == ("0", "yes")
    assert int(state) > int(flash) > int(stack) > 0
    assert max(map(len, lines[2:])) <= 80


def test_a_state_that_does_not_fit_is_refused(cli):
    line = "bench --board qemu:microbit --code ccsds --generated --algorithm viterbi"
    error = cli(line, status=2)
    assert "too little memory" in error
    assert "lower --frame-bits" in error


@pytest.mark.parametrize("form", ["--frame-bits 99", "--stream"])
def test_on_the_host(cli, form):
    (noisy, clean) = rows_of(
        cli, f"--code gsm --generated --algorithm auto --frames 9 --ebn0 0,9 {form}"
    )
    assert (noisy["unit"], noisy["generated"], noisy["flash_bytes"]) == ("ns", "size", None)
    assert noisy["bit_errors"] > clean["bit_errors"] == 0


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--code gsm --optimize speed", "--optimize goes with --generated"),
        ("--code gsm --generated --optimize fast", "size, speed"),
        ("--code gsm --generated --algorithm lazy", "viterbi, auto"),
        ("--code gsm --generated --kernel scalar", "leave out --kernel"),
        ("--code gsm --generated --port absent", "takes --board"),
        ("--code cck-11 --generated", "for convolutional codes"),
        ("--code muniz-7-4-4 --generated", "use the library"),
    ],
)
def test_refusals(cli, options, words):
    assert words in cli(f"bench {options}", status=2)


def test_a_missing_cross_compiler_gets_one_line(cli, monkeypatch, tmp_path):
    (tmp_path / "qemu-system-arm").symlink_to(shutil.which("qemu-system-arm"))
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("LAZYFEC_CACHE", str(tmp_path))
    (line,) = cli("bench --board qemu:microbit --code gsm --generated", status=2).splitlines()
    assert "gcc-arm-none-eabi" in line
