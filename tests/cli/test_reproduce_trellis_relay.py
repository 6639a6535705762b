"""The minimal-trellis and relay papers' parts of `lazyfec reproduce`."""

import math

import numpy as np
import pytest

from lazyfec._reproduce import minimal_trellis, relay
from lazyfec._reproduce.claims import Context, Depth, Verdict
from lazyfec._reproduce.minimal_trellis_counts import (
    count,
    modelled_operations,
    selection_comparisons,
)
from lazyfec._reproduce.minimal_trellis_paired import EXACT, Comparison, compare, truncated_blocks
from lazyfec._reproduce.minimal_trellis_paper import EXAMPLES, FIRST, SECOND
from lazyfec._reproduce.relay_errors import Rate, loss, measure_agreement


def tiny(folder, workers=1):
    return Context(folder, seed=1, workers=workers, depth=Depth.TINY)


def counted(example, algorithm):
    return count(example, algorithm, truncated_blocks(example.code, example.ebn0_db, 400, [1])[1])


@pytest.mark.parametrize(("kept", "candidates"), [(1, 9), (7, 16), (11, 22)])
def test_selection_is_priced_by_the_sum_of_logarithms(kept, candidates):
    terms = sum(math.log2(i) for i in range(candidates + 2 - kept, candidates + 1))
    assert selection_comparisons(kept, candidates) == pytest.approx(candidates - kept + terms)
    assert selection_comparisons(candidates, kept) == selection_comparisons(kept, kept) == 0


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.preset)
def test_the_model_gives_the_papers_mma_counts_from_its_states(example):
    ours = modelled_operations(example, "mma", example.reached["mma"])
    printed = example.operations["mma"]
    assert ours.multiplications == pytest.approx(printed.multiplications, abs=0.2)
    assert ours.comparisons == pytest.approx(printed.comparisons, abs=0.4)


# The expected values are from a separate floating-point implementation, on 5000 blocks.
@pytest.mark.parametrize(
    ("example", "algorithm", "reached", "multiplications", "comparisons"),
    [
        (FIRST, "mma", (11.95, 23.90, 15.17, 15.89, 15.89, 16, 16), 155.66, 72.3),
        (FIRST, "pma", (14.43, 19.79, 13.90, 15.18, 9.97, 15.21, 10), 119.09, 159.3),
        (FIRST, "fma", (14.94, 21.76, 9.79, 15.01, 10.95, 15.58, 11), 117.85, 182.8),
        (SECOND, "mma", (10.46, 15.67, 15.67), 48.50, 35.1),
        (SECOND, "pma", (11.54, 13.73, 7.97), 39.75, 60.1),
        (SECOND, "fma", (11.54, 13.73, 7.97), 39.75, 60.1),
    ],
)
def test_counts_match_a_reference(example, algorithm, reached, multiplications, comparisons):
    ours = counted(example, algorithm)
    assert ours.reached == pytest.approx(reached, abs=0.06)
    assert ours.modelled.multiplications == pytest.approx(multiplications, abs=0.1)
    # Ours prices selection at the mean of the states reached, and that price is not linear.
    assert ours.modelled.comparisons == pytest.approx(comparisons, rel=0.02)


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.preset)
@pytest.mark.parametrize("algorithm", ["viterbi", "minimal"])
def test_viterbis_counts_are_the_papers(example, algorithm):
    assert counted(example, algorithm).modelled == example.operations[algorithm]


def test_a_comparison_does_not_depend_on_the_workers(tmp_path):
    choices = [("mma", 2), ("mma", 16)]
    one, two = (compare(tiny(tmp_path, n), SECOND.code, 4, 600, choices) for n in (1, 2))
    assert all(np.array_equal(one.errors[choice], two.errors[choice]) for choice in one.errors)
    assert one.ratio(("mma", 2)).value > 2
    assert one.ratio(("mma", 16)).value == pytest.approx(1, abs=0.2)


def test_errors_in_common_do_not_blur_a_ratio():
    exact = np.arange(1, 21)
    errors = {EXACT: exact, ("pma", 3): 3 * exact, ("pma", 4): exact, ("pma", 5): exact}
    comparison = Comparison(1000, errors)
    tripled, least = comparison.ratio(("pma", 3)), comparison.least_m("pma", 1.1, seed=1)
    assert (tripled.value, tripled.error, least.value, least.error) == (3, 0, 4, 0)
    assert math.isnan(Comparison(1000, {EXACT: exact[:3]}).rate(EXACT).value)


def test_loss_is_the_shift_between_curves():
    def curve(shift):
        return [Rate(n + shift, 10**6, 10 ** (6 - n), 0.01) for n in range(5)]

    assert loss(curve(0.3), curve(0), 3e-3).value == pytest.approx(0.3)
    assert math.isnan(loss(curve(0.3), curve(0), 1e-6).value)


def test_folded_may_stand_in_for_the_full_detector(tmp_path):
    rows = measure_agreement(tiny(tmp_path))
    assert rows[0].errors > 100
    assert [row.differing["folded"] for row in rows] == [0] * len(rows)


@pytest.mark.parametrize(
    ("module", "expected"),
    [
        (
            minimal_trellis,
            {
                "minimal trellis's complexity": Verdict.HOLDS,
                "profile": Verdict.HOLDS,
                "states reached": Verdict.HOLDS,
                "a module of Viterbi": Verdict.HOLDS,
                "a module of MMA": Verdict.HOLDS,
                "a module of PMA": Verdict.FAILS,
                "PMA is cheaper": Verdict.FAILS,
                "Viterbi's bit error rate": Verdict.NOT_COMPARABLE,
            },
        ),
        (
            relay,
            {
                "channel's length": Verdict.HOLDS,
                "have 3 taps": Verdict.FAILS,
                "decisions that differ": Verdict.FAILS,
                "by the paper's formulas": Verdict.HOLDS,
                "branches": Verdict.HOLDS,
                "in workspace": Verdict.NOT_COMPARABLE,
            },
        ),
    ],
    ids=["minimal-trellis", "relay"],
)
def test_a_tiny_run_gives_verdicts_and_plots(tmp_path, module, expected):
    section = module.reproduce(tiny(tmp_path))
    for words, verdict in expected.items():
        assert {claim.verdict for claim in section.claims if words in claim.statement} == {verdict}
    assert all(claim.reason for claim in section.claims if claim.verdict is not Verdict.HOLDS)
    assert all(len(row) == len(table.header) for table in section.tables for row in table.rows)
    written = {path.name for path in tmp_path.iterdir() if "<svg" in path.read_text("utf-8")}
    assert written
    assert written == {figure.file_name for figure in section.figures}
