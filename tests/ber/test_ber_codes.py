"""Several codes in one run."""

import csv
import json
import pickle
from pathlib import Path

import pytest

from lazyfec import Code, ber
from lazyfec._cli import run
from support.boards import shared_cache  # noqa: F401
from support.runs import TIMED, counts

QUICK = "--frame-bits 240 --frame-errors 5 --max-bits 2e4 --ebn0 1,3 --seed 3 --workers 1"
RUN = {"frame_bits": 240, "frame_errors": 5, "max_bits": 20_000, "ebn0_db": [1, 3], "workers": 1}
FORMATS = ["json", "csv"]


def untimed(output):
    return [{k: v for k, v in row.items() if k not in TIMED} for row in json.loads(output)]


def table(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.reader(file))


def write_table(path, rows):
    with open(path, "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)


@pytest.mark.parametrize(
    ("together", "alone"),
    [
        ("--code gsm --code ccsds", ["--code gsm", "--code ccsds"]),
        ("--code dvb-s --code ccsds-uninverted", ["--code dvb-s", "--code ccsds-uninverted"]),
        ("--code wspr --code uncoded", ["--code wspr", "--code uncoded"]),
        ("--taps 111,101 --invert 0,1 --code gsm", ["--code gsm", "--taps 111,101 --invert 0,1"]),
        (
            "--code gsm --code m17 --code uncoded --puncture 1110 --termination tail-biting",
            [
                "--code gsm --puncture 1110 --termination tail-biting",
                "--code m17 --puncture 1110 --termination tail-biting",
                "--code uncoded",
            ],
        ),
        (
            "--code cck-11 --code gsm --code relay --period 2 --algorithm fht,ma,viterbi --m 4",
            [
                "--code cck-11 --algorithm fht",
                "--code gsm --algorithm ma,viterbi --m 4",
                "--code relay --period 2",
            ],
        ),
        (
            "--code uncoded --code m17 --check m17 --list-size 4",
            ["--code uncoded", "--code m17 --check m17 --list-size 4"],
        ),
        pytest.param(
            "--code uncoded --code cc1101 --generated",
            ["--code uncoded", "--code cc1101 --generated"],
            marks=pytest.mark.full,
        ),
    ],
)
def test_each_code_counts_what_it_counts_alone(cli, together, alone):
    rows = untimed(cli(f"ber {together} {QUICK} --json -o run.csv"))
    assert rows == [row for each in alone for row in untimed(cli(f"ber {each} {QUICK} --json"))]
    assert len({row["code"] for row in rows}) == len(alone)
    assert untimed(json.dumps([point.to_json() for point in ber.load("run.csv").points])) == rows


def test_the_table_names_the_codes_as_they_were_typed(cli):
    lines = cli(f"ber --code dvb-s --code gsm {QUICK} -o run.json").decode().splitlines()
    assert lines[0].startswith("dvb-s and gsm, awgn channel")
    assert lines[2].split()[:2] == ["code", "decoder"]
    assert [line.split()[:4] for line in lines[3:]] == [
        [code, "auto", f"{point.ebn0_db:g}", str(point.bits)]
        for code, results in ber.load("run.json").by_code.items()
        for point in results.points
    ]
    assert [line.split()[0] for line in lines[3:]] == ["dvb-s", "dvb-s", "gsm", "gsm"]


def test_a_code_given_twice_runs_once_into_a_file_of_version_1(tmp_path, capsys):
    path = tmp_path / "run.json"
    assert run([*f"ber --code dvb-s --code dvb-s {QUICK} -o".split(), str(path)]) == 0
    assert "dvb-s was given more than once" in capsys.readouterr().err
    assert json.loads(path.read_bytes())["format_version"] == 1
    assert [point.code for point in ber.load(path).points] == ["dvb-s"] * 2


def test_an_algorithm_that_one_code_cannot_take_is_left_out_with_a_warning():
    with pytest.warns(UserWarning, match="viterbi is left out for wspr"):
        results = ber.simulate(["gsm", "wspr"], ["viterbi", "fano"], **RUN)
    algorithms = {code: each.settings["algorithms"] for code, each in results.by_code.items()}
    assert algorithms == {"gsm": ["viterbi", "fano"], "wspr": ["fano"]}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--code gsm --code nonesuch", "unknown code 'nonesuch'"),
        ("--code gsm --code wspr --algorithm viterbi", "wspr can run none"),
        ("--code gsm --code cck-11 --algorithm guess", "majority"),
        ("--code gsm --code cck-11 --channel bsc", "cck-11 takes only awgn"),
        ("--code gsm --code ccsds --algorithm ma", "needs --m"),
        ("--code uncoded --code ccsds --m 4", "--m is for --algorithm"),
        ("--code uncoded --code cck-11 --m 4", "--m is for convolutional"),
        ("--code uncoded --code cck-11 --puncture 110", "convolutional"),
        ("--code uncoded --code cck-11 --termination zero", "convolutional"),
        ("--code uncoded --code cck-11 --generated", "convolutional"),
        ("--code gsm --code ccsds --period 2", "relay"),
        ("--code gsm --code ccsds --invert 0,1", "--taps"),
        ("--code gsm --code muniz-3-2-4 --frame-bits 241", "muniz-3-2-4"),
        ("--code gsm --code wspr --termination tail-biting", "wspr"),
        ("--code gsm --code ccsds --plot a.svg --plot-fer a.svg", "both"),
        ("--code gsm --code ccsds --framing ccsds", "--code does not go"),
    ],
)
def test_a_fault_in_any_code_is_refused_before_any_work(cli, tmp_path, monkeypatch, options, cause):
    monkeypatch.setattr("lazyfec.ber._trials.Trial.run", lambda *_: pytest.fail("work began"))
    assert cause in cli(f"ber --workers 1 {options} -o run.json", status=2)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("codes", "message"), [([], "no code"), (["gsm", "gsm"], "two codes"), ({"": "gsm"}, "empty")]
)
def test_codes_need_names_of_their_own(codes, message):
    with pytest.raises(ValueError, match=message):
        ber.simulate(codes, **RUN)


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_file_holds_every_code_under_its_name(tmp_path, suffix):
    codes = {"=mine": Code.from_taps(["111", "101"]), "état": "gsm", "5": "uncoded"}
    path = tmp_path / f"run.{suffix}"
    results = ber.simulate(codes, **RUN, keep_failures=2, label="three", output=path)
    for loaded in (ber.load(path), pickle.loads(pickle.dumps(results))):
        assert (list(loaded.by_code), loaded.label, loaded.complete) == ([*codes], "three", True)
        assert loaded.points == results.points
        for name, code in codes.items():
            alone = ber.simulate({name: code}, **RUN, keep_failures=2)
            assert counts(loaded.by_code[name]) == counts(alone)
            assert loaded.by_code[name].settings == alone.settings
    with pytest.raises(ValueError, match=r"by_code\['=mine'\]"):
        _ = results.link
    if suffix == "csv":
        head, first, *_ = table(path)
        assert (first[head.index("format_version")], first[head.index("code")]) == ("3", "'=mine")


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_file_that_has_lost_a_whole_code_is_refused(tmp_path, suffix):
    path = tmp_path / f"run.{suffix}"
    ber.simulate(["gsm", "uncoded"], **RUN, output=path)
    if suffix == "csv":
        write_table(path, table(path)[:3])
    else:
        document = json.loads(path.read_bytes())
        path.write_text(json.dumps(document | {"points": document["points"][:2]}))
    with pytest.raises(ValueError, match=r"damaged.*uncoded"):
        ber.load(path)


