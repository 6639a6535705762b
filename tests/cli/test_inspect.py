"""`lazyfec inspect`: what it prints, draws and exports."""

import json
import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import lazyfec
from lazyfec import Code
from lazyfec._cli import run
from lazyfec._cli.inspect_modules import modules

ROOT = Path(__file__).resolve().parents[2]
SMALL = "inspect --taps 111,101"


def properties(text):
    return dict(re.findall(r"^(\S.*?)  +(.*)$", text.decode().split("\n\n")[0], re.MULTILINE))


def test_the_papers_code_in_words(cli):
    text = cli("inspect --code muniz-7-4-4 --terms 2")
    found = properties(text)
    assert found["rate"].startswith("4/7")
    assert found["state profile"] == "4 4 5 4 4 4 4"
    assert found["branch profile"] == "1 1 0 1 0 1 0"
    assert found["complexity"].startswith("48 minimal, 448 conventional")
    assert found["free distance"] == "6"
    assert re.search(rb"6 +19 +55\s+8 +122 +648\s", text)
    assert re.search(rb"\n *32 +: : # :   :  +: : : : : : :\n *16 +(# +){13}#\n", text)


def test_json(cli):
    facts = json.loads(cli("inspect --matrix 5,1,2;2,7,3 --terms 3 --json"))
    assert (facts["rate"], facts["memory"], facts["states"]) == ("2/3", 4, 16)
    assert facts["matrix"] == [[5, 1, 2], [2, 7, 3]]
    assert facts["trellis"] == {
        "state_profile": [4, 4, 4],
        "branch_profile": [1, 1, 0],
        "complexity": 40,
        "conventional_complexity": 96,
    }
    assert (facts["free_distance"], facts["notes"]) == (4, [])
    assert facts["spectrum"]["input_bits"] == [1, 230, 3997]


@pytest.mark.parametrize("matrix", ["121,91", "5,1,2;2,7,3", "1,0,0,3;0,1,0,2;0,0,1,1"])
def test_the_algorithms_listed_are_those_that_work(cli, matrix):
    facts = json.loads(cli(f"inspect --matrix {matrix} --json"))
    code = Code.from_matrix(facts["matrix"])

    def works(use, algorithm):
        options = {"algorithm": algorithm, "m": 4 if algorithm.endswith("ma") else None}
        try:
            if use == "stream":
                return lazyfec.StreamDecoder(code, **options)
            return lazyfec.Decoder(code, termination=use, **options)
        except ValueError:
            return None

    assert "minimal" in facts["algorithms"]["zero"]
    for use, names in facts["algorithms"].items():
        assert names == [name for name in lazyfec._codes.options.ALGORITHMS if works(use, name)]


def test_a_long_code_shows_what_it_can(cli):
    found = properties(cli("inspect --code wspr"))
    assert (found["states"], found["zero-tail frames"]) == (str(2**31), "fano")
    assert "K=15" in found["note"]
    facts = json.loads(cli("inspect --code wspr --json"))
    assert facts["trellis"] is facts["spectrum"] is facts["free_distance"] is None


def test_a_catastrophic_pattern_is_noted(cli):
    found = properties(cli(f"{SMALL} --puncture 10"))
    assert "catastrophic" in found["note"]
    assert "free distance" not in found


def test_a_small_trellis_is_drawn_edge_by_edge(cli):
    drawing = cli(SMALL).decode().split("\n\n")[-1].splitlines()[1:-1]
    assert "".join(drawing).count("o") == (4 + 8 + 4) + (4 + 4)
    assert re.search("[\u2801-\u28ff]", drawing[0])


def test_a_long_pattern_fits_the_terminal(cli):
    assert max(map(len, cli("inspect --code m17-lsf").decode().splitlines())) <= 80


@pytest.mark.parametrize("name", ["muniz-7-4-4", "muniz-3-2-4", "wifi-3/4", "cc1101"])
def test_both_drawn_modules_spell_the_code(name, rng):
    """A codeword has a path through each module, and has none once a bit is flipped."""
    code = Code.named(name)
    word = code.encode(rng.integers(0, 2, 96), termination="truncated").tolist()
    damaged = [bit ^ (i == 40) for i, bit in enumerate(word)]

    def has_path(module, bits):
        states = {0}
        while bits:
            for section, length in enumerate(module.lengths):
                edges = module.edges_of(section)
                states = {b for a, b, sent in edges if a in states and sent == bits[:length]}
                bits = bits[length:]
        return bool(states)

    for module in modules(code):
        assert has_path(module, word)
        assert not has_path(module, damaged)


def test_a_picture_has_solid_and_dashed_edges(cli, tmp_path):
    cli("inspect --code muniz-3-2-4 --plot t.SVG")
    paths = ElementTree.parse(tmp_path / "t.SVG").iter("{http://www.w3.org/2000/svg}path")
    drawn = [(p.get("d").count("M"), "dasharray" in p.get("style", "")) for p in paths]
    # Half of the 80 and of the 192 symbols on the modules' edges are 1.
    assert [line for line in drawn if line[0] > 1] == [(n, d) for n in (40, 96) for d in (0, 1)]


@pytest.mark.parametrize(("name", "start"), [("t.png", b"\x89PNG"), ("t.pdf", b"%PDF")])
def test_a_picture_of_a_large_trellis(cli, tmp_path, name, start):
    cli(f"inspect --code is95 --plot {name}")
    assert (tmp_path / name).read_bytes().startswith(start)


