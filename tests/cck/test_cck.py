"""CCK's bits, against published vectors, exhaustive search and reference error rates."""

import zlib

import numpy as np
import pytest

import lazyfec
from lazyfec import cck
from support import cck_search, recordings
from support.cck_search import SYMBOL_BITS, TURNS, as_complex, as_pairs, noisy

ALGORITHMS = ["exact", "fht", "majority", "hybrid"]
every_rate = pytest.mark.parametrize("rate", SYMBOL_BITS)
both_detectors = pytest.mark.parametrize("coherent", [False, True])


def random_chips(rng, rate, symbols):
    return cck.modulate(rng.integers(0, 2, symbols * SYMBOL_BITS[rate]), rate=rate)


def assert_maximum_likelihood(chips, searched, **options):
    expected = cck_search.demodulate(as_complex(searched), **options)
    for kernel in lazyfec.kernels():
        for algorithm in ("fht", "exact"):
            bits = cck.demodulate(chips, algorithm=algorithm, kernel=kernel, **options)
            assert np.array_equal(bits, expected), (kernel, algorithm)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(("rate", "phase", "state"), [(11, 0, 0b1001101), (5.5, 3, 0b0110100)])
def test_another_implementations_packet_has_a_valid_crc(rate, phase, state, algorithm):
    folder = recordings.folder("cck-vectors")
    pairs = np.fromfile(folder / f"chips-{rate}.cs8", np.int8).reshape(-1, 2)
    for chips in (pairs, pairs.astype(np.int16) * 500, as_complex(pairs)):
        bits = cck.demodulate(chips, rate=rate, phase=phase, algorithm=algorithm)
        data = cck.descramble(bits, state=state)
        psdu = np.packbits(data, bitorder="little").tobytes()
        assert psdu == (folder / "psdu.bin").read_bytes()
        assert zlib.crc32(psdu[:-4]) == int.from_bytes(psdu[-4:], "little")
    sent = cck.modulate(cck.scramble(data, state=state), rate=rate, phase=phase)
    assert np.array_equal(64 * sent, as_complex(pairs))


@pytest.mark.parametrize(
    ("rate", "octets", "turns"),
    [
        (11, "001BE4", "00020020 32123230 20113100"),
        (5.5, "1BE4", "10123212 03010323 23212303 30321232"),
    ],
)
def test_worked_vectors(rate, octets, turns):
    bits = np.unpackbits(np.frombuffer(bytes.fromhex(octets), np.uint8), bitorder="little")
    chips = TURNS[list(map(int, turns.replace(" ", "")))]
    assert np.array_equal(cck.modulate(bits, rate=rate), chips)
    assert np.array_equal(cck.demodulate(chips, rate=rate), bits)
    assert np.array_equal(cck_search.demodulate(chips, rate), bits)


@every_rate
@both_detectors
@pytest.mark.parametrize(("dtype", "gain"), [(np.int8, 3), (np.int8, 60), (np.int16, 300)])
def test_fht_and_exact_equal_exhaustive_search(rng, rate, coherent, dtype, gain):
    chips = np.concatenate([noisy(rng, random_chips(rng, rate, 701), db) for db in (-3, 2, 7)])
    pairs = as_pairs(gain * np.exp(2j * np.pi * rng.random()) * chips, dtype)
    reference = {} if rate == "bare" else {"reference": -4 + 1j}
    assert_maximum_likelihood(pairs, pairs, rate=rate, coherent=coherent, **reference)


@every_rate
@both_detectors
@pytest.mark.parametrize("gain", [1e-30, 1, 1e30])
def test_complex_chips_equal_search_after_rounding_to_12_bits(rng, rate, coherent, gain):
    chips = noisy(rng, random_chips(rng, rate, 3000), 3).astype(complex) * gain * np.exp(0.2j)
    symbols = chips.reshape(-1, 8)
    peaks = np.maximum(abs(symbols.real), abs(symbols.imag)).max(axis=1, keepdims=True)
    rounded = np.round(2047 * symbols / peaks)
    assert_maximum_likelihood(chips, as_pairs(rounded, np.int16), rate=rate, coherent=coherent)


@every_rate
@both_detectors
@pytest.mark.parametrize(
    ("dtype", "levels", "halvings"),
    [
        (np.int8, [-1, 0, 1], 0),
        (np.int8, [0] * 9 + [-1, 1], 0),
        (np.int8, [-128, 127], 0),
        (np.int16, [-2047, 2047], 0),
        (np.int16, [-32768, 32767], 4),
        (np.int8, [-128], 0),
        (np.int16, [-32768], 4),
        (np.int16, [0], 0),
    ],
)
def test_ties_silence_and_full_scale(rng, rate, coherent, dtype, levels, halvings):
    pairs = rng.choice(np.array(levels, dtype), (8 * 1001, 2))
    assert_maximum_likelihood(pairs, pairs >> halvings, rate=rate, coherent=coherent)