@pytest.mark.parametrize("suffix", FORMATS)
def test_ctrl_c_in_the_second_code_loses_nothing(cli, monkeypatch, suffix):
    line = f"ber --code gsm --code ccsds --code uncoded {QUICK} --json"
    fractions = []

    def press(_, progress):
        fractions.append(progress.fraction)
        if progress.points[-1].code == "ccsds":
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr("lazyfec.ber._simulate._PROGRESS_SECONDS", 0)
        patch.setattr("lazyfec._cli.ber_display.Display.update", press)
        assert "--resume" in cli(f"{line} -o run.{suffix}", status=130)
    assert 1 / 3 < fractions[-1] < 2 / 3
    saved = ber.load(f"run.{suffix}").by_code
    assert [each.complete for each in saved.values()] == [True, False, False]
    assert "unfinished" in cli(f"{line} -o run.{suffix}", status=2)
    assert untimed(cli(f"{line} -o run.{suffix} --resume")) == untimed(cli(line))
    assert ber.load(f"run.{suffix}").by_code["gsm"].points == saved["gsm"].points  # and its times


def test_resuming_adds_a_code_and_never_drops_one(cli):
    rest = f"{QUICK} -o run.json --resume --json"
    first = json.loads(cli(f"ber --code ccsds-uninverted {rest} --label mine"))
    both = cli(f"ber --code gsm --code dvb-s {rest}")  # which is the same code by another name
    assert json.loads(both)[2:] == [row | {"code": "dvb-s"} for row in first]
    assert untimed(both) == untimed(cli(f"ber --code gsm --code dvb-s {QUICK} --json"))
    assert ber.load("run.json").label == "mine"
    before = Path("run.json").read_bytes()
    assert "without dvb-s" in cli(f"ber --code gsm {rest}", status=2)
    assert "without gsm" in cli(f"ber --code is95 --code dvb-s {rest}", status=2)
    other = f"ber --code gsm --code dvb-s --termination truncated {rest}"
    assert "for gsm: link.termination" in cli(other, status=2)
    assert Path("run.json").read_bytes() == before


