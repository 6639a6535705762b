"""First-order Reed-Muller codes against their definition and an exhaustive search."""

import functools
import itertools

import numpy as np
import pytest

import lazyfec
from lazyfec.reed_muller import Decoder, Report, decode, encode

ALGORITHMS = ["fht", "majority", "hybrid", "exact"]
TURNS = np.array([1, 1j, -1, -1j])

every_code = pytest.mark.parametrize(("q", "m"), list(itertools.product((2, 4), range(2, 7))))
either_detection = pytest.mark.parametrize("coherent", [False, True])


def phases(q):
    return TURNS[:: 4 // q]


def chips_of(digits, q):
    m = digits.shape[1] - 1
    index_bits = np.arange(1 << m) >> np.arange(m)[:, None] & 1
    return phases(q)[(digits[:, :1] + digits[:, 1:] @ index_bits) % q]


def bits_of(digits, q):
    return (digits[..., None] >> np.arange(q // 2)[::-1] & 1).reshape(len(digits), -1)


@functools.cache
def codebook(q, m):
    """The words whose c0 is 0, in order."""
    digits = np.array([(0, *rest) for rest in itertools.product(range(q), repeat=m)])
    return digits, chips_of(digits, q)


def along_phases(values, q):
    return (values[..., None] * phases(q).conj()).real


def nearest_digit(values, q):
    """A tie goes to the real axis."""
    order = np.array([0, 2, 1, 3] if q == 4 else [0, 1])
    return order[along_phases(values, q)[..., order].argmax(axis=-1)]


def completed(chips, rest, q):
    digits = np.column_stack([np.zeros(len(rest), int), rest])
    digits[:, 0] = nearest_digit((chips * chips_of(digits, q).conj()).sum(axis=1), q)
    return bits_of(digits, q)


def exhaustive(chips, q, m, coherent):
    """Exact for 16-bit samples, whose scores fit a double."""
    digits, words = codebook(q, m)
    sums = chips @ words.conj().T
    larger = np.maximum(abs(sums.real), abs(sums.imag)) if q == 4 else abs(sums.real)
    scores = larger if coherent else sums.real**2 + sums.imag**2
    return completed(chips, digits[scores.argmax(axis=1), 1:], q)


def votes_of(chips, m):
    halves = [chips.reshape(len(chips), -1, 2, 1 << axis) for axis in range(m)]
    return np.column_stack([(h[:, :, 1] * h[:, :, 0].conj()).sum(axis=(1, 2)) for h in halves])


def sent_digits(rng, q, m, count):
    return rng.integers(q, size=(count, m + 1))


def noise(rng, shape):
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / np.sqrt(2)


def hard_input(q, m, dtype):
    """Integer I and Q, and the same as complex: noisy, turned, tied, silent and full-scale."""
    rng = np.random.default_rng([q, m])
    limits = np.iinfo(dtype)
    words = chips_of(sent_digits(rng, q, m, 120), q)
    noisy = words + rng.uniform(0, 2.5, (120, 1)) * noise(rng, words.shape)
    noisy[60:] *= np.exp(2j * np.pi * rng.random((60, 1)))
    halfway = words[:20] + words[20:40]
    corners = words[:10] * (1 + 1j)
    extremes = noise(rng, corners.shape)
    chips = np.concatenate(
        [
            noisy * limits.max / 4,
            noisy[:40] * 0.7,
            halfway,
            halfway * (limits.max // 2),
            1e9 * np.concatenate([corners, extremes, np.full_like(words[:1], -1 - 1j)]),
            0 * words[:1],
        ]
    )
    pairs = np.stack([chips.real, chips.imag], axis=-1).round().clip(limits.min, limits.max)
    return pairs.astype(dtype), pairs @ [1, 1j]


@every_code
def test_encoding_follows_the_definition_and_every_algorithm_undoes_it(q, m):
    digits = sent_digits(np.random.default_rng(1), q, m, 50)
    bits = bits_of(digits, q)
    chips = encode(bits, q=q, m=m)
    assert chips.dtype == np.complex64
    np.testing.assert_array_equal(chips, chips_of(digits, q))
    for algorithm in ALGORITHMS:
        decoder = Decoder(q=q, m=m, algorithm=algorithm)
        np.testing.assert_array_equal(decoder.decode(chips.ravel()), bits.ravel())
        assert decoder.report == Report(words=50, fallbacks=0)


@every_code
@either_detection
@pytest.mark.parametrize("dtype", [np.int8, np.int16])
def test_fht_and_exact_equal_exhaustive_search(q, m, coherent, dtype):
    pairs, chips = hard_input(q, m, dtype)
    best = exhaustive(chips, q, m, coherent)
    np.testing.assert_array_equal(decode(pairs, q=q, m=m, algorithm="fht", coherent=coherent), best)
    exact = Decoder(q=q, m=m, coherent=coherent)
    np.testing.assert_array_equal(exact.decode(pairs), best)
    assert 0.1 < exact.report.fallback_share < 0.9


@every_code
@either_detection
def test_majority_and_hybrid_follow_the_votes(q, m, coherent):
    pairs, chips = hard_input(q, m, np.int16)
    votes = votes_of(chips, m)
    voted = nearest_digit(votes, q)
    majority = completed(chips, voted, q)
    np.testing.assert_array_equal(
        decode(pairs, q=q, m=m, algorithm="majority", coherent=coherent), majority
    )
    offsets = votes * phases(q)[voted].conj()
    best = exhaustive(chips, q, m, coherent)
    for tan_theta, (rise, run) in {None: (2, 3) if q == 4 else (1, 1), 0.25: (1, 4)}.items():
        doubtful = (run * abs(offsets.imag) > rise * offsets.real).any(axis=1)
        hybrid = Decoder(q=q, m=m, algorithm="hybrid", coherent=coherent, tan_theta=tan_theta)
        np.testing.assert_array_equal(
            hybrid.decode(pairs), np.where(doubtful[:, None], best, majority)
        )
        assert hybrid.report.fallbacks == doubtful.sum() > 0


@pytest.mark.parametrize("scale", [1e-300, 1e-6, 1, 1e300])
def test_scale_does_not_matter_and_rotation_changes_only_c0(scale):
    rng = np.random.default_rng(2)
    digits = sent_digits(rng, 4, 4, 100)
    chips = scale * (chips_of(digits, 4) + 0.4 * noise(rng, (100, 16)))
    np.testing.assert_array_equal(decode(chips, q=4, m=4), bits_of(digits, 4))
    turned = decode(chips * np.exp(2j * np.pi * rng.random((100, 1))), q=4, m=4)
    np.testing.assert_array_equal(turned[:, 2:], bits_of(digits, 4)[:, 2:])


@pytest.mark.parametrize("dtype", ["i1", "i2", ">i2", "i8", "f2", "f4", "f8"])
def test_real_chips_serve_a_binary_code(dtype):
    digits = sent_digits(np.random.default_rng(3), 2, 5, 40)
    chips = 100 * chips_of(digits, 2).real
    chips[:, 3:10] *= -1  # seven errors, the most that distance 16 always corrects
    np.testing.assert_array_equal(decode(chips.astype(dtype), q=2, m=5), digits)


@either_detection
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_bare_cck_is_one_of_these_codes_under_its_cover_signs(algorithm, coherent):
    pairs = np.random.default_rng(4).integers(-5, 6, (2000, 8, 2), dtype=np.int8)
    covered = pairs * np.array([1, -1, 1, 1, -1, 1, 1, 1], np.int8)[:, None]
    options = {"algorithm": algorithm, "coherent": coherent}
    cck, decoder = lazyfec.cck.Demodulator(rate="bare", **options), Decoder(q=4, m=3, **options)
    np.testing.assert_array_equal(decoder.decode(pairs), cck.decode(covered))
    assert decoder.report.fallbacks == cck.report.fallbacks


def test_empty_input_gives_empty_output():
    assert encode([], q=4, m=3).shape == (0,)
    assert encode(np.zeros((0, 4)), q=2, m=3).shape == (0, 8)
    assert decode([], q=2, m=3).shape == decode([], q=4, m=3).shape == (0,)
    assert decode(np.zeros((0, 8), complex), q=4, m=3).shape == (0, 8)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: encode([0] * 4, q=8, m=3), ValueError, "q must be 2 or 4, not 8"),
        (lambda: encode([0] * 4, q=2.0, m=3), TypeError, "q must be an integer"),
        (lambda: Decoder(q=2, m=1), ValueError, "m must be from 2 to 6, not 1"),
        (lambda: Decoder(q=2, m=7), ValueError, "m must be from 2 to 6, not 7"),
        (lambda: Decoder(q=2, m=3, algorithm="lazy"), ValueError, "choose from exact"),
        (lambda: Decoder(q=2, m=3, tan_theta=0.5), ValueError, "for the algorithm 'hybrid'"),
        (lambda: Decoder(q=2, m=3, algorithm="hybrid", tan_theta=2), ValueError, "from 0 to 1"),
        (lambda: encode([0] * 5, q=2, m=3), ValueError, "5 bits .* multiple of 4"),
        (lambda: encode([2] * 4, q=2, m=3), ValueError, "must be 0 or 1"),
        (lambda: decode(np.ones((2, 12), complex), q=4, m=3), ValueError, "12 chips .* of 8"),
        (lambda: decode(np.ones(8), q=4, m=3), TypeError, "must be complex"),
        (lambda: decode(np.ones(8, np.uint8), q=2, m=3), TypeError, "not uint8"),
        (lambda: decode([1, 1, 1, np.nan], q=2, m=2), ValueError, "NaN"),
        (lambda: decode([1j, 1, 1, np.inf], q=4, m=2), ValueError, "infinity"),
    ],
)
def test_bad_input_is_explained(call, error, message):
    with pytest.raises(error, match=message):
        call()
