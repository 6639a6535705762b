"""SoftDecoder against every path of short frames, and against a plain model of long ones."""

import numpy as np
import pytest

import lazyfec
from lazyfec._base.memory import memory_limit
from support import library, model
from support.codes import SPECS, WIFI, random_spec

CERTAIN, MOST_PRIOR = 2**31 - 1, 2**24
NEVER = 1 << 50


def difference(metrics, ones):
    """The least metric where `ones` is set, less the least where it is not, along the last axis."""
    values = np.where(ones, metrics, NEVER).min(-1) - np.where(ones, NEVER, metrics).min(-1)
    return values.clip(-CERTAIN, CERTAIN)


def brute_force(spec, soft, prior, termination, start_state=None, end_state=None):
    """The values of the data bits, and of the bits sent."""
    bits = prior.shape[-1]
    steps = bits + spec.tail(termination)
    paths = np.arange(spec.states << steps)
    start, end = model.frame_ends(termination, start_state, end_state)
    if termination == "tail-biting":
        start, end = paths >> steps, "unknown"
    allowed = np.ones(paths.size, bool)
    for state, wanted in ((paths % spec.states, start), (paths >> steps, end)):
        allowed &= isinstance(wanted, str) or state == wanted
    registers = (paths[allowed, None] >> np.arange(steps)) % (2 * spec.states)
    data, sent = model.data_bits(spec, registers[:, :bits]), model.transmit(spec, registers)
    metrics = model.metric(soft[:, None], sent) + model.metric(prior[:, None], data)
    return [difference(metrics[:, None], each.T) for each in (data, sent)]


def forward_backward(spec, soft, prior, termination):
    """The same for one long frame, in 64 bits, with every metric kept."""
    bits, states = len(prior), spec.states
    steps, registers = bits + spec.tail(termination), np.arange(2 * states)
    sent = spec.sent(steps)
    full = np.zeros(len(sent), np.int64)
    full[sent] = soft
    inputs = np.column_stack([np.pad(prior, (0, steps - bits)), full.reshape(steps, -1)])
    labels = np.column_stack([model.data_bits(spec, registers), model.coded_bits(spec, registers)])
    costs = model.metric(inputs[:, None], labels)
    starts = np.where(np.eye(states, dtype=bool), 0, NEVER)
    starts = starts if termination == "tail-biting" else starts[:1]
    before, after = [starts], starts * (termination != "truncated")
    for cost in costs:
        before.append((np.tile(before[-1], 2) + cost).reshape(-1, states, 2).min(-1))
    through = np.empty_like(costs)
    for step in reversed(range(steps)):
        ways = after.repeat(2, axis=-1) + costs[step]
        through[step] = (np.tile(before[step], 2) + ways).min(0)
        after = ways.reshape(-1, 2, states).min(1)
    values = difference(through[:, None], labels.T)
    return values[:bits, 0], values[:, 1:].reshape(-1)[sent]


def assert_every_kernel_gives(expected, spec, termination, soft, prior, **ends):
    for kernel in lazyfec.kernels():
        decoder = lazyfec.SoftDecoder(
            library.code(spec), termination=termination, kernel=kernel, **ends
        )
        for coded, wanted in enumerate(expected):
            values = decoder.decode(soft, prior=prior, coded=coded, bits=prior.shape[-1])
            assert values.dtype == np.int32
            np.testing.assert_array_equal(values, wanted, f"{kernel}, {spec}, coded={coded}")


def hard_cases(rng, length, greatest):
    """Any values, the extremes alone, and small ones, which make ties."""
    anything = rng.integers(-greatest, greatest, (2, length), endpoint=True)
    extremes = rng.choice([-greatest, greatest], (2, length))
    return np.vstack([anything, extremes, -np.abs(extremes[:1]), anything[:1].clip(-2, 2)])


def inputs(rng, spec, bits, termination, greatest_prior):
    symbols = library.code(spec).frame_symbols(bits, termination=termination)
    soft = hard_cases(rng, symbols, 128).clip(max=127).astype(np.int8)
    return soft, hard_cases(rng, bits, greatest_prior)


@pytest.mark.parametrize("termination", library.TERMINATIONS)
@pytest.mark.parametrize("name", [name for name, spec in SPECS.items() if spec.memory <= 8])
def test_values_are_those_of_brute_force(rng, name, termination):
    spec = SPECS[name]
    if spec.feedback and termination == "tail-biting":
        with pytest.raises(ValueError, match="feed-forward"):
            lazyfec.SoftDecoder(library.code(spec), termination=termination)
        return
    shortest = spec.memory if termination == "tail-biting" else 1
    longest = 4 if termination == "zero" and spec.memory > 6 else 9
    for bits, greatest in ((shortest, 300), (longest, 0), (longest, MOST_PRIOR)):
        if termination == "zero" and 2 * spec.memory + bits > 20:
            bits = 20 - 2 * spec.memory
        soft, prior = inputs(rng, spec, bits, termination, greatest)
        expected = brute_force(spec, soft, prior, termination)
        assert_every_kernel_gives(expected, spec, termination, soft, prior)


