"""`lazyfec plot`."""

import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest

from lazyfec import ber
from lazyfec._cli import run
from support.runs import interrupt

RELEASED = Path(__file__).parents[1] / "release/0.1.0"
RUN = {"frame_bits": 96, "frame_errors": 5, "max_bits": 20_000, "ebn0_db": [1, 3], "workers": 1}


def save(name, code="gsm", **options):
    ber.simulate(code, **RUN | options, output=name)


def texts(name):
    return set(ElementTree.parse(name).getroot().itertext())


def test_a_saved_run_gives_the_plots_that_its_simulation_drew(cli):
    plots = "--plot {0}1.svg --plot-fer {0}2.svg --plot-work {0}3.svg"
    line = "ber --code gsm --code cck-11 --ebn0 1,3 --max-bits 2e4 --workers 1 -o run.csv"
    cli(f"{line} {plots.format('a')}")
    cli(f"plot run.csv ./run.csv {plots.format('b')}")
    for number, quantity in enumerate(("Bit error rate", "Frame error rate", "Work per bit"), 1):
        assert quantity in texts(f"b{number}.svg")
        assert Path(f"a{number}.svg").read_bytes() == Path(f"b{number}.svg").read_bytes()


def test_files_of_a_release_are_drawn_together(cli):
    names = ["results-convolutional.json", "results-cck.csv", "results-unfinished.csv"]
    for name in names:
        shutil.copy(RELEASED / name, name)
    cli(f"plot {' '.join(names)} -o all.svg --label Old")
    assert texts("all.svg") >= {
        "Old",
        "gsm: mma, m=4",
        "cck-11: majority",
        'gsm: viterbi (A "quoted", label)',
        "gsm: viterbi (results-unfinished.csv, unfinished)",
    }


@pytest.mark.parametrize(
    ("first", "second", "names"),
    [
        ({}, {"seed": 1}, {"auto (a.json)", "auto ($b$.csv)"}),
        ({"label": "same"}, {"label": "same"}, {"same", "auto (a.json)", "auto ($b$.csv)"}),
        ({"label": r"$\x$"}, {"label": "<\x1b"}, {r"auto ($\x$)", r"auto (<\x1b)"}),
        ({}, {"frame_bits": 48}, {"auto, 96-bit frames", "auto, 48-bit frames"}),
        ({}, {"termination": "truncated"}, {"auto, zero", "auto, truncated"}),
        (
            {},
            {"channel": "rayleigh"},
            {"auto, AWGN", "auto, Rayleigh fading", "uncoded BPSK, theory, Rayleigh fading"},
        ),
        ({"code": {"_$a$": "gsm"}}, {"code": "dvb-s"}, {"_$a$: auto", "dvb-s: auto"}),
    ],
)
def test_curves_are_told_apart_and_a_users_text_stays_text(cli, first, second, names):
    save("a.json", **first)
    save("$b$.csv", **second)
    cli("plot a.json $b$.csv -o both.svg")
    assert names <= texts("both.svg")


def test_a_code_that_has_not_begun_is_named(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    interrupt(["gsm", "is95"], **RUN, output="run.json")
    assert run(["plot", "run.json", "-o", "a.svg"]) == 0
    assert "run.json holds no frames of is95" in capsys.readouterr().err
    assert "auto (unfinished)" in texts("a.svg")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("-o a.svg", "FILE"),
        ("run.json", "-o ber.svg"),
        ("run.json -o a.jpg", ".png"),
        ("run.json -o a.svg --plot-fer a.svg", "both"),
        ("run.json -o nowhere/a.svg", "nowhere/a.svg"),
        ("run.json absent.json -o a.svg", "absent.json"),
        ("run.json other.svg -o a.svg", "other.svg is not a results file"),
        ("run.json other.svg -o other.svg", "both an input"),
        ("- -o a.svg", "not -"),
    ],
)
def test_bad_input_is_named_and_nothing_is_drawn(cli, tmp_path, arguments, cause):
    save("run.json")
    Path("other.svg").write_text("<svg/>")
    assert cause in cli(f"plot {arguments}", status=2)
    assert {path.name for path in tmp_path.iterdir()} == {"run.json", "other.svg"}
