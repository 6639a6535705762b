"""`lazyfec generate`, and what its files promise to compilers."""

import itertools
import shlex
import subprocess
from pathlib import Path

import pytest

import lazyfec
from support import generated

CC1101 = "generate radio --code cc1101 --max-bits 512"


@pytest.mark.parametrize(
    "options",
    [
        "--code wifi-3/4 --max-bits 100 --termination truncated --algorithm auto",
        "--taps 1011,1101,1111 --invert 0,1,1 --puncture 110111 --stream --optimize speed",
        "--code m17-lsf --max-bits 240 --check 16:0x5935:1 --list-size 8",
        "--code ccsds --puncture 1110 --max-bits 8 --target cortex-m0",
    ],
)
def test_the_first_lines_give_the_command_that_makes_the_same_files(cli, options):
    cli(f"generate link {options} -o first/folder")
    files = {path.name: path.read_text() for path in Path("first/folder").iterdir()}
    assert sorted(files) == ["link.c", "link.h"]
    command = shlex.split(files["link.c"].splitlines()[2])
    assert command[:2] == ["*", "lazyfec"]
    cli(" ".join(command[2:]))
    assert {name: Path(name).read_text() for name in files} == files


def test_the_command_writes_what_the_function_returns(cli):
    cli(CC1101)
    files = lazyfec.generate(lazyfec.Code.named("cc1101"), "radio", max_bits=512)
    assert {path.name: path.read_text() for path in Path().iterdir()} == files


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("radio --code cassini --max-bits 8", "K=15, so use the library"),
        ("radio --taps 11,10 --max-bits 8", "K=2, so use the library"),
        ("radio --code muniz-3-2-4 --max-bits 8", "matrix, so use the library"),
        (
            "radio --taps 1011,1101 --feedback 1011 --max-bits 8",
            "recursive code, so use the library",
        ),
        ("radio --code cck-11 --max-bits 8", "not cck-11, so use the library"),
        ("radio --code gsm", "--max-bits"),
        ("radio --code gsm --max-bits 0", "max_bits must be from 1"),
        ("radio --code lte --max-bits 5 --termination tail-biting", "max_bits must be from 6"),
        ("radio --code gsm --stream --termination tail-biting", "cannot be tail-biting"),
        ("radio --code gsm --stream --puncture 10", "catastrophic"),
        ("radio --code gsm --max-bits 8 --algorithm lazy", "choose from viterbi, auto"),
        ("radio --code gsm --max-bits 8 --optimize fast", "choose from size, speed"),
        ("radio --code gsm --max-bits 8 --target z80", "cortex-m4"),
        *(
            (f"{name} --code gsm --max-bits 8", "C identifier")
            for name in ["9a", "a-b", "../a", "int", "é"]
        ),
        ("radio --code gsm --max-bits 80 --list-size 4", "needs a check"),
        ("radio --code gsm --stream --check m17", "a check is for frames"),
        ("radio --code gsm --max-bits 80 --check lte-8 --list-size 256", "would pass noise"),
        ("string --code gsm --max-bits 8", "standard header"),
    ],
)
def test_refusals_leave_existing_files_alone(cli, line, cause):
    Path("radio.c").write_text("mine")
    assert cause in cli(f"generate {line}", 2)
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"radio.c": "mine"}


@pytest.mark.parametrize(("kept", "blocked"), [("radio.c", "radio.h"), ("radio.h", "radio.c")])
def test_one_file_is_not_replaced_if_the_other_cannot_be(cli, kept, blocked):
    Path(kept).write_text("mine")
    Path(blocked).mkdir()
    assert blocked in cli(CC1101, 2)
    assert Path(kept).read_text() == "mine"


def test_every_target_of_the_library_can_be_tuned_for():
    targets = Path(__file__).resolve().parents[2].glob("targets/*/target.ini")
    for target in targets:
        assert lazyfec.generate(
            lazyfec.Code.named("gsm"), "a", max_bits=8, target=target.parent.name
        )


DESIGNS = [
    {"max_bits": 400, "algorithm": algorithm, **kind, **tuning}
    for algorithm in ["viterbi", "auto"]
    for kind in [
        {},
        {"termination": "truncated"},
        {"termination": "tail-biting"},
        {"stream": True},
        {"check": "wifi"},
        {"check": "gsm-control", "list_size": 9, "termination": "tail-biting"},
    ]
    for tuning in [{}, {"optimize": "speed"}, {"optimize": "speed", "target": "cortex-m0"}]
]
COMPILERS = {
    "gcc": ["gcc", "-std=c99"],
    "gcc-c++": ["gcc", "-x", "c++", "-std=c++11"],
    "clang": ["clang", "-std=c99"],
    "clang-c++": ["clang", "-x", "c++", "-std=c++20"],
    "clang-m4": [
        "clang",
        "--target=arm-none-eabi",
        "-mcpu=cortex-m4",
        "-isystem/usr/include/newlib",
    ],
}


@pytest.mark.full
@pytest.mark.parametrize("compiler", COMPILERS)
def test_no_compiler_warns(tmp_path, compiler):
    names = itertools.cycle(["cc1101", "ccsds", "m17-lsf", "is95", "wifi-3/4", "gsm", "dab"])
    sources = [
        generated.write(tmp_path, lazyfec.Code.named(code), f"radio{index}", **design)
        for index, (code, design) in enumerate(zip(names, DESIGNS))
    ]
    flags = [*COMPILERS[compiler], *generated.WARNINGS]
    subprocess.run([*flags, "-fsyntax-only", *sources], check=True)


def test_decoders_link_together_and_have_no_writable_data(tmp_path):
    code, names = lazyfec.Code.named("ccsds"), ["viterbi", "search"]
    sources = [
        generated.write(tmp_path, code, name, max_bits=99, algorithm="auto") for name in names
    ]
    main = tmp_path / "main.c"
    main.write_text("""
        #include "viterbi.h"
        #include "search.h"
        int main(void) {
            uint8_t sent[(VITERBI_SYMBOLS(8) + 7) / 8], data = 0x5A;
            search_state state;
            return viterbi_encode(&data, 8, sent) || (data = 0) ||
                   search_decode_hard(&state, sent, 8, &data) || data != 0x5A;
        }""")
    subprocess.run(["gcc", "-c", *sources], check=True, cwd=tmp_path)
    subprocess.run(["gcc", main, "viterbi.o", "search.o"], check=True, cwd=tmp_path)
    subprocess.run([tmp_path / "a.out"], check=True)
    symbols = subprocess.check_output(["nm", "-P", "search.o"], cwd=tmp_path, text=True)
    kinds = {line.split()[1] for line in symbols.splitlines()}
    assert kinds <= set("TtrU")
