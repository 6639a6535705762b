"""`candidates` gives exactly the best paths, in order."""

import numpy as np
import pytest

from lazyfec import Code, Decoder
from support import library, model
from support.matrices import all_words
from support.model import Spec

SPECS = {
    "K=3": Spec(("111", "101")),
    "K=4": Spec(("1011", "1111"), invert=(True, False)),
    "K=5 punctured": Spec(("10011", "11101"), puncture="1110"),
    "K=7": Spec(("1011011", "1111001", "1110101")),
    "K=9 n=8": Spec(tuple(f"{taps:b}" for taps in (491, 369, 367, 435, 457, 301, 511, 263))),
    "recursive": Spec(("1011", "1101"), feedback="1011"),
}
TERMINATIONS = ("zero", "truncated", "tail-biting")


def noises(symbols, seed):
    """Noise of the full range, hard bits with many ties, the most negative, and silence."""
    rng = np.random.default_rng(seed)
    rows = [*rng.integers(-128, 128, (3, symbols)), *rng.integers(-1, 2, (2, symbols))]
    return np.array([*rows, [-128] * symbols, [0] * symbols], np.int8)


def assert_distinct_with_true_metrics(spec, soft, paths, metrics, **ends):
    assert len({path.tobytes() for path in paths}) == len(paths)
    assert np.array_equal(model.metric(soft, model.encode(spec, paths, **ends)), metrics)


@pytest.mark.parametrize("size", [1, 37, 65536])
@pytest.mark.parametrize(
    ("name", "termination"),
    [(n, t) for n in SPECS for t in TERMINATIONS if (n, t) != ("recursive", "tail-biting")],
)
def test_against_brute_force(name, termination, size):
    spec = SPECS[name]
    decoder = Decoder(library.code(spec), termination=termination, list_size=size)
    for bits in (10, spec.memory if termination == "tail-biting" else 2):
        sent = model.encode(spec, all_words(bits), termination)
        frames = noises(sent.shape[-1], bits)
        for soft, paths, metrics in zip(frames, *decoder.candidates(frames, bits=bits)):
            assert np.array_equal(metrics, np.sort(model.metric(soft, sent))[:size])
            assert_distinct_with_true_metrics(spec, soft, paths, metrics, termination=termination)


@pytest.mark.parametrize("termination", TERMINATIONS)
def test_the_longest_list(termination):
    spec = SPECS["K=4"]
    sent = model.encode(spec, all_words(17), termination)
    soft = noises(sent.shape[-1], 1)[0]
    decoder = Decoder(library.code(spec), termination=termination, list_size=65536)
    paths, metrics = decoder.candidates(soft)
    assert np.array_equal(metrics, np.sort(model.metric(soft, sent))[:65536])
    assert_distinct_with_true_metrics(spec, soft, paths, metrics, termination=termination)


@pytest.mark.parametrize("name", ["K=7", "recursive"])
def test_given_states(name):
    spec, ends = SPECS[name], {"start_state": 5, "end_state": 3}
    sent = model.encode(spec, all_words(9), **ends)
    soft = noises(sent.shape[-1], 2)[0]
    paths, metrics = Decoder(library.code(spec), list_size=100).candidates(soft, **ends)
    assert np.array_equal(metrics, np.sort(model.metric(soft, sent))[:100])
    assert_distinct_with_true_metrics(spec, soft, paths, metrics, **ends)


@pytest.mark.parametrize("termination", ["zero", "truncated"])
def test_the_first_path_is_viterbis_and_a_longer_list_extends_a_shorter(termination):
    code = Code.named("ccsds")
    frames = noises(600, 3)
    paths, _ = Decoder(code, termination=termination, list_size=50).candidates(frames)
    fewer, _ = Decoder(code, termination=termination, list_size=7).candidates(frames)
    best = Decoder(code, algorithm="viterbi", termination=termination).decode(frames)
    assert np.array_equal(paths[:, 0], best)
    assert np.array_equal(paths[:, :7], fewer)


def test_a_frame_too_long_for_its_margins_to_be_held():
    """Between long, sure stretches, the list is that of the doubtful bits alone."""
    spec = Spec(("111101011", "101110001"))
    code, rng = library.code(spec), np.random.default_rng(4)
    doubtful = rng.integers(-9, 10, 2 * 18).astype(np.int8)
    expected = np.sort(model.metric(doubtful, model.encode(spec, all_words(10))))[:6]
    soft = np.full(2 * 20000, 127, np.int8)
    soft[2 * 16378 :][:36] = doubtful  # across the end of a segment
    paths, metrics = Decoder(code, list_size=6).candidates(soft)
    assert np.array_equal(metrics, expected)
    assert np.array_equal(model.metric(soft, code.encode(paths)), expected)


def test_shapes_floats_and_packing():
    code = Code.named("gsm")
    soft = np.random.default_rng(5).normal(size=(2, 3, 48))
    paths, metrics = Decoder(code, list_size=8).candidates(soft)
    assert (paths.shape, metrics.shape) == ((2, 3, 8, 20), (2, 3, 8))
    packed, _ = Decoder(code, list_size=8, packed=True).candidates(soft)
    assert np.array_equal(packed, np.packbits(paths, axis=-1))
    assert Decoder(code, list_size=8).candidates(soft[:0])[0].shape == (0, 3, 8, 20)
