"""The free distance and the spectrum, against published tables and a walk along every path."""

import math
from collections import Counter

import numpy as np
import pytest

from lazyfec import Code, Spectrum
from support import library, matrices
from support.codes import UNUSUAL


@pytest.mark.parametrize(
    ("name", "weights", "paths", "input_bits", "period_bits"),
    [
        ("muniz-7-4-4", (6, 8), (19, 122), (55, 648), 4),
        ("muniz-3-2-4", (4, 6, 8), (1, 46, 473), (1, 230, 3997), 2),
        ("ccsds", (10, 12, 14, 16), (11, 38, 193, 1331), (36, 211, 1404, 11633), 1),
        ("is95", (12, 14, 16), (11, 50, 286), (33, 281, 2179), 1),
        ("wifi-2/3", (6, 7, 8, 9), (1, 16, 48, 158), (3, 70, 285, 1276), 2),
        ("wifi-3/4", (5, 6, 7, 8), (8, 31, 160, 892), (42, 201, 1492, 10469), 3),
        ("wifi-5/6", (4, 5, 6), (14, 69, 654), (92, 528, 8694), 5),
        ("dvb-s-7/8", (3, 4, 5), (2, 46, 499), (9, 500, 7437), 7),
    ],
)
def test_published_spectra(name, weights, paths, input_bits, period_bits):
    code = Code.named(name)
    assert code.free_distance == weights[0]
    assert code.spectrum(terms=len(weights)) == Spectrum(weights, paths, input_bits, period_bits)


def test_the_transfer_function_of_the_four_state_code():
    terms = range(32)
    assert Code.from_taps(["111", "101"]).spectrum(terms=32) == Spectrum(
        tuple(5 + i for i in terms),
        tuple(2**i for i in terms),
        tuple((i + 1) * 2**i for i in terms),
        1,
    )


def test_counts_past_64_bits_keep_their_recurrence():
    """A rational transfer function makes the counts grow by a ratio that settles."""
    spectrum = Code.named("dvb-s-7/8").spectrum(terms=32)
    assert spectrum.paths[-1] > 2**100
    ratios = [after / before for before, after in zip(spectrum.paths[9:], spectrum.paths[10:])]
    assert ratios == pytest.approx([ratios[-1]] * len(ratios), rel=1e-3)


def walk(code, heaviest):
    """Follows every event bit by bit."""
    feedback = int((code.feedback or "1")[::-1], 2)
    degrees = [max(*row, feedback).bit_length() - 1 for row in code.matrix]
    pattern, n = code.puncture or "1", code.outputs
    period = len(pattern) // math.gcd(len(pattern), n)
    paths, bits = Counter(), Counter()
    pending = [(step, [0] * code.inputs, 0, 0) for step in range(period)]
    while pending:
        step, pasts, weight, ones = pending.pop()
        for data in range(0 if any(pasts) else 1, 2**code.inputs):
            registers = [
                past << 1 | (data >> row ^ bin(past << 1 & feedback).count("1")) & 1
                for row, past in enumerate(pasts)
            ]
            total = weight + sum(
                sum(bin(r & row[j]).count("1") for r, row in zip(registers, code.matrix)) % 2
                for j in range(n)
                if pattern[(step * n + j) % len(pattern)] == "1"
            )
            if total <= heaviest:
                kept = [register % 2**degree for register, degree in zip(registers, degrees)]
                if any(kept):
                    pending.append((step + 1, kept, total, ones + bin(data).count("1")))
                else:
                    paths[total] += 1
                    bits[total] += ones + bin(data).count("1")
    weights = tuple(sorted(paths))
    counts = (tuple(counter[weight] for weight in weights) for counter in (paths, bits))
    return Spectrum(weights, *counts, period * code.inputs)


def assert_matches_the_walk(code):
    spectrum = code.spectrum(terms=3)
    assert spectrum == walk(code, spectrum.weights[-1]), code
    assert code.free_distance == spectrum.weights[0]


@pytest.mark.parametrize("name", UNUSUAL)
def test_unusual_codes(name):
    assert_matches_the_walk(library.code(UNUSUAL[name]))


@pytest.mark.parametrize("degrees", [(1, 1), (0, 2), (2, 1), (1, 0, 1)], ids=str)
def test_random_matrices(rng, degrees):
    for outputs in range(len(degrees) + 1, len(degrees) + 4):
        rows = matrices.random_matrix(rng, len(degrees), outputs, degrees)
        assert_matches_the_walk(Code.from_matrix(rows))


def test_a_punctured_matrix():
    assert_matches_the_walk(Code.named("muniz-7-4-4").with_puncture("1111111111110"))


def test_feedback_changes_the_input_bits_alone():
    plain = Code.from_taps(["1011", "1101"]).spectrum()
    recursive = Code.from_taps(["1011", "1101"], feedback="1011").spectrum()
    assert (recursive.weights, recursive.paths) == (plain.weights, plain.paths)
    assert recursive.input_bits != plain.input_bits


def test_a_factor_that_the_feedback_cancels():
    padded = Code.from_taps(["1001", "1111"], feedback="1001")
    assert padded.spectrum() == Code.from_taps(["111", "101"], feedback="111").spectrum()


def test_a_code_without_memory_has_few_terms():
    hamming = [[1, 1, 0, 1, 0, 0, 0], [0, 1, 1, 0, 1, 0, 0], [0, 0, 1, 1, 0, 1, 0]]
    spectrum = Code.from_matrix([*hamming, [0, 0, 0, 1, 1, 0, 1]]).spectrum()
    assert (spectrum.weights, spectrum.paths) == ((3, 4, 7), (7, 7, 1))


def test_the_largest_preset_agrees_with_its_lightest_short_words():
    code = Code.named("cassini")
    data = (np.arange(1 << 11, 1 << 12)[:, None] >> np.arange(11, -1, -1)) & 1
    weights = code.encode(data).sum(axis=1)
    spectrum = code.spectrum(terms=1)
    assert spectrum.weights == (weights.min(),)
    assert spectrum.paths == (np.count_nonzero(weights == weights.min()),)


@pytest.mark.parametrize("puncture", ["10", "01", "1000", "110000"])
def test_a_catastrophic_pattern_is_refused(puncture):
    code = Code.from_taps(["111", "101"], puncture=puncture)
    for ask in (code.spectrum, lambda: code.free_distance):
        with pytest.raises(ValueError, match="catastrophic"):
            ask()


def test_what_is_too_large_is_refused():
    with pytest.raises(ValueError, match=r"K=15.*fano"):
        Code.named("wspr").spectrum()
    with pytest.raises(ValueError, match="repeats after 1667 steps"):
        Code.named("cassini").with_puncture("1" * 5000 + "0").spectrum()


@pytest.mark.parametrize(("terms", "error"), [(0, ValueError), (33, ValueError), (2.0, TypeError)])
def test_bad_terms(terms, error):
    with pytest.raises(error, match="terms must be"):
        Code.named("gsm").spectrum(terms=terms)