@pytest.mark.parametrize("termination", ["zero", "truncated"])
@pytest.mark.parametrize(("start", "end"), [("unknown", 5), (3, "unknown"), (6, 1)])
def test_any_ends_of_any_code(rng, termination, start, end):
    for outputs in range(2, 9):
        spec = random_spec(rng, 4 + outputs % 3, outputs, recursive=outputs % 2 == 1)
        soft, prior = inputs(rng, spec, 6, termination, 100 * outputs)
        ends = {"start_state": start, "end_state": end}
        expected = brute_force(spec, soft, prior, termination, **ends)
        assert_every_kernel_gives(expected, spec, termination, soft, prior, **ends)


PUNCTURED = model.Spec(WIFI.taps, puncture="1110011")


@pytest.mark.parametrize(
    ("spec", "bits", "termination", "greatest_prior"),
    [
        (PUNCTURED, 8190, "zero", 935),  # the greatest that 16 bits serve, with a block of tail
        (WIFI, 300, "truncated", 936),
        (WIFI, 300, "zero", MOST_PRIOR),
        (WIFI, 40, "tail-biting", MOST_PRIOR),
        (model.Spec(("111", "101")), 17000, "tail-biting", 50),
        (random_spec(np.random.default_rng(1), 15, 8), 30, "zero", MOST_PRIOR),
    ],
)
def test_long_frames_match_the_model(rng, spec, bits, termination, greatest_prior):
    soft, prior = (cases[2] for cases in inputs(rng, spec, bits, termination, greatest_prior))
    expected = forward_backward(spec, soft, prior, termination)
    assert_every_kernel_gives(expected, spec, termination, soft, prior)


def test_a_bit_that_the_code_fixes_is_certain():
    late = lazyfec.Code.from_taps(["011", "011", "111"], invert=[False, True, False])
    values = lazyfec.SoftDecoder(late, coded=True).decode(np.full(12, -100, np.int8))
    assert values[:2].tolist() == [CERTAIN, -CERTAIN]
    assert np.abs(values[2:]).max() < 1000


def test_floats_are_scaled_and_the_prior_is_not(rng):
    code = lazyfec.Code.named("gsm")
    soft, prior = rng.normal(size=(2, 3, 48)), rng.integers(-90, 90, 20)
    plain = lazyfec.SoftDecoder(code)
    for scale in (None, 10):
        wanted = plain.decode(lazyfec.quantize(soft, scale=scale), np.tile(prior, (2, 3, 1)))
        assert wanted.shape == (2, 3, 20)
        assert (lazyfec.SoftDecoder(code, scale=scale).decode(soft, prior) == wanted).all()
        assert (plain.decode(soft, prior.astype(float), scale=scale) == wanted).all()
    assert plain.decode(np.empty((0, 48), np.int8)).shape == (0, 20)


@pytest.mark.parametrize(
    ("prior", "words"),
    [
        ([0, MOST_PRIOR + 1], "at most 16777216"),
        (np.array([0, -(2**31)], np.int32), "at most 16777216"),
        ([0, 2**32], "at most 16777216"),
        ([0, np.inf], "at most 16777216"),
        ([0, 0.5], "whole numbers"),
        ([0, np.nan], "whole numbers"),
        ([True, False], "not bool"),
        ([1], r"shape \(2,\)"),
    ],
)
def test_a_bad_prior_is_refused(prior, words):
    with pytest.raises((ValueError, TypeError), match=words):
        lazyfec.SoftDecoder(lazyfec.Code.named("gsm")).decode([5] * 12, prior)


@pytest.mark.parametrize("name", ["wspr", "muniz-3-2-4"])
def test_other_codes_are_refused(name):
    with pytest.raises(ValueError, match="rate 1/n code given by taps, with K from 3 to 15"):
        lazyfec.SoftDecoder(lazyfec.Code.named(name))


@pytest.mark.parametrize(
    ("shape", "words"),
    [
        ((13,), "12 symbols hold 2 bits"),
        ((2**29,), r"2\^27"),
        ((memory_limit() // 8000, 4104), "fewer or shorter"),
    ],
)
def test_sizes_that_cannot_fit_are_refused(shape, words):
    with pytest.raises((ValueError, MemoryError), match=words):
        lazyfec.SoftDecoder(lazyfec.Code.named("gsm")).decode(np.broadcast_to(np.int8(5), shape))
