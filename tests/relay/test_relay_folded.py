"""The folded trellis: exact on any channel, at a cost that the period does not change."""

import numpy as np
import pytest

from lazyfec import relay
from lazyfec.relay._description import ROW, TERM, Description
from support.relay import (
    MODULATIONS,
    PEAK,
    best_integer_cost,
    integer_cost,
    random_link,
    random_taps,
)

SEARCHABLE = {"bpsk": 11, "qpsk": 6, "8psk": 4}


def send(link, rng, count):
    sent = rng.integers(0, link.order, count, dtype=np.uint8)
    return sent, link.simulate(sent, rng=rng)


def modest_link(rng, case, modulation):
    """With a short period and long paths, the folded trellis can be wider than the full one."""
    while True:
        link = random_link(rng, case, modulation)
        try:
            relay.Detector(link, algorithm="folded", max_states=2**15)
        except ValueError as error:
            if "past max_states" not in str(error):
                raise
        else:
            return link


def detect(link, received, count=None, algorithm="folded"):
    return relay.Detector(link, algorithm=algorithm).detect(received, count)


def streamed(detector, chunks):
    return np.concatenate([*map(detector.push, chunks), detector.flush()])


def assert_as_likely_as_mlse(link, received, count, description=None):
    found = [detect(link, received, count, name) for name in ("folded", "mlse")]
    folded, mlse = integer_cost(link, received, np.array(found), description)
    assert folded == mlse


@pytest.mark.parametrize("modulation", MODULATIONS)
@pytest.mark.parametrize("case", [0, 1, 2])
def test_short_blocks_match_exhaustive_search(case, modulation):
    rng = np.random.default_rng([1, case, len(modulation)])
    for _ in range(6):
        link = modest_link(rng, case, modulation)
        detector = relay.Detector(link, algorithm="folded")
        for count in range(1, SEARCHABLE[modulation] + 1):
            received = send(link, rng, count)[1]
            received = received[: rng.integers(count, len(received) + 1)]
            found = detector.detect(received, count)
            assert integer_cost(link, received, found) == best_integer_cost(link, received, count)
        assert detector.report.exact


@pytest.mark.parametrize("modulation", MODULATIONS)
@pytest.mark.parametrize("case", [0, 1, 2])
def test_long_blocks_are_as_likely_as_those_of_mlse(case, modulation):
    rng = np.random.default_rng([2, case, len(modulation)])
    for _ in range(5):
        link, count = modest_link(rng, case, modulation), int(rng.integers(100, 200))
        received = send(link, rng, count)[1]
        assert_as_likely_as_mlse(link, received[: rng.integers(count, len(received) + 1)], count)


@pytest.mark.parametrize("period", [1, 2, 3, 4, 5])
def test_the_example_may_end_anywhere_in_a_cycle(period):
    link, rng = relay.example(0, period=period), np.random.default_rng(period)
    for count in range(30, 30 + 2 * period):
        received = send(link, rng, count)[1]
        for length in (count, count + 1, len(received)):
            assert_as_likely_as_mlse(link, received[:length], count)


def arbitrary_description(rng, order):
    """Rows with taps at random delays: empty rows, lone symbols and unheard ones all occur."""
    period, span = int(rng.integers(0, 4)), {2: 6, 4: 3, 8: 2}[order]
    cycle, density = max(1, 2 * period), rng.uniform(0.15, 0.7)
    lead, rows, terms = cycle * int(rng.integers(0, 3)), [], []
    for _ in range(lead + cycle):
        delays = np.flatnonzero(rng.random(span + 1) < density)
        most = PEAK // max(1, 2 * len(delays))
        rows.append((len(terms), len(delays), 1))
        terms += [(delay, *rng.integers(-most, most + 1, 2)) for delay in delays] + [(0, 1, 0)]
    arrays = np.array(rows, ROW), np.array(terms, TERM)
    return Description(order, period, lead, 0, False, *arrays, None, 1.0)


@pytest.mark.parametrize("modulation", MODULATIONS)
def test_any_description_is_served(modulation, monkeypatch):
    rng = np.random.default_rng([3, len(modulation)])
    link = relay.Channel([1], noise_destination=0.1, modulation=modulation)
    for _ in range(60):
        description = arbitrary_description(rng, link.order)
        monkeypatch.setattr("lazyfec.relay._config.describe", lambda *_, made=description: made)
        count = int(rng.integers(1, 40))
        pairs = rng.integers(-4000, 4000, (count + rng.integers(0, 8), 2), dtype=np.int16)
        assert_as_likely_as_mlse(link, pairs, count, description)
        if len(pairs) == count:
            stream = relay.StreamDetector(link, algorithm="folded")
            assert (streamed(stream, [pairs]) == detect(link, pairs)).all()