def test_a_spreadsheets_columns_stay_with_their_rows_as_codes_are_added(tmp_path):
    path = tmp_path / "run.csv"
    ber.simulate(["gsm", "uncoded"], **RUN, output=path)
    head, *rows = table(path)
    write_table(path, [["note", *head], *([f"{row[3]} {row[5]}", *row] for row in rows[::-1])])
    ber.simulate(["uncoded", "m17", "gsm"], **RUN, output=path, resume=True)
    notes = [row[-1] for row in table(path)]
    assert notes == ["note", "uncoded 1.0", "uncoded 3.0", "", "", "gsm 1.0", "gsm 3.0"]


def test_a_users_column_named_code_is_never_overwritten(tmp_path):
    path = tmp_path / "run.csv"
    ber.simulate("gsm", **RUN, output=path)
    write_table(path, rows := [[*row, "code"] for row in table(path)])
    assert ber.load(path).points[0].code == "gsm"
    with pytest.raises(ValueError, match="column code"):
        ber.simulate(["gsm", "m17"], **RUN, output=path, resume=True)
    assert table(path) == rows


def test_the_failures_of_every_code_replay(cli, monkeypatch):
    monkeypatch.setattr("lazyfec._cli.ber._KEPT_FAILURES", 10_000)
    line = "ber --code dvb-s --code cck-11 --code gsm --algorithm ma --m 4 --ebn0 3 --workers 1"
    points = json.loads(cli(f"{line} --frame-errors 3 --save-failures failed.json --json"))
    rows = json.loads(cli("replay failed.json --json"))
    for point in points:
        key = {name: point[name] for name in ("code", "algorithm", "ebn0_db")}
        own = [row["bit_errors"] for row in rows if key.items() <= row.items()]
        assert sum(own) == point["bit_errors"] > 0
    rows = json.loads(cli("replay failed.json --code gsm --code cck-11 --algorithm mma --json"))
    assert {(row["code"], row["algorithm"]) for row in rows} == {
        ("gsm", "mma"),
        ("cck-11", "exact"),
    }
    assert cli("replay failed.json").count(b"saved frames") == 3
    assert "dvb-s, cck-11, gsm" in cli("replay failed.json --code is95", status=2)


@pytest.mark.full
def test_one_board_replays_several_codes(cli, monkeypatch):
    monkeypatch.setattr("lazyfec._cli.ber._KEPT_FAILURES", 1)
    cli(f"ber --code gsm --code cck-5.5 --algorithm lazy {QUICK} --save-failures failed.json")
    rows = json.loads(cli("replay failed.json --board qemu:mps2-an386 --json"))
    assert {(row["code"], row["matches_host"]) for row in rows} == {
        ("gsm", True),
        ("cck-5.5", True),
    }
