"""Results files, and the confidence interval."""

import csv
import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from lazyfec import ber
from lazyfec.ber._interval import assumed_burst, interval
from lazyfec.ber._link import make_link
from lazyfec.ber._trials import Counts
from support.runs import interrupt

VECTORS = Path(__file__).parents[1] / "vectors"
FORMATS = ["json", "csv"]


def labelled(label):
    return ber.simulate("uncoded", ebn0_db=0, max_bits=1, workers=1, label=label)


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_file_holds_the_whole_run(suffix, tmp_path):
    run = {"m": 4, "max_bits": 20_000, "keep_failures": 3, "seed": 2**64 - 1, "workers": 1}
    results = ber.simulate("wifi-3/4", ["viterbi", "ma"], [-0.1, 12], **run)
    results.save(tmp_path / f"run.{suffix}")
    loaded = ber.load(tmp_path / f"run.{suffix}")
    for name in ("points", "link", "settings", "label", "complete", "failures"):
        assert getattr(loaded, name) == getattr(results, name)
    assert loaded.failures == [(-0.1, 0), (-0.1, 1), (-0.1, 2)]


def test_a_long_list_of_failures_fits_a_cell(tmp_path):
    run = {"frame_bits": 64, "frame_errors": 30_000, "keep_failures": 30_000, "workers": 1}
    results = ber.simulate("uncoded", ebn0_db=-5, output=tmp_path / "run.csv", **run)
    assert len(results.failures) == 30_000
    assert ber.load(tmp_path / "run.csv").failures == results.failures


@pytest.mark.parametrize("suffix", FORMATS)
def test_version_1_stays_readable(suffix):
    results = ber.load(VECTORS / f"results-v1.{suffix}")
    assert (results.label, results.complete) == ("=K7", True)
    assert results.link == make_link("ccsds")
    assert (results.settings["seed"], results.settings["kernel"]) == (1, "scalar")
    assert [(p.ebn0_db, p.bits, p.bit_errors, p.stopped_by) for p in results.points] == [
        (2.0, 262144, 1401, "errors"),
        (8.0, 524288, 0, "bits"),
    ]
    assert results.failures == [(2.0, 0), (2.0, 3), (2.0, 4)]


@pytest.mark.parametrize(
    "label",
    [
        *("=1+1", "+1", "-1", "@SUM(A1)", "\t=1", "\r=1", " =1", "007", "1e5", "1/2", "TRUE"),
        *("Mar 5", "'quoted", '"a",b', "", "(1)"),
    ],
)
def test_a_label_that_a_spreadsheet_would_interpret_is_marked_as_text(label, tmp_path):
    labelled(label).save(tmp_path / "run.csv")
    with open(tmp_path / "run.csv", newline="", encoding="utf-8") as file:
        assert [row["label"] for row in csv.DictReader(file)] == [f"'{label}"]
    assert ber.load(tmp_path / "run.csv").label == label


@pytest.mark.parametrize("label", [None, "K=7", 'a,"b"\r\n=c\n', "état"])
def test_a_plain_label_is_written_as_it_is(label, tmp_path):
    labelled(label).save(tmp_path / "run.csv")
    with open(tmp_path / "run.csv", newline="", encoding="utf-8") as file:
        assert [row["label"] for row in csv.DictReader(file)] == [label or ""]
    assert ber.load(tmp_path / "run.csv").label == label


@pytest.mark.parametrize(
    ("suffix", "old", "new"),
    [("json", '"format_version": 1', '"format_version": 4'), ("csv", 'ber",1,', 'ber",4,')],
)
def test_a_later_version_is_refused(suffix, old, new, tmp_path):
    (tmp_path / "later").write_text(
        (VECTORS / f"results-v1.{suffix}").read_text().replace(old, new)
    )
    with pytest.raises(ValueError, match=r"format version 4.*upgrade"):
        ber.load(tmp_path / "later")


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_file_cut_short_is_refused(suffix, tmp_path):
    whole = (VECTORS / f"results-v1.{suffix}").read_bytes().rstrip()
    line_ends = [at + 1 for at, byte in enumerate(whole) if byte == ord("\n")]
    for length in [*range(0, len(whole), 47), *line_ends]:
        (tmp_path / "cut").write_bytes(whole[:length])
        with pytest.raises(ValueError, match=r"cut is (damaged|not a results file)"):
            ber.load(tmp_path / "cut")


@pytest.mark.parametrize(
    "damage",
    [
        {"bits": 5},
        {"bit_errors": 1},
        {"frame_errors": 10**9},
        {"frames": "many"},
        {"work": -1},
        {"seconds": None},
        {"batch_frames": 0},
        {"stopped_by": None},
        {"failures": [10**9]},
        {"algorithm": "lazy"},
    ],
)
def test_impossible_counts_are_refused(damage, tmp_path):
    document = json.loads((VECTORS / "results-v1.json").read_text())
    document["points"][0].update(damage)
    (tmp_path / "run.json").write_text(json.dumps(document))
    with pytest.raises(ValueError, match=r"run\.json is damaged"):
        ber.load(tmp_path / "run.json")


def rewrite_csv(path, change):
    with open(path, newline="", encoding="utf-8") as file:
        rows = change(list(csv.reader(file)))
    with open(path, "w", newline="", encoding="utf-8-sig") as file:
        csv.writer(file).writerows(rows)


