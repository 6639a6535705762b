"""Runs that another version of lazyfec began are resumed, and two decoders' counts never added."""

import csv
import json

import pytest

import lazyfec
from lazyfec import ber
from lazyfec._cli import run
from support.runs import counts

RUN = {"ebn0_db": [-3, 1], "frame_bits": 240, "seed": 3, "workers": 1, "kernel": "scalar"}
RUN |= {"frame_errors": 1500, "max_bits": 10**7, "keep_failures": 10}
MARK = 7_777_777  # of work, which shows whether the saved counts were added to


def saved_by(version, path, code, algorithms):
    """Write a run with a finished point and an unfinished one. Version 0.1.0 named no point's."""
    whole = ber.simulate(code, algorithms, **RUN, output=path)
    document = json.loads(path.read_text())
    ber.simulate(code, algorithms, **RUN | {"max_bits": 1}, output=path)
    begun = json.loads(path.read_text())["points"][len(algorithms) :]
    document["points"][len(algorithms) :] = [row | {"stopped_by": None} for row in begun]
    for row in document["points"]:
        row["work"] += MARK
        row["library_version"] = version
        if version == "0.1.0":
            del row["library_version"]
    document["settings"]["library_version"], document["complete"] = version, False
    path.write_text(json.dumps(document))
    return whole


def marks(results, whole):
    pairs = zip(results.points, whole.points)
    return [round((ours.work_per_bit - fresh.work_per_bit) * ours.bits) for ours, fresh in pairs]


@pytest.mark.parametrize("name", ["run.json", "run.csv"])
def test_an_unfinished_point_of_a_changed_decoder_starts_again_once(name, tmp_path):
    def interrupted(progress):
        if progress.fraction < 1 and len(progress.points) == 4:
            raise KeyboardInterrupt

    algorithms, path = ["viterbi", "auto"], tmp_path / name
    whole = saved_by("0.1.0", tmp_path / "run.json", "gsm", algorithms)
    ber.load(tmp_path / "run.json").save(path)
    resume = RUN | {"output": path, "resume": True}
    notice = r"auto gave other bits in lazyfec 0\.1\.0, so the unfinished counts at 1 dB start"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("lazyfec.ber._simulate._PROGRESS_SECONDS", 0)
        with pytest.warns(UserWarning, match=notice), pytest.raises(KeyboardInterrupt):
            ber.simulate("gsm", algorithms, **resume, progress=interrupted)
    results = ber.simulate("gsm", algorithms, **resume)  # A second notice would be an error.
    assert marks(results, whole) == [MARK, MARK, 0, 0]
    assert counts(results)[0][2:] == counts(whole)[0][2:]
    assert results.failures == whole.failures

    ber.load(path).save(tmp_path / "end.csv")
    with open(tmp_path / "end.csv", newline="") as file:
        versions = [json.loads(row["library_version"]) for row in csv.DictReader(file)]
    assert versions == ["0.1.0"] * 2 + [lazyfec.__version__] * 2


@pytest.mark.parametrize(
    ("version", "code", "algorithm"),
    [("0.1.0", "gsm", "viterbi"), ("0.1.0", "muniz-3-2-4", "auto"), ("0.2.0", "gsm", "auto")],
)
def test_other_unfinished_points_carry_on(version, code, algorithm, tmp_path, monkeypatch):
    whole = saved_by(version, tmp_path / "run.json", code, [algorithm])
    monkeypatch.setattr(lazyfec, "__version__", "0.10.0")
    results = ber.simulate(code, algorithm, **RUN, output=tmp_path / "run.json", resume=True)
    assert marks(results, whole) == [MARK, MARK]
    assert ber.load(tmp_path / "run.json").settings["library_version"] == "0.10.0"


@pytest.mark.parametrize(("version", "message"), [("0.99.0", "upgrade"), ("new", "a version such")])
def test_a_later_versions_unfinished_run_is_left_alone(version, message, tmp_path):
    path = tmp_path / "run.json"
    saved_by(version, path, "gsm", ["viterbi"])
    before = path.read_bytes()
    with pytest.raises(ValueError, match=message):
        ber.simulate("gsm", "viterbi", **RUN, output=path, resume=True)
    assert path.read_bytes() == before


@pytest.mark.parametrize("version", ["0.1.0", "99.0.0"])
def test_any_versions_finished_run_is_returned_as_it_is(version, tmp_path, monkeypatch):
    path = tmp_path / "run.json"
    with monkeypatch.context() as patch:
        patch.setattr(lazyfec, "__version__", version)
        finished = ber.simulate("gsm", **RUN, output=path)
    before = path.read_bytes()
    assert ber.simulate("gsm", **RUN, output=path, resume=True).points == finished.points
    assert path.read_bytes() == before


def test_the_command_gives_one_line_and_replay_knows_the_old_frames(tmp_path, capsys):
    path, failed = tmp_path / "run\x1b[2J.json", tmp_path / "failed.json"
    whole = saved_by("0.1.0", path, "gsm", ["auto"])
    line = "ber --code gsm --ebn0 -3,1 --frame-bits 240 --seed 3 --workers 1 --frame-errors 1500"
    options = ["--max-bits", "1e7", "-o", str(path), "--resume", "--save-failures", str(failed)]
    assert run([*line.split(), *options]) == 0
    (notice,) = capsys.readouterr().err.splitlines()
    assert notice.startswith("lazyfec: ")
    assert r"run\x1b[2J.json: auto gave other bits" in notice

    frames = json.loads(failed.read_text())["frames"]
    assert [(frame["ebn0_db"], frame["frame"]) for frame in frames] == whole.failures
    assert [frame["library_version"] for frame in frames[9:11]] == ["0.1.0", lazyfec.__version__]
    for algorithm, is_noted in [("auto", True), ("viterbi", False)]:
        assert run(["replay", str(failed), "--algorithm", algorithm]) == 0
        assert ("other bits in lazyfec 0.1.0" in capsys.readouterr().out) == is_noted


def test_fano_starts_again_only_on_a_code_that_sends_each_bit_late(tmp_path):
    path = tmp_path / "run.json"
    prompt, late = (lazyfec.Code.from_taps([first, "0101"]) for first in ("1011", "0111"))
    whole = saved_by("0.1.0", path, prompt, ["fano"])
    assert marks(ber.simulate(prompt, "fano", **RUN, output=path, resume=True), whole)[1] == MARK
    whole = saved_by("0.1.0", path, late, ["fano"])
    with pytest.warns(UserWarning, match="fano gave other bits"):
        results = ber.simulate(late, "fano", **RUN, output=path, resume=True)
    assert marks(results, whole) == [MARK, 0]