def test_a_missing_extra_is_named(cli, monkeypatch):
    monkeypatch.setattr("lazyfec._base.extras.find_spec", lambda _: None)
    assert "lazyfec[plot]" in cli(f"{SMALL} --plot t.png", status=2)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("inspect", "--code"),
        ("inspect --code cck-11", "convolutional"),
        ("inspect --matrix 5,1,2;2,7", "ragged"),
        (f"{SMALL} --terms 0", "--terms"),
        (f"{SMALL} --export kept.h", "--name"),
        (f"{SMALL} --name link", "--export"),
        (f"{SMALL} --export - --name link --json", "standard output"),
        (f"{SMALL} --export kept.h --name lfec", "library's"),
        (f"{SMALL} --export kept.h --name link --plot t.jpg", ".png, .svg or .pdf"),
        (f"{SMALL} --export kept.h --name link --plot nowhere/t.svg", "nowhere/t.svg"),
        (f"{SMALL} --export kept.svg --name link --plot ./kept.svg", "both"),
        ("inspect --code wspr --export kept.h --name link", "fano"),
        ("inspect --code wspr --plot kept.svg", "fano"),
    ],
)
def test_a_refusal_changes_no_file(cli, tmp_path, line, cause):
    kept = {tmp_path / "kept.h": "header", tmp_path / "kept.svg": "picture"}
    for path, text in kept.items():
        path.write_text(text)
    assert cause in cli(line, status=2)
    assert {path: path.read_text() for path in tmp_path.iterdir()} == kept


@pytest.mark.parametrize(
    "name", ["", "7up", "a-b", "a b", "link\n", "\nlink", "caf\u00e9", "int", "_Bool", "bool", "a$"]
)
def test_a_name_must_be_a_c_identifier(tmp_path, capsys, name):
    assert run([*SMALL.split(), "--export", str(tmp_path / "t.h"), "--name", name]) == 2
    output, error = capsys.readouterr()
    assert (output, error.count("\n"), list(tmp_path.iterdir())) == ("", 1, [])
    assert "C identifier" in error
    with pytest.raises(ValueError, match="C identifier"):
        Code.named("gsm").trellis.to_c(name)


def test_export_to_standard_output_is_the_header_alone(cli):
    header = Code.named("gsm").trellis.to_c("link")
    assert cli("inspect --code gsm --export - --name link").decode() == header


BITS = 240
# Decodes standard input with another code's table, which must fail, then its own, then none.
PROGRAM = """
#include <lazyfec/decoder.h>
#include <stdio.h>
#include <string.h>

static const struct { const lfec_code *code; const uint32_t *table; } pairs[] = {PAIRS};
static uint64_t memory[1 << 16];
static int8_t soft[1024];

static int decode(int code, const uint32_t *table, size_t symbols, uint8_t *data) {
    lfec_config config = LFEC_CONFIG(pairs[code].code, &lfec_minimal);
    lfec_decoder *decoder;
    config.trellis = table;
    config.max_bits = BITS;
    config.flags = LFEC_UNPACKED;
    return lfec_decoder_init(&decoder, &config, memory, sizeof memory) == LFEC_OK &&
           lfec_decode(decoder, NULL, soft, symbols, data, BITS, NULL) == LFEC_OK;
}

int main(int argc, char **argv) {
    const int code = argv[argc - 1][0] - '0';
    const size_t symbols = fread(soft, 1, sizeof soft, stdin);
    uint8_t with[BITS], without[BITS];
    if (decode(code, pairs[code ^ 1].table, symbols, with)) return 1;
    if (!decode(code, pairs[code].table, symbols, with)) return 2;
    if (!decode(code, NULL, symbols, without) || memcmp(with, without, BITS) != 0) return 3;
    return fwrite(with, 1, BITS, stdout) != BITS;
}
"""
EXPORTS = {
    "paper": "--code muniz-7-4-4",
    "Paper": "--code ccsds",
    "reduced": "--matrix 3,2,3;26,17,25 --invert 0,1,0 --puncture 11111111110",
    "recursive": "--taps 1011,1101 --feedback 1011",
}


def test_firmware_decodes_with_an_exported_header(cli, tmp_path, rng):
    for name, options in EXPORTS.items():
        cli(f"inspect {options} --export {name}.h --name {name}")
    includes = "".join(f'#include "{name}.h"\n' for name in [*EXPORTS, *EXPORTS])
    pairs = ", ".join(f"{{&{name}_code, {name}_trellis}}" for name in EXPORTS)
    (tmp_path / "main.c").write_text(includes + PROGRAM.replace("PAIRS", pairs))
    flags = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", f"-I{ROOT}/csrc/include"]
    subprocess.run(
        ["cc", *flags, f"-DBITS={BITS}", "main.c", f"{ROOT}/build/host/liblazyfec.a"], check=True
    )

    for index, options in enumerate(EXPORTS.values()):
        facts = json.loads(cli(f"inspect {options} --terms 1 --json"))
        shared = {"invert": facts["invert"], "puncture": facts["puncture"]}
        code = Code.from_matrix(facts["matrix"], **shared)
        if facts["feedback"]:
            code = Code.from_taps(facts["taps"], feedback=facts["feedback"], **shared)
        soft = rng.integers(-127, 128, code.frame_symbols(BITS), np.int8)
        decoded = subprocess.check_output(["./a.out", str(index)], input=soft.tobytes())
        assert decoded == lazyfec.Decoder(code, algorithm="minimal").decode(soft).tobytes()
