"""A run's counts depend on its settings alone, whatever happens to its workers."""

import math
import os
import signal
import subprocess
import sys
from contextlib import closing, suppress

import psutil
import pytest

from lazyfec import ber
from lazyfec.ber import _local
from lazyfec.ber._link import make_link
from lazyfec.ber._spawned import SpawnedPool
from lazyfec.ber._tasks import Performer
from lazyfec.ber._trials import Counts, Trial
from support.runs import counts, interrupt, wait_for

RUN = {
    "algorithms": ["viterbi", "lazy"],
    "ebn0_db": [2.0, 2.75, 7.0],
    "frame_bits": 256,
    "frame_errors": 40,
    "max_bits": 700_000,
    "keep_failures": 25,
    "seed": 5,
}
ENDLESS = {"algorithms": "viterbi", "ebn0_db": 9, "max_bits": 10**15}


@pytest.fixture(scope="module")
def reference():
    return ber.simulate("ccsds", **RUN, workers=1)


def test_a_point_ends_at_the_first_batch_that_reaches_a_limit(reference):
    link = make_link("ccsds", frame_bits=256)
    for ebn0_db in RUN["ebn0_db"]:
        trial = Trial(link, tuple(RUN["algorithms"]), ebn0_db, 5, None, {})
        totals, failures, number = [Counts.zero()] * 2, [], 0
        while min(total.frame_errors for total in totals) < 40 and totals[0].bits < 700_000:
            (batch,) = trial.run(number, 1, 25)
            totals = [total + more for total, more in zip(totals, batch.counts)]
            failures += batch.failures
            number += 1
        points = [point for point in reference.points if point.ebn0_db == ebn0_db]
        assert [(p.bits, p.bit_errors, p.frame_errors, p.work_per_bit) for p in points] == [
            (t.bits, t.bit_errors, t.frame_errors, t.work / t.bits) for t in totals
        ]
        assert [frame for at, frame in reference.failures if at == ebn0_db] == failures[:25]
    assert [point.stopped_by for point in reference.points] == ["errors"] * 4 + ["bits"] * 2
    assert reference.complete


@pytest.mark.parametrize(("workers", "forks"), [(2, True), (5, True), (3, False)])
def test_workers_do_not_change_the_counts(reference, workers, forks, monkeypatch):
    monkeypatch.setattr(_local, "_FORKS", forks)
    before = psutil.Process().children()
    assert counts(ber.simulate("ccsds", **RUN, workers=workers)) == counts(reference)
    assert psutil.Process().children() == before


def test_the_order_in_which_tasks_end_does_not_change_the_counts(reference, monkeypatch, rng):
    class ShuffledPool(_local.InlinePool):
        slots = 12

        def collect(self, timeout):
            rng.shuffle(self._tasks)
            return super().collect(timeout)

    monkeypatch.setattr(_local, "InlinePool", ShuffledPool)
    assert counts(ber.simulate("ccsds", **RUN, workers=1)) == counts(reference)


@pytest.mark.parametrize("code", ["uncoded", "cck-11", "relay"])
def test_every_family_runs_on_workers_and_survives_a_file(code, tmp_path):
    run = {"ebn0_db": 3, "frame_errors": 5, "max_bits": 100_000}
    results = ber.simulate(code, **run, workers=2, output=tmp_path / "run.csv")
    assert counts(results) == counts(ber.simulate(code, **run, workers=1))
    assert ber.load(tmp_path / "run.csv").link == results.link
    assert ber.simulate(code, **run, output=tmp_path / "run.csv", resume=True).complete


def test_no_errors_give_an_upper_bound(reference):
    point = reference.points[-1]
    assert (point.ber, point.is_upper_bound, point.repeatable) == (0, True, True)
    assert 3 / point.bits < point.ber_high < 3 / point.frames
    assert not reference.points[0].is_upper_bound


def test_a_point_that_time_ends_is_not_repeatable():
    (point,) = ber.simulate("ccsds", **ENDLESS, max_seconds=1e-9, workers=2).points
    assert (point.stopped_by, point.repeatable) == ("time", False)
    assert point.bits > 0


@pytest.mark.parametrize(
    ("given", "budgets"),
    [({}, (10**9, 60)), ({"max_bits": 1e6}, (10**6, None)), ({"max_seconds": 9}, (None, 9))],
)
def test_default_budgets_apply_only_where_none_is_given(given, budgets):
    settings = ber.simulate("uncoded", ebn0_db=0, workers=1, **given).settings
    assert (settings["max_bits"], settings["max_seconds"]) == budgets