def as_a_spreadsheet_leaves_it(rows):
    """With columns and rows reversed, two columns added, and an empty row."""
    notes = ["note", *(f"at {row[4]}, {{so}}" for row in rows[1:])]
    head, *body = ([note, *row[::-1], ""] for note, row in zip(notes, rows))
    return [head, *body[::-1], [""] * len(head)]


def test_csv_columns_are_read_by_name(tmp_path):
    path = shutil.copy(VECTORS / "results-v1.csv", tmp_path)
    rewrite_csv(path, as_a_spreadsheet_leaves_it)
    loaded, original = ber.load(path), ber.load(VECTORS / "results-v1.csv")
    assert (loaded.points, loaded.label) == (original.points, original.label)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda rows: [[*row, row[5]] for row in rows], "two columns named bits"),
        (lambda rows: [row[:5] + row[6:] for row in rows], "lacks 'bits'"),
    ],
)
def test_a_doubled_or_missing_column_is_named(change, message, tmp_path):
    path = shutil.copy(VECTORS / "results-v1.csv", tmp_path)
    rewrite_csv(path, change)
    with pytest.raises(ValueError, match=message):
        ber.load(path)


def test_a_users_columns_are_never_lost(tmp_path):
    path = tmp_path / "run.csv"
    run = {"ebn0_db": [0, 12], "max_bits": 2e6, "workers": 1, "output": path}
    interrupt("uncoded", **run)
    rewrite_csv(path, as_a_spreadsheet_leaves_it)
    assert ber.simulate("uncoded", **run, resume=True).complete
    with pytest.raises(FileExistsError, match="columns that lazyfec did not write"):
        ber.simulate("uncoded", **run)
    with open(path, newline="", encoding="utf-8") as file:
        notes = [(row["ebn0_db"], row["note"]) for row in csv.DictReader(file)]
    assert notes == [("0.0", "at 0.0, {so}"), ("12.0", "at 12.0, {so}")]


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError("full")

    path = tmp_path / "run.json"
    labelled("old").save(path)
    monkeypatch.setattr("os.fsync", disk_full)
    with pytest.raises(OSError, match="full"):
        labelled("new").save(path)
    assert ber.load(path).label == "old"
    assert list(tmp_path.iterdir()) == [path]


def counts_of(errors, frames, frame_bits=2048):
    """Counts for frames of which some had `errors` and the rest none."""
    totals = {"bit_errors": int(errors.sum()), "squared_errors": int((errors**2).sum())}
    return replace(Counts.zero(), frames=frames, bits=frames * frame_bits, **totals)


def coverage(intervals, truth):
    return np.mean([low <= truth <= high for low, high in intervals])


@pytest.mark.parametrize("events", [0.5, 2, 5, 20, 100])
@pytest.mark.parametrize("mean_burst", [1, 4, 12])
def test_the_interval_covers_bursts(events, mean_burst, rng):
    frames = 10_000
    code, algorithm = ("uncoded", "slicer") if mean_burst == 1 else ("ccsds", "viterbi")
    burst = assumed_burst(make_link(code), algorithm)
    runs = [rng.geometric(1 / mean_burst, n) for n in rng.binomial(frames, events / frames, 1000)]
    intervals = [interval(counts_of(run, frames), burst) for run in runs]
    assert coverage(intervals, events * mean_burst / frames / 2048) >= 0.94


def test_the_interval_covers_a_decoder_that_seldom_loses_a_frame(rng):
    burst = assumed_burst(make_link("ccsds"), "fano")
    runs = [rng.choice([3, 1000], rng.poisson(100), p=[0.99, 0.01]) for _ in range(500)]
    intervals = [interval(counts_of(run, 10**6), burst) for run in runs]
    assert coverage(intervals, (99 * 3 + 1000) / 10**6 / 2048) >= 0.94


@pytest.mark.parametrize(("frames", "highest"), [(1, 1), (2, 1), (5, 1), (100, 0.98)])
def test_the_interval_covers_frames_that_all_fail(frames, highest, rng):
    runs = rng.negative_binomial(40, 0.2, (1000, frames))
    intervals = [interval(counts_of(run, frames), 7) for run in runs]
    assert 0.93 <= coverage(intervals, 160 / 2048) <= highest


@pytest.mark.parametrize(
    ("errors", "low", "high"), [(0, 0, 3.689), (10, 4.795, 18.39), (100, 81.36, 121.63)]
)
def test_lone_errors_give_the_tabulated_poisson_limits(errors, low, high):
    counts = counts_of(np.ones(errors, int), 10**6)
    assert np.multiply(interval(counts, 1), counts.bits) == pytest.approx([low, high], rel=0.01)


def test_the_interval_covers_a_real_decoder():
    run = {"algorithms": "viterbi", "ebn0_db": 2.5, "frame_bits": 256, "workers": 1}
    truth = ber.simulate("ccsds", **run, frame_errors=5000).points[0].ber
    points = [
        ber.simulate("ccsds", **run, frame_errors=20, seed=n).points[0] for n in range(1, 101)
    ]
    assert coverage([(point.ber_low, point.ber_high) for point in points], truth) >= 0.92
    # An interval that took the bits as independent would not.
    halves = [(point.ber, 1.96 * point.bit_errors**0.5 / point.bits) for point in points]
    assert coverage([(rate - half, rate + half) for rate, half in halves], truth) < 0.8
