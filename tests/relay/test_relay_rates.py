"""The relay detectors' decisions, against floating point and against reference error rates."""

import functools

import numpy as np
import pytest

from lazyfec import relay
from support.relay import (
    MODULATIONS,
    best_float_cost,
    best_integer_cost,
    float_cost,
    float_ml,
    integer_cost,
    random_link,
)

# From a separate floating-point simulation of the example, with 10^6 symbols or more a row.
REFERENCE = {
    (4, 0): {"folded": 0.157, "mva": 0.167, "mva+": 0.158},
    (4, 2): {"folded": 7.25e-2, "mva": 8.27e-2, "mva+": 7.31e-2},
    (4, 4): {"folded": 2.14e-2, "mva": 2.70e-2, "mva+": 2.15e-2},
    (4, 6): {"folded": 3.74e-3, "mva": 5.00e-3, "mva+": 3.75e-3},
    (16, 6): {"folded": 4.02e-3, "mva": 5.07e-3, "mva+": 4.04e-3},
    (64, 6): {"folded": 4.10e-3, "mva": 5.13e-3, "mva+": 4.10e-3},
}


@functools.cache
def transmission(period, ebn0_db, blocks, count):
    link, rng = relay.example(ebn0_db, period), np.random.default_rng([period, ebn0_db])
    sent = rng.integers(0, 4, (blocks, count), np.uint8)
    return link, sent, link.simulate(sent, rng=rng)


@pytest.mark.parametrize("modulation", MODULATIONS)
@pytest.mark.parametrize("case", [0, 1, 2])
def test_exact_detectors_match_exhaustive_search(case, modulation):
    rng = np.random.default_rng([case, len(modulation), ord(modulation[0])])
    longest = {"bpsk": 11, "qpsk": 6, "8psk": 4}[modulation]
    for count in (1, longest - 1, *[longest] * 4):
        link = random_link(rng, case, modulation)
        whole = link.simulate(rng.integers(0, link.order, count), rng=rng)
        for received in (whole, whole[:count]):
            best = best_float_cost(link, received, count)
            best_integer = best_integer_cost(link, received, count)
            for algorithm in ("mlse", "folded"):
                found = link.detect(received, count, algorithm=algorithm, max_states=1 << 18)
                assert link.report.exact
                assert integer_cost(link, received, found) == best_integer, (algorithm, link)
                # Rounding may swap sequences whose likelihoods are within 2% of each other.
                assert float_cost(link, received, found) < best + 0.02, (algorithm, link)


@pytest.mark.parametrize(("period", "ebn0_db"), REFERENCE)
def test_error_rates_match_the_reference(period, ebn0_db):
    link, sent, received = transmission(period, ebn0_db, 20 if ebn0_db == 6 else 5, 8000)
    for algorithm, rate in REFERENCE[period, ebn0_db].items():
        errors = np.count_nonzero(link.detect(received, 8000, algorithm=algorithm) != sent)
        expected = rate * sent.size
        # Three deviations, where errors that come in pairs double the variance.
        assert abs(errors - expected) < 3 * np.sqrt(2 * expected), algorithm


@pytest.mark.parametrize(("ebn0_db", "blocks"), [(0, 100), (2, 100), (4, 100), (6, 300), (8, 1200)])
def test_fixed_point_costs_at_most_two_percent(ebn0_db, blocks):
    link, sent, received = transmission(4, ebn0_db, blocks, 256)
    floating = np.count_nonzero(float_ml(link, received, 256) != sent)
    assert floating > 50
    assert np.count_nonzero(link.detect(received, 256) != sent) <= 1.02 * floating


def test_a_filter_cut_short_is_approximate_but_close():
    rng = np.random.default_rng(4)
    link = relay.Channel(
        [1],
        [1],
        [0.8, 0.5j, 0.3],
        period=1,
        noise_destination=0.6,
        noise_relay=0.3,
        modulation="bpsk",
    )
    received = link.simulate(rng.integers(0, 2, (100, 8)), rng=rng)
    best = float_ml(link, received, 8)
    for algorithm in ("mlse", "folded", "auto"):
        found = link.detect(received, 8, algorithm=algorithm)
        assert link.report.approximate
        assert np.count_nonzero((found != best).any(axis=1)) <= 2