def link_that_repeats_a_symbol(times, monkeypatch):
    """Each of a cycle's first samples holds the cycle's first symbol, at full strength."""
    terms = [term for delay in range(times) for term in [(delay, PEAK, 0), (0, 1, 0)]]
    rows = [(2 * n, 1, 1) if n < times else (1, 0, 1) for n in range(512)]
    arrays = np.array(rows, ROW), np.array(terms, TERM)
    description = Description(4, 256, 0, 0, False, *arrays, None, 1.0)
    monkeypatch.setattr("lazyfec.relay._config.describe", lambda *_: description)
    return relay.Channel([1], noise_destination=0.1)


def test_metrics_as_far_apart_as_is_allowed_compare_rightly(monkeypatch):
    link = link_that_repeats_a_symbol(200, monkeypatch)
    for index, sample in enumerate([(PEAK, 100), (100, PEAK), (-PEAK, 100), (100, -PEAK)]):
        assert detect(link, np.full((512, 2), sample, np.int16))[0] == index


def test_metrics_that_could_drift_too_far_apart_are_refused(monkeypatch):
    with pytest.raises(ValueError, match="too many taps"):
        relay.Detector(link_that_repeats_a_symbol(500, monkeypatch), algorithm="folded")


def test_a_period_may_be_the_longest():
    link = relay.example(30, period=4096)
    sent, received = send(link, np.random.default_rng(8), 20_000)
    assert (detect(link, received, len(sent)) == sent).all()


@pytest.mark.parametrize("modulation", MODULATIONS)
def test_saturated_samples_wrap_the_metrics_without_harm(modulation):
    rng = np.random.default_rng(4)
    for link in (modest_link(rng, 1, modulation), modest_link(rng, 2, modulation)):
        assert_as_likely_as_mlse(link, 1e9 * random_taps(rng, 4000), 4000)


def test_the_example_bears_saturated_samples():
    received = 1e9 * random_taps(np.random.default_rng(5), 6000)
    assert_as_likely_as_mlse(relay.example(10), received, len(received))


@pytest.mark.parametrize(
    ("direct", "heard", "symbols"),
    [(1, 1, 1), (1, 2, 2), (1, 3, 4), (2, 2, 4), (2, 3, 5), (3, 3, 7)],
)
def test_the_state_does_not_grow_with_the_period(direct, heard, symbols):
    for period in (8, 64, 1024):
        paths = np.ones(direct), np.ones(heard), [1]
        link = relay.Channel(*paths, period=period, noise_destination=0.1, modulation="bpsk")
        link.detect(np.ones(4), algorithm="folded")
        assert link.report.states == 2**symbols


def test_a_longer_period_takes_no_more_branches():
    branches = []
    for period in (4, 16, 64, 1024):
        link = relay.example(6, period=period)
        link.detect(np.ones(4096), algorithm="folded")
        branches.append(link.report.branches / 4096)
    assert branches == [10 + 24 / period for period in (4, 16, 64, 1024)]


def test_a_hopeless_channel_is_refused():
    link = relay.Channel([1], [1, 0.5], [0.8, 0.6j], period=64, noise_destination=1, noise_relay=1)
    with pytest.raises(ValueError, match="states"):
        relay.Detector(link, algorithm="folded")


@pytest.mark.parametrize("case", [0, 1, 2, 3])
def test_a_stream_gives_the_symbols_of_a_block_whatever_its_chunks(case):
    rng = np.random.default_rng([6, case])
    for modulation in MODULATIONS if case < 3 else ["bpsk"]:
        link = modest_link(rng, case, modulation)
        received = send(link, rng, 1500)[1][:1500]
        detector = relay.StreamDetector(link, algorithm="folded")
        whole = streamed(detector, [received])
        chunks = np.split(received, np.sort(rng.integers(0, 1500, 60)))
        assert (streamed(detector, chunks) == whole).all()
        assert (whole != detect(link, received)).sum() <= 2


@pytest.mark.parametrize("period", [1, 4, 7, 33, 64])
def test_the_default_delay_loses_nothing_on_the_example(period):
    link = relay.example(0, period=period)
    received = send(link, np.random.default_rng(period), 50_001)[1][:50_001]
    found = streamed(relay.StreamDetector(link, algorithm="folded"), [received])
    assert (found == detect(link, received)).all()


def test_the_least_delay_still_reaches_a_late_tap():
    link = relay.Channel([0] * 9 + [1], noise_destination=0.001)
    sent, received = send(link, np.random.default_rng(7), 1000)
    found = streamed(relay.StreamDetector(link, algorithm="folded", delay=1), [received])
    assert (found[:1000] == sent).all()


def test_a_stream_of_the_example_fits_four_kibibytes():
    for period in range(4, 65):
        detector = relay.StreamDetector(relay.example(6, period=period), algorithm="folded")
        assert detector.workspace_bytes <= 4096
