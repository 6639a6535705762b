"""The relay link's simulator, matrices and fixed-point description agree with each other."""

import numpy as np
import pytest

from lazyfec import relay
from lazyfec.relay._description import describe
from support.relay import (
    MODULATIONS,
    PEAK,
    every_sequence,
    float_cost,
    float_ml,
    integer_whitened,
    matrices,
    points,
    random_link,
    row_terms,
)

CASES = [0, 1, 2, 3]


def links(case, count=6):
    rng = np.random.default_rng(case)
    return [random_link(rng, case, MODULATIONS[n % 3], period=n % 5 + 1) for n in range(count)]


def literal_link(link, symbols, destination_noise, relay_noise):
    """The relay as a device would run it, one sample at a time."""

    def arriving(taps, sent, n):
        return sum(tap * sent[n - d] for d, tap in enumerate(taps) if 0 <= n - d < len(sent))

    stored, forwarded, received = [], [], []
    for n, noise in enumerate(destination_noise):
        received.append(arriving(link.h_sd, symbols, n) + noise)
        if link.h_sr is None:
            continue
        if n % (2 * link.period) < link.period:
            stored.append(arriving(link.h_sr, symbols, n) + relay_noise[n])
            forwarded.append(0)
        else:
            forwarded.append(link.gain * stored.pop(0))
        received[-1] += arriving(link.h_rd, forwarded, n)
    return np.array(received)


def lower_matrix(row_of, length):
    matrix = np.zeros((length, length), complex)
    for n in range(length):
        row = row_of(n)[: n + 1]
        matrix[n, n - np.arange(len(row))] = row
    return matrix


def assert_close(actual, expected):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=1e-8)


@pytest.mark.parametrize("case", CASES)
def test_the_simulator_runs_the_relay(case):
    for link in links(case):
        indices = np.random.default_rng(1).integers(0, link.order, 23)
        received = link.simulate(indices, rng=5)
        rng = np.random.default_rng(5)
        noises = [
            rng.standard_normal((length, 2)) @ [1, 1j] * np.sqrt(variance / 2)
            for length, variance in (
                (23 + link.tail, link.noise_destination),
                (23 + link.tail, link.noise_relay),
            )
        ]
        assert_close(received, literal_link(link, points(link)[indices], *noises))


@pytest.mark.parametrize("case", CASES)
def test_taps_and_covariance_are_the_relays_responses(case):
    length = 32
    impulses, quiet = np.eye(length), np.zeros(length)
    for link in links(case, 4):
        channel = np.array([literal_link(link, one, quiet, quiet) for one in impulses]).T
        onward = np.array([literal_link(link, quiet, quiet, one) for one in impulses]).T
        covariance = link.noise_destination * impulses + link.noise_relay * onward @ onward.conj().T
        assert_close(lower_matrix(link.taps, length), channel)
        assert_close(lower_matrix(link.covariance, length), np.tril(covariance))
        assert_close(matrices(link, length), (channel, covariance))
        assert not np.tril(channel, -link.tail - 1).any()
        assert np.diag(channel, -link.tail).any()


LATE_ECHO = relay.Channel([1], [1], [0, 0, 0, 1, 0.5], period=1, noise_destination=1, noise_relay=1)


@pytest.mark.parametrize("case", CASES)
def test_whitening_inverts_the_cholesky_factor(case):
    length = 90
    for link in [*links(case), LATE_ECHO]:
        channel, covariance = matrices(link, length)
        whitening = np.linalg.inv(np.linalg.cholesky(covariance))
        assert_close(lower_matrix(link.whitening, length), whitening)
        assert_close(lower_matrix(link.whitened_taps, length), whitening @ channel)
        far = 80 + 2 * link.period * 10**30
        assert_close(link.whitened_taps(far)[:9], link.whitened_taps(80)[:9])


