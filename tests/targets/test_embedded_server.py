"""The example that embeds the server, measured under QEMU with its interrupts running."""

import shutil

import pytest

from cross.builds import ROOT, run
from lazyfec.boards import Board
from lazyfec.boards._qemu import Machine, emulate, find_machine
from support.boards import shared_cache  # noqa: F401
from support.manual import blocks

NS_PER_INSTRUCTION = 128
TICK_SHARE = 0.002  # The interrupt takes under 16 of the 7812 instructions in a millisecond.


@pytest.fixture(scope="module")
def program(built, shared_folder):
    archive = built("cortex-m4").archive
    with shared_folder("embedded-server") as folder:
        if not folder.exists():
            stale = shutil.ignore_patterns("*.elf")
            shutil.copytree(ROOT / "examples/embedded_server", folder, ignore=stale)
            run("make", f"LAZYFEC={ROOT}", f"ARCHIVE={archive}", cwd=folder, strict=True)
    return folder / "program.elf"


@pytest.fixture
def url(program, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Machine, "image", lambda _: program)
        with emulate(find_machine("qemu:mps2-an386")) as emulator:
            patch.undo()
            yield emulator.url


def test_three_algorithms_fit_in_64_kb_and_no_other_is_linked(built, program):
    build = built("cortex-m4")
    text, data = map(int, build.binutil("size", program).splitlines()[1].split()[:2])
    assert text + data <= 64 * 1024
    names = set(build.binutil("nm", "-j", program).split())
    assert {"lfec_viterbi", "lfec_lazy", "lfec_auto"} <= names
    assert not names & {
        "lfec_fano",
        "lfec_mma",
        "lfec_list_init",
        "lfec_cck_init",
        "lfec_relay_init",
    }


def test_the_porting_guide_begins_with_the_example():
    shown = blocks(ROOT / "docs/porting.md", "C")[0]
    assert "lfec_server_poll" in shown
    assert (ROOT / "examples/embedded_server/main.c").read_text().endswith(shown)


@pytest.mark.parametrize("form", ["--code ccsds --frame-bits 512", "--code gsm --stream"])
def test_bench_finds_the_cost_that_our_own_board_does(url, bench, form):
    options = f"--ebn0 4 --frames 1 --json {form}"
    rows = bench(f"--port {url} --timeout 20 {options}")
    assert [row["algorithm"] for row in rows] == ["auto", "viterbi", "lazy"]
    for row, exact in zip(rows, bench(f"--board qemu:mps2-an386 {options}"), strict=True):
        assert (row["unit"], row["conditions"]) == ("ns", "interrupts not masked")
        assert (row["bit_errors"], row["matches_host"]) == (
            exact["bit_errors"],
            exact["matches_host"],
        )
        # The mem functions are newlib's here, and an interrupt's frame may lie on the call's.
        assert row["per_bit"] / NS_PER_INSTRUCTION == pytest.approx(exact["per_bit"], rel=0.03)
        assert -32 <= row["stack_bytes"] - exact["stack_bytes"] <= 64


def test_the_tick_lands_in_a_measurement_and_counts_its_wraps(url):
    with Board(url, timeout=20) as board:
        nanoseconds, instructions = board._session.time_loop(10_000_000)  # almost four wraps
    assert 1.0001 < nanoseconds / NS_PER_INSTRUCTION / instructions < 1 + TICK_SHARE
