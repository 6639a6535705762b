"""The relay's `lazy` is nearly maximum likelihood for little work, and keeps to its limit."""

import numpy as np
import pytest

from lazyfec import relay
from support import relay as reference

USUAL_WORK_LIMIT = 64


def send(rng, link, count):
    sent = rng.integers(0, link.order, count)
    return sent, link.simulate(sent, rng=rng)


def search(link, received, count, **options):
    detector = relay.Detector(link, algorithm="lazy", **options)
    return detector.detect(received, count), detector.report


def dense(period, noise):
    paths = [1, 0.3j], [0.58, -0.58 + 0.58j], [0.8, 0.6j]
    return relay.Channel(*paths, period=period, noise_destination=noise, noise_relay=noise / 2)


@pytest.mark.parametrize("modulation", reference.MODULATIONS)
@pytest.mark.parametrize("case", range(4))
def test_a_block_within_the_window_gets_the_least_metric(rng, case, modulation):
    count = {"bpsk": 9, "qpsk": 5, "8psk": 3}[modulation]
    for trial in range(12):
        link = reference.random_link(rng, case, modulation)
        # The limit covers the whole tree from the first symbol on.
        received = send(rng, link, count)[1][: count + trial % 6] * (30 if trial == 0 else 1)
        found, report = search(link, received, count, work_limit=10_000)
        assert report.ok
        assert not report.exact
        least = reference.best_integer_cost(link, received, count)
        assert reference.integer_cost(link, received, found) == least


# The work is that of a floating-point model of the same search. It has a long tail at P = 16.
@pytest.mark.parametrize(
    ("period", "ebn0_db", "expansions", "spread"),
    [(4, 4, 2.1, 0.15), (4, 6, 1.16, 0.05), (4, 8, 1.01, 0.02), (16, 8, 1.4, 0.3)],
)
def test_the_example_is_near_maximum_likelihood(rng, period, ebn0_db, expansions, spread):
    link = relay.example(ebn0_db, period=period)
    received = np.array([send(rng, link, 1024)[1] for _ in range(40)])
    found, report = search(link, received, 1024, work_limit=1000)
    assert np.count_nonzero(found != reference.float_ml(link, received, 1024)) <= 10
    assert report.expansions / found.size == pytest.approx(expansions, rel=spread)
    assert report.ok


@pytest.mark.parametrize("work_limit", [1, 2, 7, None])
@pytest.mark.parametrize("gain", [1, 1000])
@pytest.mark.parametrize("link", [relay.example(6, period=64), dense(8, 0.1)], ids=["64", "dense"])
def test_noise_is_held_to_the_limit(rng, link, gain, work_limit):
    found, report = search(
        link, gain * reference.random_taps(rng, 3000) * 55, 3000, work_limit=work_limit
    )
    assert found.max() < 4
    assert report.expansions <= 3000 * (work_limit or USUAL_WORK_LIMIT)
    assert not report.ok


def test_a_long_period_runs_out_of_work_and_still_beats_no_search(rng):
    link = relay.example(6, period=64)
    sent, received = send(rng, link, 40_000)
    found, report = search(link, received, len(sent))
    greedy, _ = search(link, received, len(sent), work_limit=1)
    assert not report.ok
    assert report.expansions <= USUAL_WORK_LIMIT * len(received)
    assert np.mean(found != sent) < np.mean(greedy != sent) < 0.012


@pytest.mark.parametrize(("ebn0_db", "rate"), [(-20, 0.75), (4, 0.024)])
def test_a_long_block_takes_no_more_memory_than_its_samples(rng, ebn0_db, rate):
    link = relay.example(ebn0_db)
    sent, received = send(rng, link, 1 << 18)
    detector = relay.Detector(link, algorithm="lazy", work_limit=16)
    assert np.mean(detector.detect(received, len(sent)) != sent) < rate
    assert detector.report.expansions <= 16 * len(received)
    assert detector.workspace_bytes < 5 * len(received) + 32_768


def test_a_dense_channel_is_near_maximum_likelihood(rng):
    link = dense(2, 0.12)
    sent, received = send(rng, link, 8000)
    found, report = search(link, received, len(sent))
    likeliest = link.detect(received, len(sent), algorithm="mlse")
    assert np.count_nonzero(found != likeliest) <= np.count_nonzero(likeliest != sent) // 10
    assert report.expansions < 10 * len(sent)


def test_a_state_of_hundreds_of_symbols_is_served(rng):
    link = dense(150, 0.04)
    sent, received = send(rng, link, 3000)
    found, _ = search(link, received, len(sent), max_states=1, max_workspace=4 << 20)
    assert np.count_nonzero(found != sent) <= 5


def test_ties_take_one_node_a_sample():
    link = relay.Channel([1, 0, 0, 1], noise_destination=0.1)
    _, report = search(link, np.zeros(5000, complex), 5000)
    assert report.expansions < 5100


def in_chunks(rng, stream, received):
    chunks = np.split(received, np.sort(rng.integers(0, len(received), 30)))
    return np.concatenate([*map(stream.push, chunks), stream.flush()])


@pytest.mark.parametrize("work_limit", [1, 3, None])
@pytest.mark.parametrize(
    "link", [relay.example(0), relay.example(4, period=16), dense(3, 0.3)], ids=["4", "16", "dense"]
)
def test_a_stream_gives_the_symbols_of_the_block(rng, link, work_limit):
    received = send(rng, link, 2000)[1]
    stream = relay.StreamDetector(link, algorithm="lazy", work_limit=work_limit)
    for length in (2000, 3, stream.latency, 2000):
        expected, _ = search(link, received[:length], length, work_limit=work_limit)
        assert np.array_equal(in_chunks(rng, stream, received[:length]), expected)


@pytest.mark.parametrize("delay", [1, 12, 300])
def test_a_stream_with_any_delay_ignores_its_chunks(rng, delay):
    link = relay.example(6)
    sent, received = send(rng, link, 5000)
    stream = relay.StreamDetector(link, algorithm="lazy", delay=delay)
    found = in_chunks(rng, stream, received[:5000])
    assert np.array_equal(found, in_chunks(rng, stream, received[:5000]))
    assert delay < stream.latency <= max(delay, 5) + 16
    assert np.mean(found != sent) < 0.015
