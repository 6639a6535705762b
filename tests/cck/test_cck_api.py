"""How `lazyfec.cck` takes chunks, batches, scales and bad input."""

import numpy as np
import pytest

import lazyfec
from lazyfec import cck
from support.cck_search import SYMBOL_BITS, as_pairs, noisy

BITS = np.random.default_rng(0).integers(0, 2, 8 * 301, np.uint8)
CHIPS = cck.modulate(BITS)
FORMS = {
    "complex64": lambda chips: chips,
    "big-endian complex128": lambda chips: chips.astype(">c16"),
    "strided": lambda chips: np.repeat(chips, 2, axis=-1)[..., ::2],
    "int8": lambda chips: as_pairs(40 * chips, np.int8),
    "int16": lambda chips: as_pairs(1500 * chips, np.int16),
}


def pushed(stream, rng, values):
    cuts = np.sort(np.concatenate([[0, 1, 3, 3, 9], rng.integers(0, len(values), 20)]))
    return np.concatenate([*map(stream.push, np.split(values, cuts)), stream.flush()])


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("rate", "phase"), [(11, 1), (5.5, 2), ("bare", 0)])
def test_chunks_never_matter(rng, rate, phase, form):
    sent = cck.modulate(BITS, rate=rate, phase=phase)
    modulator = cck.Modulator(rate=rate, phase=phase)
    demodulator = cck.Demodulator(rate=rate, phase=phase)
    chips = FORMS[form](noisy(rng, sent, 0))
    whole = demodulator.decode(chips)
    assert np.array_equal(demodulator.decode(FORMS[form](sent)), BITS)
    for _ in range(2):
        assert np.array_equal(pushed(modulator, rng, BITS), sent)
        assert np.array_equal(pushed(demodulator, rng, chips), whole)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("rate", SYMBOL_BITS)
def test_a_batch_is_its_payloads_one_by_one(rng, rate, form):
    bits = rng.integers(0, 2, (2, 3, 37 * SYMBOL_BITS[rate]))
    sent = cck.modulate(bits, rate=rate)
    assert np.array_equal(sent[1, 2], cck.modulate(bits[1, 2], rate=rate))
    chips = FORMS[form](noisy(rng, sent, 0))
    demodulator = cck.Demodulator(rate=rate)
    decoded, report = demodulator.decode(chips), demodulator.report
    fallbacks = 0
    for index in np.ndindex(2, 3):
        assert np.array_equal(decoded[index], demodulator.decode(chips[index]))
        fallbacks += demodulator.report.fallbacks
    assert (report.symbols, report.fallbacks) == (6 * 37, fallbacks)
    assert report.kernel in lazyfec.kernels()


@pytest.mark.parametrize(("shape", "expected"), [((0,), (0,)), ((3, 0), (3, 0)), ((0, 8), (0, 4))])
def test_no_chips_give_no_bits(shape, expected):
    demodulator = cck.Demodulator(rate=5.5)
    assert demodulator.report is None
    bits = demodulator.decode(np.zeros(shape, complex))
    assert (bits.shape, bits.dtype, demodulator.report.fallback_share) == (expected, np.uint8, 0)


@pytest.mark.parametrize(("dtype", "exponent"), [(np.complex64, 38), (np.complex128, 308)])
def test_each_symbol_may_have_its_own_scale(rng, dtype, exponent):
    gains = np.repeat(10.0 ** rng.choice([-exponent - 3, -30, 0, 30, exponent], 301), 8)
    assert np.array_equal(cck.demodulate((CHIPS * gains).astype(dtype)), BITS)


def test_an_outlier_harms_one_symbol_and_the_next_ones_phase():
    chips = CHIPS.copy()
    chips[83] = 1e30
    assert set(np.flatnonzero(cck.demodulate(chips) != BITS)) <= set(range(80, 90))


def test_complex_silence_is_integer_silence():
    silence = np.zeros((80, 2), np.int8)
    assert np.array_equal(cck.demodulate(np.zeros(80, complex)), cck.demodulate(silence))


@pytest.mark.parametrize("gain", [1e-30 * np.exp(2j), 1e30 * np.exp(-0.8j), -3])
def test_only_the_first_two_bits_depend_on_the_reference(gain):
    assert np.array_equal(cck.demodulate(gain * CHIPS, reference=gain), BITS)
    wrong = cck.demodulate(gain * CHIPS, reference=-gain)
    assert np.flatnonzero(wrong != BITS).tolist() == [0, 1]


