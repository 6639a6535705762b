"""Streams: chunks change nothing, the delay is enough, and ends are honoured."""

import numpy as np
import pytest

import lazyfec
from support import channels, library, model, recordings
from support.codes import SPECS

NAMES = ["k3", "gsm", "ccsds", "wifi-3/4", "wifi-5/6", "lte", "is95", "k4-recursive"]
every_algorithm = pytest.mark.parametrize("algorithm", library.ALGORITHMS)
every_code = pytest.mark.parametrize("name", NAMES)


def mixed_stream(rng, spec):
    """Strong signal, then weak signal, noise, silence and full scale, then strong again."""
    _, strong = channels.noisy(rng, spec, (3000,), 7, "truncated")
    return np.concatenate([strong, channels.awkward_frames(rng, spec, 1194).ravel(), strong])


@every_algorithm
@every_code
def test_chunks_do_not_change_the_bits(rng, algorithm, name):
    spec = SPECS[name]
    soft = mixed_stream(rng, spec)
    expected = library.drain(library.stream(spec, algorithm), soft)
    chunkings = {
        "single symbols": range(1, 2500),
        "mid-step": range(61, len(soft), 61),
        "blocks": range(4096, len(soft), 4096),
        "empty chunks": [0, 0, 5, 5, 5, 9000, 9000, len(soft), len(soft)],
        "random": np.sort(rng.integers(len(soft), size=40)),
    }
    for label, cuts in chunkings.items():
        decoded = library.drain(library.stream(spec, algorithm), soft, cuts)
        library.assert_bits(decoded, expected, label)


@every_algorithm
def test_one_huge_chunk_equals_many_small_ones(rng, algorithm):
    spec = SPECS["ccsds"]
    _, soft = channels.noisy(rng, spec, (1_000_000,), 3.5, "truncated")
    stream = library.stream(spec, algorithm)
    expected = library.drain(stream, soft, range(1001, len(soft), 1001))
    library.assert_bits(library.drain(stream, soft), expected)


@pytest.mark.parametrize("algorithm", library.SAME_ON_EVERY_KERNEL)
@pytest.mark.parametrize("delay", [None, 12])
@every_code
def test_every_kernel_gives_the_same_bits(rng, algorithm, delay, name):
    spec = SPECS[name]
    soft = mixed_stream(rng, spec)
    expected = library.drain(library.stream(spec, algorithm, delay=delay, kernel="scalar"), soft)
    for kernel in lazyfec.kernels():
        stream = library.stream(spec, algorithm, delay=delay, kernel=kernel)
        library.assert_bits(library.drain(stream, soft, [777]), expected, kernel)


@every_algorithm
@pytest.mark.parametrize("name", ["gsm", "ccsds", "wifi-3/4"])
@pytest.mark.parametrize("delay", [None, 20, 500])
def test_bits_held_back_lie_between_delay_and_latency(rng, algorithm, name, delay):
    spec = SPECS[name]
    soft = mixed_stream(rng, spec)
    stream = library.stream(spec, algorithm, delay=delay)
    assert delay in (None, stream.delay)
    step_ends = spec.sent(len(soft)).cumsum()[spec.outputs - 1 :: spec.outputs]
    pushed = written = 0
    while pushed < len(soft):
        chunk = soft[pushed : pushed + rng.integers(1, 30)]
        pushed += len(chunk)
        written += len(stream.push(chunk))
        steps = np.searchsorted(step_ends, pushed, side="right")
        assert min(steps, stream.delay) <= steps - written <= stream.latency
    assert written + len(stream.flush()) == steps


@pytest.mark.parametrize(
    ("name", "ebn0"),
    [("gsm", 2.5), ("ccsds", 2), ("is95", 1.8), ("wifi-3/4", 3), ("wifi-5/6", 3.7)],
)
def test_the_default_delay_is_nearly_a_full_traceback(rng, name, ebn0):
    spec = SPECS[name]
    data, soft = channels.noisy(rng, spec, (1_200_000,), ebn0, "truncated")
    full = np.count_nonzero(library.decoder(spec, "viterbi", "truncated").decode(soft) != data)
    delayed = np.count_nonzero(library.drain(library.stream(spec, "viterbi"), soft) != data)
    assert full >= 2000
    assert delayed <= 1.05 * full


@every_code
def test_a_delay_longer_than_the_stream_is_exact(rng, name):
    spec = SPECS[name]
    frames = channels.awkward_frames(rng, spec, 300, "truncated")
    expected, _ = model.viterbi(spec, frames, 300, "truncated", start_state="unknown")
    stream = library.stream(spec, "viterbi", delay=400)
    library.assert_bits(np.array([library.drain(stream, frame) for frame in frames]), expected)


