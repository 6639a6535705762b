"""`viterbi` is exact on every kernel: against exhaustive search, and against the model."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import lazyfec
from support import channels, exhaustive, library, model
from support.codes import FEED_FORWARD, SPECS, WIFI, random_spec

OPEN_TERMINATIONS = ["zero", "truncated"]


def check_against_model(rng, spec, bits, termination, **ends):
    frames = channels.awkward_frames(rng, spec, bits, termination)
    expected, _ = model.viterbi(spec, frames, bits, termination, **ends)
    library.assert_every_kernel_gives(
        expected, spec, "viterbi", termination, frames, bits=bits, **ends
    )


def check_tail_biting(spec, frames, bits, least):
    scalar = library.decoder(spec, "viterbi", "tail-biting", kernel="scalar")
    decoded = scalar.decode(frames, bits=bits)
    metric = model.metric(frames, model.encode(spec, decoded, "tail-biting"))
    assert_array_equal(metric, least, err_msg=f"{bits} bits")
    library.assert_every_kernel_gives(decoded, spec, "viterbi", "tail-biting", frames, bits=bits)


@pytest.mark.parametrize("name", SPECS)
@pytest.mark.parametrize("termination", OPEN_TERMINATIONS)
def test_short_frames_equal_exhaustive_search(rng, name, termination):
    spec = SPECS[name]
    for bits in (1, 2, 5, 8):
        frames = channels.awkward_frames(rng, spec, bits, termination)
        best, _ = exhaustive.search(spec, frames, bits, termination)
        library.assert_every_kernel_gives(best, spec, "viterbi", termination, frames, bits=bits)


@pytest.mark.parametrize("name", ["k3", "k4-recursive", "gsm", "ccsds", "wifi-5/6", "lte", "is95"])
@pytest.mark.parametrize("termination", OPEN_TERMINATIONS)
def test_every_length(rng, name, termination):
    for bits in range(1, 71):
        check_against_model(rng, SPECS[name], bits, termination)


@pytest.mark.parametrize("constraint_length", range(3, 16))
@pytest.mark.parametrize("outputs", range(2, 9))
def test_every_size_of_code(rng, constraint_length, outputs):
    recursive = (constraint_length + outputs) % 3 == 0
    spec = random_spec(rng, constraint_length, outputs, recursive)
    bits = 300 if constraint_length <= 10 else 33
    check_against_model(rng, spec, bits, OPEN_TERMINATIONS[outputs % 2])


@pytest.mark.parametrize("name", SPECS)
@pytest.mark.parametrize("termination", OPEN_TERMINATIONS)
def test_start_and_end_states(rng, name, termination):
    spec = SPECS[name]
    for start in (1, spec.states - 2, "unknown"):
        for end in (0, 1, spec.states - 2, "unknown"):
            check_against_model(rng, spec, 21, termination, start_state=start, end_state=end)


@pytest.mark.parametrize("name", FEED_FORWARD)
def test_tail_biting_finds_the_least_metric(rng, name):
    spec = SPECS[name]
    lengths = [*range(spec.memory, 15), 23, 40, 65, 300] if spec.memory <= 6 else [8, 9, 40]
    for bits in lengths:
        frames = channels.awkward_frames(rng, spec, bits, "tail-biting")
        check_tail_biting(spec, frames, bits, model.tail_biting_metric(spec, frames, bits))


def test_tail_biting_with_many_states_equals_exhaustive_search(rng):
    spec = random_spec(rng, 11, 3)
    frames = channels.awkward_frames(rng, spec, 11, "tail-biting")
    check_tail_biting(spec, frames, 11, exhaustive.search(spec, frames, 11, "tail-biting")[1])


@pytest.mark.parametrize("algorithm", library.ALGORITHMS)
@pytest.mark.parametrize("name", ["k3", "gsm", "ccsds", "lte", "is95"])
@pytest.mark.parametrize("termination", library.TERMINATIONS)
def test_clean_frames_round_trip_at_every_length(rng, algorithm, name, termination):
    spec = SPECS[name]
    decoder = library.decoder(spec, algorithm, termination)
    for bits in range(spec.memory if termination == "tail-biting" else 1, 71):
        data = channels.random_bits(rng, 5, bits)
        soft = channels.antipodal(model.encode(spec, data, termination))
        library.assert_bits(decoder.decode(soft), data, bits)


def test_each_call_may_give_another_pattern(rng):
    decoder = library.decoder(SPECS["wifi-2/3"], "viterbi")
    irregular = "".join(rng.choice(["0", "1"], 3001, p=[0.2, 0.8]))
    for pattern in ("111001", "1", irregular, "1110011001", None):
        spec = replace(WIFI, puncture=pattern or "1110")
        frames = channels.awkward_frames(rng, spec, 1601)
        expected, _ = model.viterbi(spec, frames, 1601)
        library.assert_bits(decoder.decode(frames, bits=1601, puncture=pattern), expected)


@pytest.mark.parametrize("algorithm", library.ALGORITHMS)
@pytest.mark.parametrize("name", ["wifi-2/3", "wifi-3/4", "wifi-5/6"])
def test_hard_punctured_frames_may_end_inside_a_period(rng, algorithm, name):
    decoder = lazyfec.Decoder(lazyfec.Code.named(name), algorithm=algorithm)
    for bits in range(60, 76):
        data = channels.random_bits(rng, bits)
        soft = channels.antipodal(model.encode(SPECS[name], data), 1)
        soft[bits // 2] *= -1
        library.assert_bits(decoder.decode(soft), data, bits)


@pytest.mark.parametrize("algorithm", library.ALGORITHMS)
def test_symbols_after_the_tail_are_ignored(rng, algorithm):
    spec = SPECS["wifi-3/4"]
    data, soft = channels.noisy(rng, spec, (5, 100), 9)
    padded = np.hstack([soft, rng.integers(-128, 128, (5, 37), dtype=np.int8)])
    library.assert_bits(library.decoder(spec, algorithm).decode(padded, bits=100), data)