def test_progress_rises_to_the_results(monkeypatch):
    monkeypatch.setattr("lazyfec.ber._simulate._PROGRESS_SECONDS", 0)
    seen = []
    results = ber.simulate("ccsds", "viterbi", [2, 3], workers=1, progress=seen.append)
    fractions = [progress.fraction for progress in seen]
    assert fractions == sorted(fractions)
    assert fractions[0] < fractions[-1] == 1
    assert seen[0].seconds_left > seen[-1].seconds_left == 0
    assert seen[-1].points == results.points


def test_the_default_workers_are_the_cores_allowed(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {1, 4, 6}, raising=False)
    before, seen = len(psutil.Process().children()), []

    def look(_):
        seen.append(len(psutil.Process().children()) - before)

    ber.simulate("uncoded", ebn0_db=range(6), progress=look)
    assert seen[0] == 3


@pytest.mark.parametrize("name", ["run.json", "run.csv"])
def test_an_interrupted_run_resumes_to_the_same_counts(reference, tmp_path, name):
    path = tmp_path / name
    interrupt("ccsds", **RUN, workers=2, output=path, resume=True, label="-first")
    assert not ber.load(path).complete
    assert ber.load(path).points
    resumed = ber.simulate("ccsds", **RUN, workers=1, output=path, resume=True)
    assert counts(resumed) == counts(ber.load(path)) == counts(reference)
    assert resumed.label == "-first"
    assert os.listdir(tmp_path) == [name]


def test_a_finished_run_resumes_without_work(reference, tmp_path, monkeypatch):
    reference.save(tmp_path / "run.json")
    monkeypatch.delattr(Trial, "run")
    resumed = ber.simulate("ccsds", **RUN, output=tmp_path / "run.json", resume=True)
    assert resumed.points == reference.points


def test_a_resumed_run_keeps_its_kernel(tmp_path):
    run = {"ebn0_db": 2, "workers": 1, "output": tmp_path / "run.json", "frame_errors": 5}
    interrupt("ccsds", **run, kernel="scalar")
    assert ber.simulate("ccsds", **run, resume=True).points[0].kernel == "scalar"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seed": 6}, "seed is 5 there and 6 here"),
        ({"frame_bits": 128}, "frame_bits is 256 there and 128 here"),
        ({"ebn0_db": [2, 3]}, "ebn0_db is"),
        ({"algorithms": ["lazy"]}, "algorithms is"),
        ({"max_bits": 10}, "max_bits is"),
        ({"label": "other"}, "label is"),
    ],
)
def test_other_settings_cannot_resume(reference, tmp_path, change, message):
    path = tmp_path / "run.json"
    reference.save(path)
    before = path.read_bytes()
    with pytest.raises(ValueError, match=message):
        ber.simulate("ccsds", **RUN | change, output=path, resume=True)
    assert path.read_bytes() == before


def test_a_version_with_other_noise_cannot_resume(reference, tmp_path, monkeypatch):
    reference.save(tmp_path / "run.json")
    monkeypatch.setattr("lazyfec.ber._simulate.SIMULATION_VERSION", 99)
    with pytest.raises(ValueError, match="simulation_version is"):
        ber.simulate("ccsds", **RUN, output=tmp_path / "run.json", resume=True)


def test_only_finished_results_are_replaced(tmp_path):
    unfinished, foreign = tmp_path / "run.json", tmp_path / "notes.csv"
    interrupt("ccsds", **ENDLESS, workers=1, output=unfinished)
    foreign.write_text("a,b\n1,2\n")
    for path, message in [(unfinished, "unfinished run"), (foreign, "not a results file")]:
        before = path.read_bytes()
        with pytest.raises(FileExistsError, match=message):
            ber.simulate("uncoded", output=path)
        assert path.read_bytes() == before
    for seed in (1, 2):
        ber.simulate("uncoded", ebn0_db=0, seed=seed, workers=1, output=tmp_path / "done.json")
    assert ber.load(tmp_path / "done.json").settings["seed"] == 2