@both_detectors
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_clean_chips_at_full_scale_never_fall_back(rng, algorithm, coherent):
    bits = rng.integers(0, 2, 8 * 1001)
    chips = 1e6 * cck.modulate(bits) * (1 if coherent else 1 + 1j)
    for kernel in lazyfec.kernels():
        demodulator = cck.Demodulator(
            algorithm=algorithm, coherent=coherent, kernel=kernel, reference=2 + 1j
        )
        for dtype in (np.int8, np.int16):
            assert np.array_equal(demodulator.decode(as_pairs(chips, dtype)), bits)
            assert demodulator.report.fallbacks == 0


@both_detectors
@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(("dtype", "gain"), [(np.int8, 2), (np.int8, 70), (np.int16, 1200)])
def test_every_kernel_gives_the_same_bits_and_fallbacks(rng, algorithm, coherent, dtype, gain):
    pairs = as_pairs(gain * noisy(rng, random_chips(rng, 11, 3001), 2), dtype)
    results = set()
    for kernel in lazyfec.kernels():
        demodulator = cck.Demodulator(algorithm=algorithm, coherent=coherent, kernel=kernel)
        results.add((demodulator.decode(pairs).tobytes(), demodulator.report.fallbacks))
    assert len(results) == 1


# From an independent floating-point simulation of at least 4e6 blocks, by SNR a chip. The block
# error rates of ML, majority, Hybrid and coherent ML; then the shares that fall back in the Hybrid,
# in `exact` and in coherent `exact`.
REFERENCE = {
    0: ((0.387, 0.470, 0.404, 0.291), (0.512, 1 - 0.257, 1 - 0.178)),
    4: ((5.22e-2, 7.99e-2, 5.45e-2, 1.55e-2), (0.231, 1 - 0.759, 1 - 0.707)),
    6: ((7.61e-3, 1.27e-2, 7.75e-3, 7.50e-4), (0.0828, 1 - 0.946, 1 - 0.931)),
    8: ((3.97e-4, 6.90e-4, 3.99e-4, 5.9e-6), (0.0151, 1 - 0.9962, 1 - 0.9950)),
}


@pytest.mark.parametrize("snr_db", REFERENCE)
def test_error_rates_and_fallbacks_match_the_reference(rng, snr_db):
    """A vote with the wrong sign, as Frigo's paper prints one, shows only here."""
    blocks = 300_000
    bits = rng.integers(0, 2, 8 * blocks, np.uint8)
    chips = noisy(rng, cck.modulate(bits, rate="bare"), snr_db)
    (ml, majority, hybrid, coherent_ml), (by_angle, by_proof, by_coherent_proof) = REFERENCE[snr_db]
    for algorithm, coherent, error_rate, share in [
        ("fht", False, ml, 0),
        ("majority", False, majority, 0),
        ("hybrid", False, hybrid, by_angle),
        ("exact", False, ml, by_proof),
        ("exact", True, coherent_ml, by_coherent_proof),
    ]:
        demodulator = cck.Demodulator(rate="bare", algorithm=algorithm, coherent=coherent)
        errors = np.count_nonzero(np.packbits(demodulator.decode(chips) ^ bits))
        fallbacks = demodulator.report.fallback_share * blocks
        for count, expected in [(errors, error_rate * blocks), (fallbacks, share * blocks)]:
            # Four standard errors, and 1% for the reference's own error and rounding.
            assert abs(count - expected) <= 4 * expected**0.5 + 0.01 * expected, algorithm


def test_the_hybrid_runs_from_majority_to_the_transform(rng):
    chips = noisy(rng, random_chips(rng, 11, 4000), 1)
    bits, fallbacks = {}, {}
    for tangent in (0, 0.5, 2 / 3, None, 1):
        demodulator = cck.Demodulator(algorithm="hybrid", tan_theta=tangent)
        bits[tangent], fallbacks[tangent] = demodulator.decode(chips), demodulator.report.fallbacks
    assert np.array_equal(bits[0], cck.demodulate(chips, algorithm="fht"))
    assert np.array_equal(bits[1], cck.demodulate(chips, algorithm="majority"))
    assert fallbacks[0] > fallbacks[0.5] > fallbacks[2 / 3] == fallbacks[None] > fallbacks[1] == 0