@every_algorithm
def test_errors_do_not_cluster_at_seams(rng, algorithm):
    spec = SPECS["ccsds"]
    data, soft = channels.noisy(rng, spec, (1 << 21,), 1.5, "truncated")
    stream = library.stream(spec, algorithm)
    pieces = [stream.push(chunk) for chunk in np.split(soft, len(soft) // 128)]
    wrong = np.flatnonzero(np.concatenate([*pieces, stream.flush()]) != data)
    assert len(wrong) > 20_000
    # Where each wrong bit lies within the chunk pushed, and within the piece that came out.
    edges = np.cumsum([0, *map(len, pieces)])
    wrong = wrong[wrong < edges[-1]]
    piece = np.searchsorted(edges, wrong, side="right") - 1
    within_piece = 8 * (wrong - edges[piece]) // np.diff(edges)[piece]
    for eighth in (wrong % 64 // 8, wrong % 1024 // 128, within_piece):
        counts = np.bincount(eighth, minlength=8)
        assert counts.max() < 1.25 * counts.mean(), counts


@every_algorithm
@every_code
@pytest.mark.parametrize(("start", "end"), [(0, 0), (2, 1)])
def test_a_packet_from_a_known_state_to_a_tail(rng, algorithm, name, start, end):
    spec = SPECS[name]
    stream = library.stream(spec, algorithm, start_state=start)
    for bits in (1, 7, 64, 333, 5000):
        data = channels.random_bits(rng, bits)
        soft = channels.antipodal(model.encode(spec, data, "zero", start, end))
        cuts = range(11, len(soft), 97)
        decoded = library.drain(stream, soft, cuts, termination="zero", end_state=end)
        library.assert_bits(decoded, data, bits)


@every_algorithm
def test_known_ends_lower_the_error_rate_of_short_packets(rng, algorithm):
    spec = SPECS["ccsds"]
    data, soft = channels.noisy(rng, spec, (1000, 24), 2)
    exact = np.count_nonzero(model.viterbi(spec, soft, 24)[0] != data)
    stream = library.stream(spec, algorithm, start_state=0)
    decoded = np.array([library.drain(stream, packet, termination="zero") for packet in soft])
    # Ignoring either end makes several times as many errors.
    assert np.count_nonzero(decoded != data) <= 1.5 * exact


@every_algorithm
def test_a_stream_may_be_joined_late_and_cut_mid_step(rng, algorithm):
    spec = SPECS["lte"]
    data, soft = channels.noisy(rng, spec, (2000,), 12, "truncated")
    decoded = library.drain(library.stream(spec, algorithm), soft[3 * 123 : -1])
    library.assert_bits(decoded, data[123:-1])


@every_algorithm
@pytest.mark.parametrize("restart", ["flush", "reset"])
def test_a_restarted_decoder_is_as_new(rng, algorithm, restart):
    spec, options = SPECS["wifi-3/4"], {"start_state": 5, "differential": True}
    soft = mixed_stream(rng, spec)
    expected = library.drain(library.stream(spec, algorithm, **options), soft)
    stream = library.stream(spec, algorithm, **options)
    for symbols in (0, 1, 7, 5001):
        stream.push(rng.integers(-128, 128, symbols, dtype=np.int8))
        getattr(stream, restart)()
        library.assert_bits(library.drain(stream, soft), expected, symbols)


@every_algorithm
def test_an_empty_stream_gives_no_bits(algorithm):
    decoded = library.drain(library.stream(SPECS["ccsds"], algorithm), np.zeros(0, np.int8))
    library.assert_bits(decoded, np.zeros(0, np.uint8))


@every_algorithm
def test_differential_decoding_carries_across_chunks(rng, algorithm):
    spec = SPECS["ccsds"]
    soft = mixed_stream(rng, spec)
    plain = library.drain(library.stream(spec, algorithm), soft)
    stream = library.stream(spec, algorithm, differential=True)
    decoded = library.drain(stream, soft, range(333, len(soft), 333))
    library.assert_bits(decoded, recordings.undo_differential(plain))


@every_algorithm
def test_float_streams_are_scaled_without_regard_to_chunks(rng, algorithm):
    spec = SPECS["ccsds"]
    data, soft = channels.noisy(rng, spec, (20_000,), 2, "truncated")
    floats = soft * np.geomspace(1e-3, 4e-3, len(soft))
    whole = library.drain(library.stream(spec, algorithm), floats)
    assert np.mean(whole != data) < 0.02
    cuts = [1, 2, 2, *range(77, len(soft), 77)]
    library.assert_bits(library.drain(library.stream(spec, algorithm), floats, cuts), whole)
