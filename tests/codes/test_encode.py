"""The encoders, against convolution and a textbook."""

import numpy as np
import pytest

import lazyfec
from lazyfec import Code, StreamEncoder
from support import matrices


def convolved(code, bits, history=None):
    """Encode by polynomial multiplication. `history` is the K-1 earlier bits, oldest first."""
    if history is None:
        history = np.zeros(code.constraint_length - 1, int)
    register = np.concatenate([history, bits]).astype(int)
    outputs = [
        (np.convolve(register, [int(tap) for tap in taps], "valid") + inverted) % 2
        for taps, inverted in zip(code.taps, code.invert)
    ]
    serial = np.stack(outputs, axis=-1).reshape(-1)
    return serial[np.resize([digit == "1" for digit in code.puncture or "1"], serial.size)]


def test_the_classic_four_state_example():
    coded = Code.from_octal(3, [7, 5]).encode([1, 0, 1, 1])
    assert coded.dtype == np.uint8
    assert coded.tolist() == [1, 1, 1, 0, 0, 0, 0, 1, 0, 1, 1, 1]


@pytest.mark.parametrize("name", [name for name in lazyfec.presets() if Code.named(name).taps])
def test_every_termination_at_lengths_that_cut_the_pattern(name, rng):
    code = Code.named(name)
    memory = code.constraint_length - 1
    for length in range(memory, memory + 12):
        bits = rng.integers(0, 2, length)
        expected = {
            "zero": convolved(code, np.concatenate([bits, [0] * memory])),
            "truncated": convolved(code, bits),
            "tail-biting": convolved(code, bits, bits[-memory:]),
        }
        for termination, coded in expected.items():
            assert np.array_equal(code.encode(bits, termination=termination), coded)
            assert code.frame_symbols(length, termination=termination) == coded.size


@pytest.mark.parametrize("name", [name for name in lazyfec.presets() if not Code.named(name).taps])
@pytest.mark.parametrize("termination", ["zero", "truncated"])
def test_a_matrix_preset_at_every_short_length(name, termination, rng):
    code = Code.named(name)
    for length in range(code.inputs, 13 * code.inputs, code.inputs):
        bits = rng.integers(0, 2, length)
        coded = matrices.encode(code.matrix, bits, termination)
        assert np.array_equal(code.encode(bits, termination=termination), coded)
        assert code.frame_symbols(length, termination=termination) == coded.size


def test_a_state_has_its_newest_bit_highest():
    code = Code.named("gsm")
    coded = code.encode([0, 1, 1], start_state=0b1100, end_state=0b0010)
    assert np.array_equal(coded, convolved(code, [0, 1, 1, 0, 1, 0, 0], [0, 0, 1, 1]))


def test_a_recursive_code_is_systematic_and_its_tail_clears_the_register(rng):
    code = Code.from_taps(["1011", "1101"], feedback="1011")
    bits = rng.integers(0, 2, 50)
    systematic, parity = code.encode(bits).reshape(-1, 2).T.astype(int)
    assert np.array_equal(systematic[:50], bits)
    # parity / systematic = 1101 / 1011 holds to the last term only if nothing is left inside.
    assert np.array_equal(
        np.convolve(parity, [1, 0, 1, 1]) % 2, np.convolve(systematic, [1, 1, 0, 1]) % 2
    )


@pytest.mark.parametrize("dtype", [np.uint8, bool, np.int64, float])
def test_batches_of_any_layout_equal_single_frames(dtype, rng):
    code = Code.named("wifi-3/4")
    bits = rng.integers(0, 2, (21, 3, 2)).astype(dtype).T
    coded = code.encode(bits)
    assert coded.shape == (2, 3, 36)
    for index in np.ndindex(2, 3):
        assert np.array_equal(coded[index], code.encode(bits[index].tolist()))
    assert code.encode(bits[:0]).shape == (0, 3, 36)


def test_a_call_may_bring_its_own_pattern(rng):
    bits = rng.integers(0, 2, 31)
    punctured, plain = Code.named("wifi-3/4"), Code.named("wifi")
    assert np.array_equal(plain.encode(bits, puncture="111001"), punctured.encode(bits))
    assert np.array_equal(punctured.encode(bits, puncture="1"), plain.encode(bits))


@pytest.mark.parametrize("termination", ["zero", "truncated"])
@pytest.mark.parametrize("name", ["ccsds", "wifi-5/6", "cassini"])
def test_a_stream_in_any_chunks_equals_one_frame(name, termination, rng):
    code = Code.named(name)
    encoder = StreamEncoder(code, start_state=5)
    encoder.push([1, 1, 0])
    encoder.reset()
    for _ in range(2):
        bits = rng.integers(0, 2, 203)
        chunks = [encoder.push(chunk) for chunk in np.split(bits, [0, 1, 1, 8, 75])]
        coded = np.concatenate([*chunks, encoder.flush(termination=termination)])
        assert coded.dtype == np.uint8
        assert np.array_equal(coded, code.encode(bits, termination=termination, start_state=5))
