"""The simulator's random source: its generator, its tables and its samples."""

import hashlib
import math
import struct
from fractions import Fraction

import numpy as np
import pytest

import lazyfec
from lazyfec._families import distributions
from lazyfec._families.noise import Source, bit_errors, channel_table, normal_table, standard_normal

HALF = Fraction(1, 2)
VALUES = np.arange(-127, 128)


def q(x):
    return math.erfc(x / math.sqrt(2)) / 2


def deviation(ebn0_db):
    return 10 ** (-ebn0_db / 20)  # at rate 1/2


def chacha(key, counters, rounds=8, nonce=(0, 0, 0)):
    """A row for each word and a column for each block."""
    start = np.array(
        [[*struct.unpack("<4I", b"expand 32-byte k"), *key, each, *nonce] for each in counters],
        np.uint32,
    ).T
    x = start.copy()
    for turn in range(rounds):
        for a in range(4):
            b, c, d = (4 * row + (a + row * (turn % 2)) % 4 for row in (1, 2, 3))
            for i, j, k, bits in (a, b, d, 16), (c, d, b, 12), (a, b, d, 8), (c, d, b, 7):
                x[i] += x[j]
                x[k] ^= x[i]
                x[k] = x[k] << bits | x[k] >> (32 - bits)
    return x + start


def pages(seed, ebn0_db, frame, purpose, count):
    key = struct.unpack("<8I", struct.pack("<QdQII", seed, ebn0_db, frame, 0, purpose))
    words = chacha(key, range(16 * count)).reshape(16, count, 16).transpose(1, 0, 2)
    return np.ascontiguousarray(words, "<u4").view(np.uint8).reshape(count, 1024)


def chances(table):
    """What a table draws, worked out from its columns: a chance for each of VALUES."""
    weights = [0] * 256
    for column in range(256):
        own = (table.coarse[column] << 64) + table.fine[column]
        weights[column] += own
        weights[table.alias[column]] += 2**72 - own
    assert weights[128] == 0, "-128 could not be negated"
    return np.array([weights[value] / 2**80 for value in VALUES])


