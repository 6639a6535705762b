"""`lazyfec reproduce`: its verdicts, its folder, and the lazy Viterbi and CCK papers."""

import math
import os
import re
import sys
from dataclasses import replace
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest

import lazyfec
from lazyfec._cli import run
from lazyfec._reproduce import PAPERS, cck, cck_errors, claims, running
from lazyfec._reproduce import lazy_viterbi_cost as cost
from lazyfec._reproduce import lazy_viterbi_curves as curves
from lazyfec._reproduce.claims import Context, Depth, Figure, Measured, Section, Verdict, Wording
from support.boards import shared_cache  # noqa: F401

HOLDS, FAILS, NOT_COMPARABLE = Verdict
WORDING = Wording("It is |fast|", " dB", if_not="The cause.", remark="A remark.")


def verdicts(found):
    return [claim.verdict for claim in found]


def flipped(before, after):
    return [new.statement for old, new in zip(before, after) if old.verdict != new.verdict]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def tiny(tmp_path):
    return Context(tmp_path, seed=1, workers=1, depth=Depth.TINY)


@pytest.mark.parametrize(
    ("judge", "paper", "inside", "outside"),
    [
        (claims.close_to, 2, [1.5, 2.5], [1.49, 2.51]),
        (claims.at_most, 2, [-9, 2.5], [2.51]),
        (claims.at_least, 2, [1.5, 99], [1.49]),
        (claims.within, (2, 4), [1.5, 4.5], [1.49, 4.51]),
    ],
)
def test_a_verdict_follows_from_the_numbers(judge, paper, inside, outside):
    for ours in inside:
        claim = judge(WORDING, paper, ours, 0.5)
        assert (claim.verdict, claim.reason) == (HOLDS, "A remark.")
    for ours in outside:
        claim = judge(WORDING, paper, ours, 0.5)
        assert (claim.verdict, claim.reason) == (FAILS, "The cause. A remark.")
        assert judge(WORDING, paper, Measured(ours, 0.006), 0.5).verdict is HOLDS
        assert judge(WORDING, paper, Measured(ours, 0.004), 0.5).verdict is FAILS
    for ours in (math.nan, Measured(2, math.inf)):
        assert judge(WORDING, paper, ours).verdict is NOT_COMPARABLE


def test_the_paper_s_own_costs_hold_and_a_changed_one_does_not():
    board = cost.StrongArm({"modelled cycles": cost.PAPER_STRONGARM})
    before = list(cost.strongarm_claims(board))
    assert verdicts(before) == [HOLDS] * 4 + [NOT_COMPARABLE]
    slower = cost.PAPER_STRONGARM._replace(lazy={**cost.PAPER_STRONGARM.lazy, 7: 300})
    [statement] = flipped(before, cost.strongarm_claims(cost.StrongArm({"cycles": slower})))
    assert statement.startswith("At K=7")

    host = cost.Host({"scalar": cost.PAPER_ATHLON, "sse4": cost.PAPER_ATHLON_SSE}, 1.5)
    before = list(cost.host_claims(host))
    assert verdicts(before) == [HOLDS] * 5
    [statement] = flipped(before, cost.host_claims(replace(host, marginal_speed_up=1.2)))
    assert "50% faster" in statement
    without_vectors = replace(host, costs={"scalar": cost.PAPER_ATHLON})
    assert verdicts(cost.host_claims(without_vectors))[-1] is NOT_COMPARABLE


def test_a_changed_point_flips_its_claim(tiny):
    sweep = curves.simulate_sweep(tiny)
    before = list(curves.claims(sweep))
    lazy = sweep.work[curves.LAZY]
    busier = {**sweep.work, curves.LAZY: {**lazy, 6: replace(lazy[6], work_per_bit=2)}}
    [statement] = flipped(before, curves.claims(replace(sweep, work=busier)))
    assert "best case" in statement

    lazy = sweep.errors[curves.LAZY]
    point = replace(lazy[0], bit_errors=2 * lazy[0].bit_errors)
    worse = {**sweep.errors, curves.LAZY: {**lazy, 0: point}}
    [statement] = flipped(before, curves.claims(replace(sweep, errors=worse)))
    assert "no more errors" in statement


def test_the_hybrid_s_speed_is_judged_at_high_snr_and_at_its_worst():
    def judged(changes):
        hybrid = {**dict.fromkeys(cck.LEVELS_DB, 25), **changes}
        votes = dict.fromkeys(cck.LEVELS_DB, 20)
        return verdicts(cck.speed_claims({"scalar": {"hybrid": hybrid, "majority": votes}}))

    assert judged({}) == [HOLDS, HOLDS]
    assert judged({10: 30}) == [FAILS, HOLDS]
    assert judged({-2: 101}) == [HOLDS, FAILS]


def test_the_losses_hold_against_the_non_coherent_transform_alone(tiny, monkeypatch):
    errors = {level: cck_errors.block_errors(tiny, level) for level in (2, 8, 9, 10)}
    assert verdicts(cck.loss_claims(errors)) == [HOLDS, HOLDS, FAILS]
    monkeypatch.setattr(cck, "PAPER_MAJORITY_LOSS_DB", 9)
    monkeypatch.setattr(cck, "PAPER_HYBRID_LOSS_DB", -1)
    assert verdicts(cck.loss_claims(errors)) == [FAILS] * 3