def test_a_payload_may_have_its_own_phase_and_type():
    demodulator = cck.Demodulator(phase=-1)
    demodulator.push(CHIPS[:11])
    assert np.array_equal(demodulator.decode(FORMS["int8"](1j * CHIPS), phase=1), BITS)
    assert np.array_equal(demodulator.push(-1j * CHIPS), BITS)
    demodulator.reset(reference=-5)
    assert np.array_equal(demodulator.push(FORMS["int8"](-CHIPS)), BITS)
    demodulator.reset()
    assert np.array_equal(demodulator.push(-1j * CHIPS), BITS)


def test_a_refused_chunk_or_flush_loses_nothing():
    demodulator = cck.Demodulator()
    first = demodulator.push(CHIPS[:11])
    for count in (1, 40):
        with pytest.raises(ValueError, match="NaN"):
            demodulator.push(np.append(CHIPS[:count], np.nan))
    with pytest.raises(TypeError, match="began with complex chips, not int8"):
        demodulator.push(FORMS["int8"](CHIPS))
    with pytest.raises(ValueError, match="11 chips"):
        demodulator.flush()
    assert np.array_equal(np.concatenate([first, demodulator.push(CHIPS[11:])]), BITS)


def test_the_scrambler_follows_its_polynomial_across_chunks():
    before = [1, 0, 0, 1, 1, 0, 1]
    scrambled = cck.scramble(BITS, state=before)
    line = np.concatenate([before, scrambled])
    assert np.array_equal(line[7:] ^ line[3:-4] ^ line[:-7], BITS)
    assert np.array_equal(cck.scramble(BITS[50:], state=scrambled[43:50]), scrambled[50:])
    assert np.array_equal(cck.descramble([scrambled] * 2, state=0b1001101), [BITS] * 2)
    assert np.array_equal(cck.descramble(scrambled)[7:], BITS[7:])


@pytest.mark.parametrize(
    ("function", "values", "options", "error", "words"),
    [
        (cck.demodulate, CHIPS[:13], {}, ValueError, "13 chips.*multiple of 8"),
        (cck.demodulate, [1j] * 7 + [np.nan], {}, ValueError, "finite, not NaN"),
        (cck.demodulate, [1j] * 7 + [-np.inf], {}, ValueError, "finite, not infinity"),
        (cck.demodulate, CHIPS.real, {}, TypeError, "must be complex.*float32"),
        (cck.demodulate, np.ones((8, 2)), {}, TypeError, "must be complex.*float64"),
        (cck.demodulate, np.ones(16, np.int8), {}, TypeError, "reshape"),
        (cck.demodulate, CHIPS, {"rate": 2}, ValueError, "rate 2.*5.5"),
        (cck.demodulate, CHIPS, {"rate": [11]}, TypeError, "rate"),
        (cck.demodulate, CHIPS, {"algorithm": "lazy"}, ValueError, "lazy.*hybrid"),
        (cck.demodulate, CHIPS, {"kernel": "z80"}, ValueError, "z80.*scalar"),
        (cck.demodulate, CHIPS, {"phase": 1, "reference": 1j}, ValueError, "not both"),
        (cck.demodulate, CHIPS, {"phase": 1.57}, TypeError, "quarter turns"),
        (cck.demodulate, CHIPS, {"reference": np.nan}, ValueError, "finite"),
        (cck.demodulate, CHIPS, {"reference": 0}, ValueError, "no phase"),
        (cck.demodulate, CHIPS, {"reference": [1j]}, TypeError, "one complex number"),
        (cck.demodulate, CHIPS, {"rate": "bare", "reference": 1j}, ValueError, "leave reference"),
        (cck.demodulate, CHIPS, {"tan_theta": 0.5}, ValueError, "hybrid"),
        (cck.demodulate, CHIPS, {"algorithm": "hybrid", "tan_theta": 2}, ValueError, "0 to 1"),
        (cck.Demodulator().push, CHIPS.reshape(-1, 8), {}, ValueError, "one axis"),
        (cck.modulate, BITS[:12], {}, ValueError, "12 bits.*multiple of 8"),
        (cck.modulate, [2] * 8, {}, ValueError, "0 or 1"),
        (cck.modulate, BITS, {"rate": "bare", "phase": 1}, ValueError, "leave phase"),
        (cck.scramble, BITS, {"state": 128}, ValueError, "0 to 127"),
        (cck.scramble, BITS, {"state": [1, 0]}, ValueError, "last 7"),
    ],
)
def test_bad_input_is_named(function, values, options, error, words):
    with pytest.raises(error, match=words):
        function(values, **options)