@pytest.mark.parametrize(
    ("bad", "error", "message"),
    [
        ({"ebn0_db": [1, math.nan]}, ValueError, "finite"),
        ({"ebn0_db": math.inf}, ValueError, "finite"),
        ({"ebn0_db": []}, ValueError, "empty"),
        ({"ebn0_db": [0, -0.0]}, ValueError, "twice"),
        ({"ebn0_db": "1,2"}, TypeError, "list"),
        ({"ebn0_db": [1, 1e9]}, ValueError, "(?i)eb/?n0"),
        ({"algorithms": []}, ValueError, "empty"),
        ({"algorithms": ["lazy", "lazy"]}, ValueError, "twice"),
        ({"algorithms": ["lazy", "quick"]}, ValueError, "quick"),
        ({"kernel": "abacus"}, ValueError, "abacus"),
        ({"workers": 0}, ValueError, "workers"),
        ({"workers": 2, "scheduler": "127.0.0.1:1"}, ValueError, "not both"),
        ({"seed": -1}, ValueError, "seed"),
        ({"frame_errors": 0}, ValueError, "frame_errors"),
        ({"max_bits": -1}, ValueError, "max_bits"),
        ({"max_bits": 1.5}, TypeError, "max_bits"),
        ({"max_seconds": 0}, ValueError, "max_seconds"),
        ({"max_seconds": math.nan}, ValueError, "max_seconds"),
        ({"keep_failures": -1}, ValueError, "keep_failures"),
        ({"label": 7}, TypeError, "label"),
        ({"label": "\udc80"}, ValueError, "label"),
        ({"progress": True}, TypeError, "progress"),
        ({"output": None, "resume": True}, ValueError, "resume needs an output"),
        ({"output": "run.txt"}, ValueError, r"\.json or \.csv"),
        ({"output": "absent/run.json"}, FileNotFoundError, "absent/run.json"),
    ],
)
def test_a_bad_setting_is_refused_before_any_work(bad, error, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delattr("lazyfec.ber._simulate._pool")
    with pytest.raises(error, match=message):
        ber.simulate("ccsds", **{"output": "run.json"} | bad)
    assert not os.listdir()


@pytest.mark.parametrize(
    ("fault", "error", "message"),
    [(lambda: os._exit(9), RuntimeError, "died"), (lambda: 1 / 0, ZeroDivisionError, "zero")],
)
def test_a_failing_worker_is_an_error_that_keeps_the_work(
    fault, error, message, tmp_path, monkeypatch
):
    perform = Performer.__call__
    monkeypatch.setattr(
        Performer, "__call__", lambda self, task: fault() if task.first > 9 else perform(self, task)
    )
    with pytest.raises(error, match=message):
        ber.simulate("ccsds", **ENDLESS, workers=2, output=tmp_path / "run.json")
    assert ber.load(tmp_path / "run.json").points[0].bits > 0


@pytest.mark.parametrize(
    ("performer", "task", "error", "message"),
    [(os._exit, 9, RuntimeError, "died"), (math.sqrt, -1, ValueError, "math domain|nonnegative")],
)
def test_a_spawned_worker_that_fails_is_an_error(performer, task, error, message):
    with closing(SpawnedPool(performer, 2, 1.0)) as pool:
        pool.submit(task)
        with pytest.raises(error, match=message):
            pool.collect(60)


# With no guard on __main__. It stalls in mid-run, so that the signal cannot come too late.
SCRIPT = """
import signal, time
import lazyfec, lazyfec.ber._simulate as run
signal.signal(signal.SIGINT, signal.default_int_handler)
lazyfec.ber._local._FORKS = {forks}
run._CHECKPOINT_SECONDS = run._PROGRESS_SECONDS = 0
def stall(progress):
    if progress.points:
        print("stalled", flush=True)
        time.sleep(60)
lazyfec.ber.simulate("ccsds", **{options}, workers=2, output="run.json", progress=stall)
"""


def _has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.mark.parametrize(
    ("ending", "forks"),
    [
        *((number, True) for number in (signal.SIGINT, signal.SIGTERM, signal.SIGKILL)),
        (signal.SIGKILL, False),
    ],
)
def test_a_killed_run_leaves_no_worker_and_resumes(reference, tmp_path, ending, forks):
    (tmp_path / "script.py").write_text(SCRIPT.format(options=RUN, forks=forks))
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "script.py"], cwd=tmp_path, **pipes) as parent:
        assert parent.stdout.readline() == b"stalled\n"
        workers = psutil.Process(parent.pid).children()
        parent.send_signal(ending)
    assert len(workers) == 2
    wait_for(lambda: all(_has_ended(worker) for worker in workers))
    path = tmp_path / "run.json"
    assert ber.load(path).points
    assert not ber.load(path).complete
    assert counts(ber.simulate("ccsds", **RUN, output=path, resume=True)) == counts(reference)
