"""`lazyfec ber --generated`."""

import json
from pathlib import Path

import pytest

from lazyfec import ber

SHORT = "ber --code gsm --frame-bits 61 --ebn0 1,2 --frame-errors 20"
NAMES = ["viterbi", "auto", "generated-viterbi-size", "generated-auto-size"]


def counts(points):
    return [(point.algorithm, point.frames, point.bit_errors) for point in points]


@pytest.mark.parametrize("ending", ["zero", "truncated", "tail-biting"])
def test_generated_viterbi_makes_the_librarys_errors(cli, ending):
    options = f"--algorithm viterbi --generated --optimize speed --termination {ending} --json"
    library, generated, *_ = json.loads(cli(f"{SHORT} {options}"))
    assert generated["algorithm"] == "generated-viterbi-speed"
    assert generated["bit_errors"] == library["bit_errors"] > 0


@pytest.mark.parametrize("file", ["run.json", "run.csv"])
def test_four_curves_are_saved_and_plotted(cli, file):
    plots = "--plot ber.svg --plot-work work.svg"
    table = cli(f"{SHORT} --algorithm viterbi,auto --generated --workers 2 -o {file} {plots}")
    assert len(set(map(len, table.splitlines()[1:]))) == 1
    points = ber.load(file).points
    assert [point.algorithm for point in points] == NAMES * 2
    alone = ber.simulate("gsm", NAMES, [1, 2], frame_bits=61, frame_errors=20, workers=1)
    assert counts(alone.points) == counts(points)
    assert all(f">{name}<" in Path("ber.svg").read_text() for name in NAMES)
    assert "generated" not in Path("work.svg").read_text()


def test_an_interrupted_run_resumes(tmp_path):
    options = {"frame_bits": 61, "frame_errors": 10**6, "max_bits": 3e6, "workers": 1}

    def interrupt(progress):
        if any(point.frames for point in progress.points):
            raise KeyboardInterrupt

    file = tmp_path / "run.json"
    with pytest.raises(KeyboardInterrupt):
        ber.simulate("gsm", NAMES, 2, **options, output=file, progress=interrupt)
    assert not ber.load(file).complete
    resumed = ber.simulate("gsm", NAMES, 2, **options, output=file, resume=True)
    assert counts(resumed.points) == counts(ber.simulate("gsm", NAMES, 2, **options).points)


def test_failing_frames_replay(cli):
    cli(f"{SHORT} --algorithm generated-auto-size --save-failures failed.json")
    rows = json.loads(cli("replay failed.json --json"))
    assert {(row["algorithm"], row["bit_errors"] > 0) for row in rows} == {(NAMES[3], True)}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--code gsm --optimize size", "--optimize goes with --generated"),
        ("--code gsm --generated --algorithm lazy", "viterbi, auto, not lazy"),
        ("--code relay --generated", "for convolutional codes"),
        ("--code muniz-7-4-4 --generated", "use the library"),
    ],
)
def test_refusals(cli, options, words):
    assert words in cli(f"ber {options}", status=2)


@pytest.mark.parametrize("command", ["ber", "bench"])
@pytest.mark.parametrize(
    ("compiler", "words"), [("absent", "no absent"), ("false", "cannot compile")]
)
def test_a_missing_or_broken_compiler_gets_one_line(cli, monkeypatch, command, compiler, words):
    monkeypatch.setenv("CC", compiler)
    (line,) = cli(f"{command} --code gsm --frame-bits 57 --generated", status=2).splitlines()
    assert words in line
