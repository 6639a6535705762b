"""Workspace and stack on the targets, and the command that tabulates them."""

import json
import sys

import pytest

from cross import footprint
from cross.builds import ROOT


@pytest.fixture(scope="session")
def on_cortex_m0(built, tmp_path_factory):
    rows = footprint.measure(built("cortex-m0"), tmp_path_factory.mktemp("footprint"))
    return {(row.algorithm, row.mode): row for row in rows}


# One target for each way of laying out a workspace: the ABIs, and the kernels.
@pytest.mark.parametrize(
    "name", ["cortex-m0", "cortex-m4", "cortex-m55", "cortex-a7", "cortex-a53", "i686", "powerpc"]
)
def test_the_size_macros_bound_the_size_functions(built, name, tmp_path):
    build = built(name)
    sources = [ROOT / "tests/c" / file for file in ("test_sizes.c", "support.c", "buffers.c")]
    # They print uint32_t with %u, and newlib makes it a long of the same width.
    build.emulate(build.link(tmp_path / "sizes", "-Wno-format", *sources))


@pytest.mark.parametrize(
    ("algorithm", "mode", "kibibytes"),
    [("lazy", "frames", 6), ("viterbi", "stream", 4), ("auto", "stream", 6)],
)
def test_a_k7_workspace_fits_a_small_board(on_cortex_m0, algorithm, mode, kibibytes):
    row = on_cortex_m0[algorithm, mode]
    assert 0 < row.workspace <= row.workspace_bound <= 1024 * kibibytes


def test_lazy_decodes_k7_frames_in_512_bytes_of_stack(on_cortex_m0):
    assert 0 < on_cortex_m0["lazy", "frames"].decode_stack <= 512


def test_an_algorithm_takes_more_flash_than_its_fallback(on_cortex_m0):
    viterbi, lazy, auto = (
        on_cortex_m0[name, "frames"].flash for name in ("viterbi", "lazy", "auto")
    )
    assert 1000 < viterbi < lazy < auto


def test_the_command_gives_the_figures_of_a_default_build(on_cortex_m0, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["footprint", "--json", "cortex-m0"])
    footprint.main()
    rows = [footprint.Footprint(**row) for row in json.loads(capsys.readouterr().out)]
    assert rows == list(on_cortex_m0.values())


def test_the_documented_table_has_the_commands_columns(on_cortex_m0):
    lines = footprint.markdown(list(on_cortex_m0.values())).splitlines()
    assert {line.count("|") for line in lines} == {len(footprint.HEADINGS) + 1}
    assert lines[0] in (ROOT / "docs/firmware.md").read_text()


@pytest.mark.parametrize("name", ["cortex-a7", "cortex-a53"])
def test_viterbi_with_neon_takes_under_50_kb(built, name, tmp_path):
    for entries in footprint.ENTRY_POINTS.values():
        names = [*entries, "lfec_viterbi", "lfec_code_ccsds"]
        assert footprint.flash(built(name), names, tmp_path) < 50_000
