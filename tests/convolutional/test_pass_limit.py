"""`work_limit` caps the passes over a tail-biting frame, and `ok` tells where it was met."""

import numpy as np
import pytest

import lazyfec
from support import channels, library, model
from support.codes import SPECS

BITS = 40
LTE = SPECS["lte"]


def noise(rng, spec, frames):
    symbols = model.encode(spec, np.zeros(BITS, np.uint8), "tail-biting").size
    return rng.integers(-128, 128, (frames, symbols), dtype=np.int8)


def decoder(spec, algorithm, **options):
    return library.decoder(spec, algorithm, "tail-biting", details=True, **options)


@pytest.mark.parametrize("algorithm", library.ALGORITHMS)
@pytest.mark.parametrize("name", ["k3", "lte", "wifi-3/4"])
def test_each_pass_can_only_improve_the_answer_and_ok_means_unchanged(rng, algorithm, name):
    spec = SPECS[name]
    soft = noise(rng, spec, 70)  # which fill the lanes twice over
    unlimited = decoder(spec, algorithm).decode(soft)
    least, before, capped = model.tail_biting_metric(spec, soft, BITS), np.inf, []
    for limit in (1, 2, 3, 8, spec.states + 2):
        limited = decoder(spec, algorithm, work_limit=limit)
        bits, ok = limited.decode(soft), limited.report.ok
        metric = model.metric(soft, model.encode(spec, bits, "tail-biting"))
        np.testing.assert_array_equal(limited.report.metric, metric)
        library.assert_bits(bits[ok], unlimited[ok])
        assert np.all((least <= metric) & (metric <= before))
        before = metric
        capped.append(np.count_nonzero(~ok))
    assert capped == sorted(capped, reverse=True)
    assert capped[0] > capped[3] >= capped[-1] == 0


@pytest.mark.parametrize("algorithm", library.ALGORITHMS)
def test_the_limit_is_met_exactly_where_its_last_pass_was_needed(rng, algorithm):
    unlimited = decoder(LTE, algorithm, kernel="scalar")
    limited = decoder(LTE, algorithm, kernel="scalar", work_limit=12)
    needs = []
    for frame in noise(rng, LTE, 60):
        unlimited.decode(frame)
        limited.decode(frame)
        needs.append(unlimited.report.expansions // (BITS * LTE.states))
        assert limited.report.expansions == min(needs[-1], 12) * BITS * LTE.states
        assert limited.report.ok == (needs[-1] < 12)
    assert min(needs) < 12 < max(needs)


@pytest.mark.parametrize("limit", [1, 2, 5])
@pytest.mark.parametrize("name", ["k3", "gsm", "lte", "wifi-3/4", "is95"])
def test_every_kernel_gives_the_same_answer(rng, name, limit):
    spec = SPECS[name]
    soft = np.concatenate([noise(rng, spec, 30), noise(rng, spec, 30) >> 7 | 1])  # with ties
    expected = decoder(spec, "viterbi", work_limit=limit, kernel="scalar").decode(soft)
    for kernel in lazyfec.kernels():
        bits = decoder(spec, "viterbi", work_limit=limit, kernel=kernel).decode(soft)
        library.assert_bits(bits, expected, kernel)


@pytest.mark.parametrize(
    ("name", "bits", "ebn0"), [("lte", 40, 1), ("gsm", 48, 2), ("wifi-3/4", 120, 3)]
)
def test_two_passes_lose_few_more_frames_than_any_number(rng, name, bits, ebn0):
    spec = SPECS[name]
    sent, soft = channels.noisy(rng, spec, (5000, bits), ebn0, "tail-biting")
    exact, limited = (
        np.any(decoder(spec, "viterbi", work_limit=limit).decode(soft) != sent, axis=1).sum()
        for limit in (None, 2)
    )
    assert exact > 100
    assert limited < 1.15 * exact


def test_other_frames_are_untouched_and_streams_refuse_the_limit(rng):
    _, soft = channels.noisy(rng, LTE, (5, 100), -3)
    limited = library.decoder(LTE, "viterbi", work_limit=1)
    library.assert_bits(limited.decode(soft), library.decoder(LTE, "viterbi").decode(soft))
    assert limited.report.ok.all()
    with pytest.raises(TypeError, match="work_limit"):
        library.stream(LTE, "viterbi", work_limit=1)


def test_a_list_tries_few_start_states_and_still_rescues_frames(rng):
    crc = lazyfec.Crc.named("lte-2-ports")
    sent = crc.append(channels.random_bits(rng, 400, BITS - 16))
    soft = channels.received(rng, LTE, model.encode(LTE, sent, "tail-biting"), 1)
    plain = decoder(LTE, "viterbi", work_limit=2)
    right = np.all(plain.decode(soft) == sent, axis=1)
    assert np.any(right & ~plain.report.ok)

    options = {"check": crc, "list_size": 8}
    listing = decoder(LTE, "viterbi", work_limit=2, **options)
    rescued = np.all(listing.decode(soft) == sent, axis=1)
    np.testing.assert_array_equal(listing.report.ok, rescued)
    assert np.all(rescued[right])
    assert rescued.sum() > right.sum()

    def most_passes(each):
        work = [(each.decode(frame), each.report.expansions)[1] for frame in noise(rng, LTE, 30)]
        return max(work) // (BITS * LTE.states)

    unlimited = decoder(LTE, "viterbi", **options)
    assert most_passes(listing) <= 2 + 1 + 2 + 8 < most_passes(unlimited)
    library.assert_bits(listing.candidates(soft[:20])[0], unlimited.candidates(soft[:20])[0])