def test_weighted_errors_agree_with_counted_ones_on_any_workers(monkeypatch):
    more = SimpleNamespace(seed=1, workers=2, choose=lambda **_: 1 << 14)
    weighted = cck_errors.block_errors(more, 6)
    more.workers = 1
    assert list(cck_errors.block_errors(more, 6).sums) == list(weighted.sums)
    monkeypatch.setattr(cck_errors, "_drawn_db", lambda level: level)
    counted = cck_errors.block_errors(more, 6)
    assert list(counted.sums) == list(counted.counts)
    assert weighted.counts[0] > 2 * counted.counts[0]
    for name in ("fht", "majority"):
        assert weighted.rate(name) == pytest.approx(counted.rate(name), rel=0.12)


def test_strongarm_is_emulated_and_never_called_measured(tiny):
    board = cost.measure_strongarm(tiny)
    assert list(board.costs) == ["emulated instructions", "modelled cycles"], board.lack
    instructions, cycles = board.costs.values()
    assert instructions.lazy[9] < cycles.lazy[9] < instructions.viterbi[9]
    for claim in cost.strongarm_claims(board):
        assert "modelled" in claim.statement + claim.ours
        assert "measured" not in claim.statement + claim.ours


def test_every_paper_runs_to_a_report_without_an_emulator(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    folder = tmp_path / "out"
    sections = running.write_report(
        folder, list(PAPERS), depth=Depth.TINY, seed=0, workers=1, command="the command"
    )
    report = (folder / "README.md").read_text(encoding="utf-8")
    plots = re.findall(r"!\[.*\]\((.*)\)", report)
    assert sorted(contents(folder)) == sorted(["README.md", *plots])
    for plot in plots:
        assert ElementTree.parse(folder / plot).getroot().tag.endswith("svg")
    for fact in ("the command", lazyfec.__version__, running.cpu_name(), lazyfec.kernels()[0]):
        assert fact in report
    assert len(sections) == len(PAPERS)
    for section in sections:
        assert section.figures
        for claim in section.claims:
            assert claim.reason in report
            assert claim.reason or claim.verdict is HOLDS, claim.statement
    on_board = [claim for claim in sections[0].claims if "StrongARM" in claim.statement]
    assert verdicts(on_board) == [NOT_COMPARABLE] * 5
    assert all("qemu-system-arm" in claim.reason for claim in on_board)


@pytest.fixture
def paper(tmp_path, monkeypatch):
    """Stands in for the CCK paper, with one plot and one claim."""

    def reproduce(context):
        state.contexts.append(context)
        context.progress("a step")
        (context.folder / "plot.svg").write_text(f"seed {context.seed}")
        if state.fault:
            raise state.fault
        claim = claims.at_most(WORDING, 2, context.seed)
        return Section("Title", "Cited.", "Method.", [claim], figures=[Figure("plot.svg", "Seen.")])

    state = SimpleNamespace(contexts=[], fault=None)
    monkeypatch.setattr(cck, "reproduce", reproduce)
    monkeypatch.chdir(tmp_path)
    return state


def reproduce(options, status=0):
    assert run(["reproduce", "--paper", "cck", *options.split()]) == status


def test_the_report_names_its_command_and_says_why_a_claim_fails(paper, tmp_path, capsys):
    reproduce("--full --seed 3")
    out, progress = capsys.readouterr()
    assert "reproduction/README.md" in out
    assert "1/1 cck: a step" in progress
    assert [context.depth for context in paper.contexts] == [Depth.FULL]
    report = (tmp_path / "reproduction/README.md").read_text(encoding="utf-8")
    assert "`lazyfec reproduce -o reproduction --full --paper cck --seed 3`" in report
    assert "| Title | 0 | 1 | 0 |" in report
    assert r"| It is \|fast\| | 2 dB | 3 dB | at most 2 dB | **does not hold** |" in report
    assert "The cause." in report


def test_a_new_report_replaces_only_the_earlier_one(paper, tmp_path):
    own = {"notes.txt": b"mine", "plot.svg": b"mine too"}
    for name, content in own.items():
        (tmp_path / name).write_bytes(content)
    for seed in (1, 2):
        reproduce(f"-o . --seed {seed}")
        found = contents(tmp_path)
        assert b"(plot-2.svg)" in found.pop("README.md")
        assert found == {**own, "plot-2.svg": b"seed %d" % seed}


@pytest.mark.parametrize(("fault", "status"), [(OSError("full"), 2), (KeyboardInterrupt(), 130)])
def test_a_failure_leaves_everything_as_it_was(paper, tmp_path, fault, status):
    reproduce("-o old")
    before, paper.fault = contents(tmp_path / "old"), fault
    reproduce("-o old --seed 1", status)
    reproduce("-o new", status)
    assert contents(tmp_path / "old") == before
    assert os.listdir(tmp_path) == ["old"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("-o .", "README.md is no report"),
        ("-o README.md", "is a file"),
        ("-o README.md/inside", "Not a directory"),
        ("-o -", "name a folder"),
        ("--paper turbo", "choose from lazy-viterbi, cck"),
    ],
)
def test_bad_input_is_refused_before_any_work(paper, cli, tmp_path, options, cause):
    (tmp_path / "README.md").write_text("mine")
    assert cause in cli(f"reproduce --paper cck {options}", status=2)
    assert (paper.contexts, contents(tmp_path)) == ([], {"README.md": b"mine"})


def test_a_missing_extra_is_named_before_any_work(paper, cli, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "lazyfec[plot]" in cli("reproduce --paper cck", status=2)
    assert (paper.contexts, contents(tmp_path)) == ([], {})
