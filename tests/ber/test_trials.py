"""Links and trials: error rates against formulas and references, and counts against recounts."""

import json
import math
import pickle
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

import lazyfec
from lazyfec import Code, cck, relay
from lazyfec.ber._link import Link, make_link
from lazyfec.ber._trials import Counts, Trial
from peers.simulator import measure_simulator

MATRIX = Code.from_matrix([[5, 1, 2], [2, 7, 3]])
RECURSIVE = Code.from_taps(["1011", "1101"], feedback="1011")
LONG = Code.from_octal(32, [0xF2D05351, 0xE4613C47])
EIGHT_PSK = relay.Channel(
    [1], [0.5j], [1], period=3, noise_destination=2, noise_relay=1, gain=0.7, modulation="8psk"
)
DIRECT = relay.Channel([1], noise_destination=1, modulation="bpsk")


def q(x):
    return math.erfc(x / math.sqrt(2)) / 2


def totals(link, algorithms, ebn0_db, bits, **options):
    trial = Trial(link, algorithms, ebn0_db, 1, **options)
    batches = trial.run(0, -(-bits // (trial.batch_frames * link.frame_bits)))
    return [sum(column, Counts.zero()) for column in zip(*(each.counts for each in batches))]


def untimed(counts):
    return replace(counts, decode_seconds=0.0, seconds=0.0)


def assert_binomial(count, tries, chance):
    assert abs(count - tries * chance) < 4 * math.sqrt(tries * chance * (1 - chance))


@pytest.mark.parametrize("channel", ["awgn", "bsc", "rayleigh"])
@pytest.mark.parametrize("ebn0_db", [-5, 3, 9])
def test_uncoded_bpsk_matches_its_formula(channel, ebn0_db):
    (counts,) = totals(make_link("uncoded", channel=channel), ["slicer"], ebn0_db, 1 << 24)
    ratio = 10 ** (ebn0_db / 10)
    faded = (1 - math.sqrt(ratio / (1 + ratio))) / 2
    chance = faded if channel == "rayleigh" else q(math.sqrt(2 * ratio))
    assert_binomial(counts.bit_errors, counts.bits, chance)


@pytest.mark.parametrize(
    ("code", "ebn0_db", "bits", "ber"),
    [
        ("ccsds", 2, 1 << 23, 5.1e-3),
        ("ccsds", 3, 1 << 25, 3.4e-4),
        ("is95", 2, 1 << 23, 2.1e-3),
        ("is95", 3, 1 << 25, 6.8e-5),
    ],
)
def test_viterbi_matches_the_error_rates_of_other_decoders(code, ebn0_db, bits, ber):
    """The references are short runs given to two digits. A tenth of a dB is 25% or more."""
    (counts,) = totals(make_link(code), ["viterbi"], ebn0_db, bits)
    assert counts.bit_errors / counts.bits == pytest.approx(ber, rel=0.2)


def test_eb_n0_is_at_the_punctured_rate_without_the_tail():
    code = Code.named("wifi-3/4")
    trial = Trial(make_link(code, channel="bsc", frame_bits=30), ["viterbi"], 1, 1)
    data, received = map(np.array, zip(*map(trial.frame, range(1500))))
    flips = np.count_nonzero((received < 0) != code.encode(data))
    assert_binomial(flips, received.size, q(math.sqrt(2 * 0.75 * 10**0.1)))


def test_int8_costs_little_under_fading():
    """Against fades and noise from NumPy, and each frame's floats scaled for itself."""
    code, ebn0_db, random = Code.named("gsm"), 4, np.random.default_rng(1)
    data = random.integers(0, 2, (600, 2048), np.uint8)
    sent = 1.0 - 2.0 * code.encode(data)
    fades = random.rayleigh(math.sqrt(0.5), sent.shape)
    soft = fades * (fades * sent + random.normal(0, 10 ** (-ebn0_db / 20), sent.shape))
    expected = np.mean(lazyfec.Decoder(code, algorithm="viterbi").decode(soft) != data)
    (counts,) = totals(make_link(code, channel="rayleigh"), ["viterbi"], ebn0_db, 1 << 22)
    assert counts.bit_errors / counts.bits == pytest.approx(expected, rel=0.07)


@pytest.mark.parametrize(
    ("ebn0_db", "exact", "majority", "hybrid", "fallbacks"),
    [(0, 0.387, 0.470, 0.404, 0.512), (4, 5.22e-2, 7.99e-2, 5.45e-2, 0.231)],
)
def test_cck_matches_its_reference_block_error_rates(ebn0_db, exact, majority, hybrid, fallbacks):
    rows = totals(make_link("cck-bare"), ["exact", "majority", "hybrid", "fht"], ebn0_db, 1 << 21)
    symbols = rows[0].bits // 8
    rates = [counts.symbol_errors / symbols for counts in rows]
    assert rates == pytest.approx([exact, majority, hybrid, exact], rel=0.03)
    assert [counts.work / symbols for counts in rows[1:]] == pytest.approx([0, fallbacks, 1], 0.02)


@pytest.mark.parametrize(
    ("name", "rate", "bits_per_chip"), [("cck-11", 11, 1), ("cck-5.5", 5.5, 0.5)]
)
def test_cck_noise_is_set_by_the_energy_of_a_bit(name, rate, bits_per_chip):
    trial = Trial(make_link(name, frame_bits=1 << 16), ["exact"], 5, 1)
    data, chips = trial.frame(0)
    noise = chips @ np.array([1, 1j]) / 32 - cck.modulate(data, rate=rate)
    assert np.mean(np.abs(noise) ** 2) == pytest.approx(10**-0.5 / bits_per_chip, rel=0.02)


@pytest.mark.parametrize(("ebn0_db", "exact", "mva"), [(2, 7.25e-2, 8.27e-2), (4, 2.14e-2, 2.7e-2)])
def test_relay_matches_its_reference_symbol_error_rates(ebn0_db, exact, mva):
    rows = totals(make_link("relay", frame_bits=16000), ["auto", "mva"], ebn0_db, 500_000)
    rates = [2 * counts.symbol_errors / counts.bits for counts in rows]
    assert rates == pytest.approx([exact, mva], rel=0.06)


@pytest.mark.parametrize("modulation", ["bpsk", "qpsk"])
def test_gray_coded_psk_without_a_relay_is_uncoded_bpsk(modulation):
    channel = relay.Channel([1], noise_destination=1, modulation=modulation)
    (counts,) = totals(make_link(channel), ["auto"], 0, 200_000)
    assert_binomial(counts.bit_errors, counts.bits, q(math.sqrt(2)))


def test_a_relay_channel_keeps_its_rule_of_gain_and_its_ratio_of_noises():
    assert make_link(relay.example(17, period=8)) == make_link("relay", period=8)
    made, example = make_link("relay").scheme.channel_at(6), relay.example(6)
    for name in ("gain", "noise_destination", "noise_relay"):
        assert getattr(made, name) == pytest.approx(getattr(example, name))
    fixed = make_link(EIGHT_PSK).scheme.channel_at(0)
    assert (fixed.gain, fixed.noise_destination, fixed.noise_relay) == pytest.approx(
        (0.7, 1 / 3, 1 / 6)
    )


def decode_publicly(link, algorithm, ebn0_db, received, settings):
    """Gives the bits, the work and the frames given up."""
    if link.family == "uncoded":
        return received < 0, received.size, 0
    if link.family == "cck":
        demodulator = cck.Demodulator(rate=float(link.name[4:]), algorithm=algorithm)
        return demodulator.decode(received), demodulator.report.fallbacks, 0
    if link.family == "relay":
        channel, width = link.scheme.channel_at(ebn0_db), link.scheme.symbol_bits
        indices = channel.detect(received, link.frame_bits // width, algorithm=algorithm)
        bits = (indices ^ indices >> 1)[..., np.newaxis] >> np.arange(width)[::-1] & 1
        return bits.reshape(len(received), -1), channel.report.expansions, 0
    options = {"algorithm": algorithm, "termination": link.termination, **settings}
    decoder = lazyfec.Decoder(link.code, **options)
    bits = decoder.decode(received, bits=link.frame_bits)
    return bits, decoder.report.expansions, np.count_nonzero(~decoder.report.ok)


@pytest.mark.parametrize(
    ("link", "algorithm", "settings"),
    [
        (make_link("ccsds"), "auto", {}),
        (make_link("ccsds", channel="bsc", frame_bits=101), "lazy", {}),
        (make_link("wifi-5/6", termination="truncated", frame_bits=1003), "viterbi", {}),
        (make_link("lte", termination="tail-biting", channel="rayleigh"), "viterbi", {}),
        (make_link(RECURSIVE), "minimal", {}),
        (make_link("ccsds", frame_bits=100), "astar", {"max_nodes": 500}),
        (make_link(LONG, frame_bits=50), "fano", {"work_limit": 4}),
        *(
            (make_link(MATRIX, frame_bits=302), name, {"m": 6})
            for name in ("ma", "mma", "pma", "fma")
        ),
        (make_link("uncoded", frame_bits=1001), "slicer", {}),
        (make_link("cck-11"), "hybrid", {}),
        (make_link("cck-5.5", frame_bits=1004), "exact", {}),
        (make_link("relay", frame_bits=202), "folded", {}),
        (make_link(EIGHT_PSK, frame_bits=303), "auto", {}),
        (make_link(DIRECT, frame_bits=301), "mlse", {}),
    ],
)
def test_counts_equal_a_recount_of_the_frames(link, algorithm, settings):
    trial = Trial(link, [algorithm], 2, 2**64 - 1, None, settings)
    (batch,) = trial.run(3, 1, keep_failures=5)
    numbers = np.arange(3 * trial.batch_frames, 4 * trial.batch_frames)
    data, received = map(np.array, zip(*map(trial.frame, numbers)))
    bits, work, given_up = decode_publicly(link, algorithm, 2, received, settings)
    wrong = bits != data
    errors = wrong.sum(axis=1)
    assert errors.any()
    assert given_up or not settings.keys() - {"m"}
    assert untimed(batch.counts[0]) == Counts(
        frames=len(data),
        bits=data.size,
        bit_errors=errors.sum(),
        frame_errors=np.count_nonzero(errors),
        squared_errors=np.sum(errors**2),
        symbol_errors=wrong.reshape(-1, link.scheme.symbol_bits).any(axis=1).sum(),
        given_up=given_up,
        work=work,
    )
    assert list(batch.failures) == numbers[errors > 0][:5].tolist()


@pytest.mark.parametrize(
    ("code", "algorithms"),
    [("ccsds", ["auto"]), ("gsm", ["auto", "lazy"]), ("cck-11", ["exact"]), ("relay", ["auto"])],
)
def test_counts_do_not_depend_on_how_batches_are_grouped(code, algorithms):
    def outcome(batches):
        return [([*map(untimed, each.counts)], each.failures) for each in batches]

    first, second = (Trial(make_link(code), algorithms, 3.5, 5) for _ in range(2))
    together = first.run(0, 5, 3)
    last, one, middle = second.run(4, 1, 3), second.run(0, 1, 3), second.run(1, 3, 3)
    assert outcome(together) == outcome(one + middle + last)
    assert outcome(one) != outcome(last)


def test_algorithms_and_kernels_see_the_same_noise():
    link, options = make_link(MATRIX), {"settings": {"m": 16, "max_nodes": None}}
    rows = totals(link, ["viterbi", "ma", "viterbi"], 3, 1 << 16, **options)
    rows += [totals(link, ["viterbi"], 3, 1 << 16, kernel=name)[0] for name in lazyfec.kernels()]
    assert rows[0].bit_errors > 0
    assert {untimed(counts) for counts in rows[:1] + rows[2:]} == {untimed(rows[0])}


def test_memory_does_not_grow_with_the_run():
    trial = Trial(make_link("ccsds"), ["auto"], 6, 1)
    trial.run(0, 2)
    tracemalloc.start()
    for number in range(50):
        trial.run(number, 1)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 300_000  # one batch's packed bits


@pytest.mark.parametrize(
    "code", ["wifi-3/4", "uncoded", "cck-5.5", "relay", MATRIX, RECURSIVE, LONG, EIGHT_PSK, DIRECT]
)
def test_a_link_survives_json_and_pickling(code):
    link = make_link(code)
    copies = (
        Link.from_json(json.loads(json.dumps(link.to_json()))),
        pickle.loads(pickle.dumps(link)),
    )
    assert {link, *copies} == {link}


def test_defaults():
    link = make_link(Code.named("ccsds"))
    assert (link.name, link.channel, link.termination) == ("ccsds", "awgn", "zero")
    assert (link.frame_bits, link.scheme.default_algorithm) == (2048, "auto")
    assert make_link(LONG).scheme.default_algorithm == "fano"
    assert make_link(EIGHT_PSK).frame_bits == 2046
    assert (
        make_link(Code.from_matrix([[1, 0, 0, 3], [0, 1, 0, 2], [0, 0, 1, 1]])).frame_bits == 2046
    )


@pytest.mark.parametrize(
    ("code", "options", "message"),
    [
        ("turbo", {}, "unknown code 'turbo'.*ccsds.*uncoded.*cck-11.*relay"),
        ("ccsds", {"channel": "rice"}, "awgn, bsc, rayleigh"),
        ("cck-11", {"channel": "bsc"}, "takes only awgn"),
        ("cck-11", {"frame_bits": 20}, "multiple of 8 .* 16 or 24"),
        ("ccsds", {"frame_bits": 0}, "frame_bits must be from 1"),
        ("ccsds", {"termination": "open"}, "unknown termination"),
        ("uncoded", {"termination": "zero"}, "for convolutional codes"),
        ("ccsds", {"period": 4}, "period is for code relay"),
        ("relay", {"period": 0}, "period must be from 1"),
        (RECURSIVE, {"termination": "tail-biting"}, "tail-biting"),
        (relay.Channel([1], [1], [1], noise_destination=0, noise_relay=1), {}, "above 0"),
    ],
)
def test_a_bad_link_is_refused(code, options, message):
    with pytest.raises(ValueError, match=message):
        make_link(code, **options)


@pytest.mark.parametrize(
    "damage", [{"code": None}, {"code": {}}, {"frame_bits": "9"}, {"family": 1}]
)
def test_a_damaged_description_is_refused(damage):
    with pytest.raises(ValueError, match=r"description|unknown code"):
        Link.from_json({**make_link("ccsds").to_json(), **damage})


@pytest.mark.parametrize(
    ("link", "changes", "message"),
    [
        (make_link("ccsds"), {"algorithms": []}, "at least one"),
        (make_link("ccsds"), {"algorithms": ["fht"]}, "choose from auto, viterbi"),
        (make_link("ccsds"), {"algorithms": ["ma"]}, "algorithm='ma'"),
        (make_link("ccsds"), {"ebn0_db": math.nan}, "finite"),
        (make_link("ccsds"), {"ebn0_db": 101}, "from -100 to 100"),
        (make_link("ccsds"), {"seed": -1}, "seed must be"),
        (make_link("relay"), {"kernel": "mmx"}, "unknown kernel"),
        (make_link("relay"), {"settings": {"m": 4}}, "takes m"),
        (make_link("relay", period=64), {"algorithms": ["mlse"]}, "states"),
        (make_link(LONG), {}, "use fano"),
        (make_link("ccsds", termination="tail-biting"), {"algorithms": ["fano"]}, "use auto"),
    ],
)
def test_a_trial_that_cannot_run_is_refused_on_construction(link, changes, message):
    with pytest.raises(ValueError, match=message):
        Trial(link, **{"algorithms": ["auto"], "ebn0_db": 3, "seed": 1, **changes})


def test_the_benchmark_times_the_same_work_on_one_worker_and_two():
    volk, *rows = measure_simulator(None, 1 << 21, 0.001, 1)
    assert (volk.decoder, volk.times_volk) == ("VOLK", 1)
    assert [row.bits for row in rows] == [1 << 21] * 4
    assert rows[0].bit_errors == rows[1].bit_errors > 0
    assert rows[2].times_volk == pytest.approx(rows[2].mbit_per_s / volk.mbit_per_s)
