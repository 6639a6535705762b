"""`mva` and `mva+` decide exactly as their table says, and err as often as the reference."""

import numpy as np
import pytest

from lazyfec import relay
from lazyfec.relay._description import describe
from support import relay as reference

ALGORITHMS = ["mva", "mva+"]


def offsets(k, j):
    """The table's samples, the symbols of its states, and the free ones that mva+ listens for."""
    kept = [0, k, j, 2 * k, k + j, 2 * j]
    return [*kept, 3 * k, 2 * k + j, k + 2 * j], kept, [j - k, 2 * k - j, 2 * j - k, 3 * k - j]


def follow_table(link, received, count, k, j, plus):
    """Sums the nine terms over every value of the kept symbols, each on an axis of its own."""
    description, order = describe(link), link.order
    samples = reference.integer_whitened(description, link.quantize(received))
    terms, kept, heard = offsets(k, j)
    decided = []

    def taps(sample):
        return reference.row_terms(description, sample)[0]

    def cost(n, offset, axes):
        if n + offset >= len(samples):
            return 0
        error = samples[n + offset]
        for delay, i, q in taps(n + offset):
            if 0 <= n + offset - delay < count:
                symbol = offset - delay
                values = decided[n + symbol] if symbol < 0 else axes[symbol]
                error = error - reference._products(i, q, order)[values]
        return (error.real**2 + error.imag**2).astype(np.int64) >> 6

    for n in range(count):
        total = np.zeros((order,) * len(kept), np.int64)
        for offset in terms:
            free = [x for x in (offset, offset - k, offset - j) if x > 0 and x not in kept]
            shape = (order,) * (len(free) + len(kept))
            axes = dict(zip(free + kept, np.indices(shape, sparse=True), strict=True))
            term = np.zeros((1,) * len(shape), np.int64) + cost(n, offset, axes)
            for symbol in free:
                if plus and symbol in heard and [tap[0] for tap in taps(n + symbol)] == [0]:
                    term = term + cost(n, symbol, axes)
            total += term.min(axis=tuple(range(len(free))))
        decided.append(total.reshape(order, -1).min(axis=1).argmin())
    return decided


def sparse(rng, delays):
    taps = np.zeros(max(delays) + 1, complex)
    taps[list(delays)] = np.exp(2j * np.pi * rng.random(len(delays))) * rng.uniform(0.5, 1)
    return taps


def plain(rng, delays, modulation="qpsk"):
    return relay.Channel(sparse(rng, delays), noise_destination=0.7, modulation=modulation)


def relayed(rng, direct, heard, period, modulation="qpsk"):
    paths = sparse(rng, direct), sparse(rng, heard), [0.9j]
    return relay.Channel(
        *paths, period=period, noise_destination=0.7, noise_relay=0.1, modulation=modulation
    )


# With fewer than three taps, any K and J that complete the table must give the same symbols.
LINKS = {
    "example": (lambda rng: relay.example(-2), 4, 5),
    "bpsk": (lambda rng: relayed(rng, [0], [0, 2], 5, "bpsk"), 5, 7),
    "8psk": (lambda rng: relayed(rng, [0], [0, 1], 4, "8psk"), 4, 5),
    "wide": (lambda rng: relayed(rng, [0], [0, 2], 3), 3, 5),
    "long": (lambda rng: relayed(rng, [0], [0, 1], 11), 11, 12),
    "never listening alone": (lambda rng: relayed(rng, [0, 7], [0], 4), 4, 7),
    "no relay": (lambda rng: plain(rng, [0, 5, 9]), 5, 9),
    "two taps": (lambda rng: relayed(rng, [0], [0], 6), 6, 11),
    "one tap": (lambda rng: plain(rng, [0]), 4, 5),
}


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("name", LINKS)
def test_blocks_follow_the_table(rng, name, algorithm):
    make, k, j = LINKS[name]
    link = make(rng)
    detector = relay.Detector(link, algorithm=algorithm)
    longest = 20 if link.order == 8 else 70
    for count, tail, gain in [(longest, j, 1), (13, 0, 1), (6, 2, 1), (1, j, 1), (9, j, 100)]:
        received = gain * link.simulate(rng.integers(0, link.order, count), rng=rng)[: count + tail]
        expected = follow_table(link, received, count, k, j, algorithm == "mva+")
        assert detector.detect(received, count).tolist() == expected
    assert not detector.report.exact


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("name", LINKS)
def test_a_stream_gives_the_symbols_of_the_block(rng, name, algorithm):
    link = LINKS[name][0](rng)
    received = link.simulate(rng.integers(0, link.order, 600), rng=rng)
    stream = relay.StreamDetector(link, algorithm=algorithm)
    for length in (600, 5):
        chunks = np.split(received[:length], np.sort(rng.integers(0, length, 20)))
        found = np.concatenate([*map(stream.push, chunks), stream.flush()])
        assert np.array_equal(found, link.detect(received[:length], algorithm=algorithm))


def test_three_taps_are_served_just_where_the_offsets_are_distinct(rng):
    for j in range(2, 13):
        for k in range(1, j):
            terms, _, heard = offsets(k, j)
            link = plain(rng, [0, k, j])
            if 2 * k > j and len({*terms, *heard}) == len(terms) + len(heard):
                assert len(link.detect(np.zeros(3, complex), algorithm="mva")) == 3
            else:
                with pytest.raises(ValueError, match="K < J < 2K"):
                    relay.Detector(link, algorithm="mva")


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("delays", [[0, 4, 5, 7], [4, 5], [1, 5, 6]], ids=str)
def test_a_fourth_tap_or_no_direct_one_is_refused(rng, delays, algorithm):
    with pytest.raises(ValueError, match="a tap at delay 0 and at most two more"):
        relay.Detector(plain(rng, delays), algorithm=algorithm)


@pytest.mark.parametrize(
    ("period", "ebn0_db", "rates"),
    [
        (4, 0, (0.167, 0.158)),
        (4, 4, (2.70e-2, 2.15e-2)),
        (4, 6, (5.00e-3, 3.75e-3)),
        (16, 6, (5.07e-3, 4.04e-3)),
        (64, 6, (5.13e-3, 4.10e-3)),
    ],
)
def test_error_rates_are_those_of_a_floating_point_model(rng, period, ebn0_db, rates):
    link, sent = relay.example(ebn0_db, period=period), rng.integers(0, 4, 1 << 18)
    received = link.simulate(sent, rng=rng)
    for algorithm, rate in zip(ALGORITHMS, rates, strict=True):
        errors = np.count_nonzero(link.detect(received, len(sent), algorithm=algorithm) != sent)
        # Errors come in pairs, and the model's rates have their own sampling error.
        assert abs(errors - rate * len(sent)) < 5 * np.sqrt(rate * len(sent))


def test_branches_are_counted_by_term(rng):
    link = plain(rng, [0, 4, 5])
    detector = relay.Detector(link, algorithm="mva")
    detector.detect(link.simulate(rng.integers(0, 4, 100), rng=rng), 100)
    assert detector.report.branches == 100 * (4 + 7 * 16 + 64)
