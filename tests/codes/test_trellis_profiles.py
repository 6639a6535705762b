"""`code.trellis`, against the paper and against the ranks of a long block's past and future."""

import dataclasses
import pickle
from fractions import Fraction

import numpy as np
import pytest

from lazyfec import Code, presets
from support import library, matrices
from support.codes import UNUSUAL


@pytest.mark.parametrize(
    ("name", "states", "branches", "minimal", "conventional"),
    [
        ("muniz-7-4-4", (4, 4, 5, 4, 4, 4, 4), (1, 1, 0, 1, 0, 1, 0), 48, 448),
        ("muniz-3-2-4", (4, 4, 4), (1, 1, 0), 40, 96),
        ("ccsds", (6, 7), (1, 0), 256, 256),
        ("wifi-3/4", (6, 7, 6, 6), (1, 0, 1, 1), Fraction(512, 3), Fraction(512, 3)),
    ],
)
def test_known_profiles(name, states, branches, minimal, conventional):
    trellis = Code.named(name).trellis
    assert (trellis.state_profile, trellis.branch_profile) == (states, branches)
    assert (trellis.complexity, trellis.conventional_complexity) == (minimal, conventional)


def growing_ranks(columns):
    """The rank over GF(2) of no column, of the first, of the first two, and so on."""
    basis, ranks = {}, [0]
    for column in np.packbits(columns, axis=1):
        vector = int.from_bytes(column.tobytes(), "big")
        while vector.bit_length() in basis:
            vector ^= basis[vector.bit_length()]
        if vector:
            basis[vector.bit_length()] = vector
        ranks.append(len(basis))
    return np.array(ranks)


def assert_profiles_are_the_ranks(code):
    """A cut's states are the dimensions that lie neither wholly before nor wholly after it."""
    trellis, pattern = code.trellis, code.puncture or "1"
    sections = len(trellis.state_profile)
    bits = int(sections * code.rate)
    margin = code.memory + 2
    block = matrices.encode(code.matrix, np.eye((2 * margin + 1) * bits))
    columns = block.T[np.resize([digit == "1" for digit in pattern], block.shape[1])]
    before, after = growing_ranks(columns), growing_ranks(columns[::-1])[::-1]
    middle = slice(margin * sections, (margin + 1) * sections)
    states, branches = (before + after - before[-1])[middle], np.diff(before)[middle]
    assert trellis.state_profile == tuple(states), code
    assert trellis.branch_profile == tuple(branches), code
    assert trellis.complexity == Fraction(int(np.sum(2 ** (states + branches))), bits)


@pytest.mark.parametrize("name", [name for name in presets() if name != "wspr"])
def test_presets(name):
    assert_profiles_are_the_ranks(Code.named(name))


@pytest.mark.parametrize("name", UNUSUAL)
def test_unusual_codes(name):
    assert_profiles_are_the_ranks(library.code(UNUSUAL[name]))


@pytest.mark.parametrize("rows", [[[3, 2, 3], [26, 17, 25]], [[3, 2, 3], [4, 5, 7]]], ids=str)
def test_matrices_that_are_not_minimal_span(rows):
    assert_profiles_are_the_ranks(Code.from_matrix(rows))


def random_code(rng):
    inputs = int(rng.integers(1, 5))
    outputs = inputs + int(rng.integers(1, 5))
    degrees = rng.integers(0, 4, inputs)
    return Code.from_matrix(matrices.random_matrix(rng, inputs, outputs, degrees))


def test_random_matrices(rng):
    for _ in range(100):
        assert_profiles_are_the_ranks(random_code(rng))


def test_random_patterns(rng):
    checked = 0
    while checked < 60:
        sent = rng.random(rng.integers(2, 13)) < 0.8
        code = random_code(rng).with_puncture("".join(str(int(bit)) for bit in sent) + "10")
        try:
            code.free_distance  # noqa: B018
        except ValueError:
            continue  # catastrophic
        assert_profiles_are_the_ranks(code)
        checked += 1


def test_it_is_frozen_and_can_be_pickled():
    trellis = Code.named("gsm").trellis
    assert pickle.loads(pickle.dumps(trellis)) == trellis
    with pytest.raises(dataclasses.FrozenInstanceError):
        trellis.complexity = 1


def test_a_long_code_has_none():
    with pytest.raises(ValueError, match=r"K=15.*fano"):
        Code.named("wspr").trellis  # noqa: B018