def draws(source, table, frames, symbols, first=0, coded=None):
    soft = np.empty((frames, symbols), np.int8)
    zeros = np.zeros((frames, (symbols + 7) // 8), np.uint8)
    source.send(first, table, zeros if coded is None else coded, soft)
    return soft


def test_the_model_of_chacha_gives_the_block_of_rfc_8439():
    key = struct.unpack("<8I", bytes(range(32)))
    block = chacha(key, [1], rounds=20, nonce=(0x09000000, 0x4A000000, 0))
    assert block[:4, 0].tolist() == [0xE4E7F110, 0x15593BD1, 0x1FDD0F50, 0xC47120A3]


@pytest.mark.parametrize("kernel", lazyfec.kernels())
@pytest.mark.parametrize(("seed", "frame"), [(0, 0), (2**64 - 1, 2**64 - 2), (1 << 32, 2**32 - 1)])
def test_data_is_chacha8_keyed_by_seed_point_and_frame(kernel, seed, frame):
    bits = 2 * 8192 + 13
    data = Source(seed, 2.5, kernel).data(frame, 2, bits)
    for row in range(2):
        expected = np.unpackbits(pages(seed, 2.5, frame + row, 0, 3))[:bits]
        assert np.array_equal(data[row], np.packbits(expected))


@pytest.mark.parametrize("kernel", lazyfec.kernels())
@pytest.mark.parametrize("symbols", [1, 63, 512, 577, 40_003])  # the last has two pages of ties
def test_every_kernel_draws_what_the_table_defines(kernel, symbols):
    table, source = channel_table("awgn", HALF, -1.0), Source(7, -1.0, kernel)
    coded = source.data(0, 2, symbols)
    soft = draws(source, table, 2, symbols, 5, coded)[1]

    random = pages(7, -1.0, 6, 1, -(-symbols // 512))
    columns, levels = random[:, :512].ravel()[:symbols], random[:, 512:].ravel()[:symbols]
    coarse = np.array(list(table.coarse))[columns]
    own, ties = levels < coarse, np.flatnonzero(levels == coarse)
    fine = np.array(list(table.fine), np.uint64)[columns[ties]]
    own[ties] = pages(7, -1.0, 6, 2, 2).ravel().view("<u8")[: len(ties)] < fine
    values = np.where(own, columns, np.array(list(table.alias), np.uint8)[columns]).view(np.int8)
    assert np.array_equal(soft, np.where(np.unpackbits(coded[1])[:symbols], -values, values))


@pytest.mark.parametrize("ebn0_db", [-10.0, 0.0, 4.0, 12.0, 30.0])
def test_the_awgn_table_is_a_rounded_gaussian_out_to_8_deviations(ebn0_db):
    drawn = chances(channel_table("awgn", HALF, ebn0_db))
    edges = ((VALUES[:-1] + 0.5) / 32 - 1) / deviation(ebn0_db)
    below, above = np.cumsum(drawn)[:-1], np.cumsum(drawn[::-1])[::-1][1:]
    tails = np.where(edges < 0, below, above)
    np.testing.assert_allclose(tails, [q(abs(x)) for x in edges], rtol=1e-9, atol=1e-24)


@pytest.mark.parametrize("ebn0_db", [0.0, 16.0])
def test_the_bsc_table_has_two_values(ebn0_db):
    drawn = chances(channel_table("bsc", HALF, ebn0_db))
    assert VALUES[drawn > 0].tolist() == [-32, 32]
    assert drawn[VALUES == -32] == pytest.approx(q(1 / deviation(ebn0_db)), rel=1e-9)


@pytest.mark.parametrize(("ebn0_db", "scale"), [(0.0, 32), (10.0, 80)])
def test_the_rayleigh_table_matches_an_integral_over_the_fades(ebn0_db, scale):
    below = np.cumsum(chances(channel_table("rayleigh", HALF, ebn0_db)))
    step = 1e-3
    fades = np.arange(step / 2, 6, step)
    density = 2 * fades * np.exp(-(fades**2)) * step
    for value in (-100, -20, -1, 0, 5, 32, 126):
        margins = (fades - (value + 0.5) / scale / fades) / deviation(ebn0_db)
        expected = density @ [q(margin) for margin in margins]
        assert below[value + 127] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("ebn0_db", [-5.0, 0.0, 5.0, 10.0, 20.0, 40.0])
def test_int8_costs_under_a_fiftieth_of_a_db_in_the_bhattacharyya_bound_of_fading(ebn0_db):
    drawn = chances(channel_table("rayleigh", HALF, ebn0_db))
    worth = 1 / np.sqrt(drawn * drawn[::-1]).sum() - 1  # unrounded, this is Es/N0
    assert 0 < ebn0_db - 10 * math.log10(2 * worth) < 0.02


@pytest.mark.parametrize("channel", distributions.CHANNELS)
@pytest.mark.parametrize("ebn0_db", [-100.0, -3.0, 9.0, 100.0])
def test_uncoded_symbols_keep_their_sign_exactly(channel, ebn0_db):
    drawn = chances(channel_table(channel, Fraction(1), ebn0_db, True))
    ratio = 10 ** (ebn0_db / 10)
    faded = -math.expm1(-math.log1p(1 / ratio) / 2) / 2
    wrong = faded if channel == "rayleigh" else q(math.sqrt(2 * ratio))
    assert drawn[VALUES == 0] == 0
    assert drawn[VALUES < 0].sum() == pytest.approx(wrong, rel=1e-9, abs=1e-24)


def test_the_normal_table_has_gaussian_tails_out_to_7_deviations():
    spikes = np.zeros(254 * 256 + 1)
    spikes[::256] = chances(normal_table())
    byte = np.full(256, 1 / 256)
    drawn = np.convolve(np.convolve(spikes, byte), byte)
    levels = np.arange(-32767, 32768) / 4096
    assert drawn @ levels**2 == pytest.approx(1, abs=1e-9)
    np.testing.assert_allclose(drawn, drawn[::-1], rtol=1e-6)
    missing = q(127.5 / 16)  # the table ends there
    for farthest, tolerance in (5, 3e-4), (7, 1e-3):
        near = (levels <= 0) & (levels >= -farthest)
        expected = [q(-level - 0.5 / 4096) - missing for level in levels[near]]
        np.testing.assert_allclose(np.cumsum(drawn)[near], expected, rtol=tolerance)


def test_counted_tails_are_right_to_5_deviations():
    ebn0_db, frames, symbols, rounds = 10.0, 64, 1 << 14, 400
    table, source = channel_table("awgn", HALF, ebn0_db), Source(1, ebn0_db)
    counts = np.zeros(256, np.int64)
    for number in range(rounds):
        soft = draws(source, table, frames, symbols, number * frames).ravel()
        far = soft[(soft + 8).view(np.uint8) > 80]  # more than 40 from 32
        counts += np.bincount(np.abs(far.astype(int) - 32), minlength=256)
    for distance in (41, 46, 51):  # 4.0, 4.5 and 5.0 deviations
        expected = 2 * q((distance - 0.5) / 32 / deviation(ebn0_db)) * frames * symbols * rounds
        assert abs(counts[distance:].sum() - expected) < 4 * math.sqrt(expected)


def test_normal_samples_follow_the_bell():
    samples = standard_normal(3, 0.0, 0, 1000, 8001).ravel()
    edges = np.arange(-4.5, 4.51, 3 / 128)  # finer than the table, so the smoothing shows
    counts, _ = np.histogram(samples, len(edges) - 1, (edges[0], edges[-1]))
    expected = -np.diff([q(edge - 0.5 / 4096) for edge in edges]) * samples.size
    assert np.sum((counts - expected) ** 2 / expected) < len(counts) + 4 * (2 * len(counts)) ** 0.5


def test_neighbours_frames_streams_points_and_seeds_are_uncorrelated():
    shape = 64, 4096
    samples = standard_normal(1, 2.0, 0, *shape)
    others = [
        *(np.roll(samples, lag, axis=1) for lag in (1, 2, 4, 16, 64, 256, 512, 1024)),
        standard_normal(1, 2.0, 1, *shape),
        standard_normal(1, 2.0, 1 << 32, *shape),
        standard_normal(1, 2.0, 0, *shape, stream=1),
        standard_normal(1, math.nextafter(2.0, 3), 0, *shape),
        standard_normal(2, 2.0, 0, *shape),
        standard_normal(1 + (1 << 63), 2.0, 0, *shape),
        np.unpackbits(Source(1, 2.0).data(0, *shape), axis=1),
    ]
    for other in others:
        for power in (1, 2):
            correlation = np.corrcoef(samples.ravel() ** power, other.ravel() ** power)[0, 1]
            assert abs(correlation) < 4.5 / math.sqrt(samples.size)


def test_a_frame_does_not_depend_on_its_batch_or_the_sign_of_zero():
    batch = standard_normal(9, 0.0, 10, 5, 700)
    assert np.array_equal(batch[3:4], standard_normal(9, -0.0, 13, 1, 700))


@pytest.mark.parametrize("kernel", lazyfec.kernels())
def test_the_samples_of_a_seed_stay_the_same(kernel):
    """Stored runs name their seed. If this changes, raise SIMULATION_VERSION."""
    source, digest = Source(1, 3.0, kernel), hashlib.sha256()
    for channel in distributions.CHANNELS:
        digest.update(draws(source, channel_table(channel, HALF, 3.0), 4, 5000).tobytes())
    digest.update(source.normal(0, 4, 5000).astype("<f4").tobytes())
    assert digest.hexdigest()[:16] == "50e5398d6e2db004"


@pytest.mark.parametrize("size", [1, 7, 8, 21])
def test_bit_errors_are_counted_by_row(size):
    sent, decoded = np.random.default_rng(1).integers(0, 256, (2, 6, size), np.uint8)
    decoded[2] = sent[2]
    expected = np.unpackbits(sent ^ decoded, axis=1).sum(axis=1)
    assert np.array_equal(bit_errors(sent, decoded), expected)


def test_numbers_past_64_bits_are_refused():
    with pytest.raises(ValueError, match="seed must be from 0"):
        Source(2**64, 0.0)
    with pytest.raises(ValueError, match="frame's number"):
        Source(0, 0.0).data(2**64 - 1, 2, 8)