def test_the_example_is_the_papers():
    link = relay.example(0)
    assert (link.noise_destination, link.noise_relay) == (0.5, 0.05)
    gain = 1 / np.sqrt(1.0092 + 0.05)
    assert_close(link.taps(3), [1, 0, 0, 0, 0, 0])
    assert_close(link.taps(4), [1, 0, 0, 0, 0.58 * gain, (-0.58 + 0.58j) * gain])
    assert_close(link.covariance(7), [0.5 + 0.05 * gain**2])


def test_the_floating_point_model_finds_the_best_symbols():
    rng = np.random.default_rng(2)
    for period in (1, 2, 4):
        link = relay.example(-2, period)
        for count in (1, 4, 6):
            sequences = every_sequence(link, count)
            for received in link.simulate(rng.integers(0, 4, (4, count)), rng=rng):
                for block in (received, received[:count]):
                    best = sequences[float_cost(link, block, sequences).argmin()]
                    np.testing.assert_array_equal(float_ml(link, block, count), best)


@pytest.mark.parametrize("case", CASES)
def test_the_description_whitens_and_explains_the_samples(case):
    length = 60
    for link in links(case):
        description = describe(link)
        assert description.approximate == (case == 3)
        assert (description.simpler is not None) == (case > 1)
        assert description.period == (link.period if case else 0)
        channel, covariance = matrices(link, length)
        for rough, found in enumerate(filter(None, (description, description.simpler))):
            taps, weights = np.zeros((2, length, length), complex)
            for n in range(length):
                for matrix, terms in zip((taps, weights), row_terms(found, n)):
                    assert all(i or q for _, i, q in terms)
                    for delay, i, q in (term for term in terms if term[0] <= n):
                        matrix[n, n - delay] = complex(i, q)
            weights *= found.unit / 2**found.shift
            assert np.abs(weights @ channel - taps).max() < 0.71
            noise = weights @ covariance @ weights.conj().T
            colour = np.abs(noise / noise[0, 0] - np.eye(length))
            if rough:
                assert found.approximate
                assert colour.diagonal().max() < 1e-3
            else:
                assert colour.max() < (0.05 if case == 3 else 1e-3)


@pytest.mark.parametrize("ebn0_db", [-20, 0, 10, 40])
def test_the_range_is_used_but_not_exceeded(ebn0_db):
    link, rng = relay.example(ebn0_db), np.random.default_rng(3)
    pairs = link.quantize(link.simulate(rng.integers(0, 4, 3000), rng=rng))
    assert 32767 / 3 < np.abs(pairs).max() < 32767
    assert PEAK / 3 < np.abs(integer_whitened(describe(link), pairs).view(float)).max() < PEAK


def test_rows_share_their_terms_at_the_longest_period():
    description = describe(relay.example(6, period=4096))
    assert (description.lead, len(description.rows), len(description.terms)) == (0, 8192, 6)
    link = relay.Channel([1], [1], [0.8, 0.6j], period=1024, noise_destination=1, noise_relay=0.1)
    assert describe(link).lead == 2048
    assert len(describe(link).terms) < 500


@pytest.mark.parametrize(
    "paths",
    [
        {},
        {"h_sr": [0, 0], "h_rd": [1]},
        {"h_sr": [1], "h_rd": [0]},
        {"h_sr": [1], "h_rd": [1], "gain": 0},
    ],
)
def test_without_a_relay_the_channel_is_plain(paths):
    link = relay.Channel([1, 0.5j, 0], **paths, period=9999, noise_destination=0, noise_relay=1)
    assert (describe(link).period, len(describe(link).rows), link.tail) == (0, 1, 1)
    assert_close(link.simulate([0, 1]), [1, 1.5j, -0.5])


def test_a_silent_relay_leaves_the_noise_white():
    link = relay.Channel([1], [1], [1, 0.5, 0.3, 0.2], period=1, noise_destination=0.1)
    assert not describe(link).approximate
    assert describe(link).simpler is None
