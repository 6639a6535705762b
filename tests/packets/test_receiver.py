"""The transmitter against formats built by hand, and the receiver on impaired links."""

import pickle

import numpy as np
import pytest

from lazyfec import Code, Crc, Decoder
from lazyfec.packets import Framing, Receiver, ReedSolomon

CCSDS = Code.named("ccsds")
MARKER = f"{0x1ACFFC1D:032b}"
SHORT_MARKER = "0100111101011010"
NAMES = ["ccsds", "meteor-lrpt", "ao40", "usp", "openlst", "cc1101"]


def burst(**options):
    return Framing.burst(**{"marker": MARKER, "code": CCSDS, "data_bytes": 30, **options})


FRAMINGS = {
    **{name: Framing.named(name) for name in NAMES},
    "shortened": Framing.ccsds(data_bytes=114, basis="conventional", differential=True),
    "punctured": Framing.ccsds(code=Code.named("ccsds-3/4"), data_bytes=100),
    "7/8": Framing.ccsds(code=Code.named("ccsds-7/8"), differential=True),
    "opaque": Framing.ccsds(code=Code.named("is136"), differential=True),
    "tail-biting": burst(code=Code.named("lte"), termination="tail-biting", check="lte-24a"),
    "odd check": burst(check=Crc(21, 0x102899), scrambler="g3ruh", skip=5),
    "interleaved": burst(
        code=Code.named("wifi-2/3"), interleaver=[3, 0, 4, 1, 5, 2, 6], check="wifi"
    ),
    "both checks": burst(check="ccsds", reed_solomon=ReedSolomon(32, 16, depth=2)),
    "uncoded": burst(code=None, reed_solomon=ReedSolomon(62, 30), scrambler="pn9"),
    "unchecked": burst(),
}


def bits_of(data):
    return np.unpackbits(np.frombuffer(bytes(data), np.uint8))


def randomiser(count):
    bits = [1] * 8
    while len(bits) < count:
        bits.append(bits[-1] ^ bits[-3] ^ bits[-5] ^ bits[-8])
    return np.array(bits, np.uint8)


def noisy(rng, bits, deviation):
    values = 1 - 2.0 * bits + deviation * rng.standard_normal(len(bits))
    return np.clip(np.rint(32 * values), -127, 127).astype(np.int8)


def noise(rng, count, deviation=1.5):
    return noisy(rng, np.full(count, 0.5), deviation)


def some_payloads(rng, framing, count):
    sizes = framing._payload_sizes
    return [rng.bytes(sizes[rng.integers(len(sizes))]) for _ in range(count)]


def receive(framing, soft, **options):
    receiver = Receiver(framing, **options)
    return receiver.push(soft) + receiver.flush()


def data_of(packets):
    return [packet.data for packet in packets]


def test_a_ccsds_stream_is_markers_and_scrambled_words_in_one_code():
    payloads = [bytes(range(200)), bytes(200)]
    outer = ReedSolomon(132, 100, depth=2)
    frames = [bits_of(outer.encode(data)) ^ randomiser(8 * 264) for data in payloads]
    line = np.concatenate([part for bits in frames for part in (list(map(int, MARKER)), bits)])
    code = Code.named("ccsds-3/4")
    framing = Framing.ccsds(code=code, data_bytes=200, depth=2, differential=True)
    expected = code.encode(np.cumsum(line) % 2, termination="truncated")
    assert np.array_equal(framing.encode(payloads), expected)


def test_ao40_spreads_its_marker_through_the_interleaver():
    data = bytes(range(256))
    frame = ReedSolomon(160, 128, basis="conventional", depth=2).encode(data)
    expected, marker = np.zeros(5200, np.uint8), [1] * 7
    while len(marker) < 65:
        marker.append(marker[-4] ^ marker[-7])
    expected[::80] = marker
    j = np.arange(5132)
    expected[80 * (j % 65) + 1 + j // 65] = CCSDS.encode(bits_of(frame) ^ randomiser(2560))
    assert np.array_equal(Framing.named("ao40").encode([data]), expected)


def test_cc1101_sends_what_the_radio_does():
    # Captured from a radio: github.com/jopohl/urh/issues/262
    sent = bits_of(bytes.fromhex("d391d391" + "88c83c000c3330124cf03010b8dca35340347fe3"))
    assert np.array_equal(Framing.named("cc1101").encode([bytes.fromhex("030100010203")]), sent)


@pytest.mark.parametrize("name", FRAMINGS)
@pytest.mark.parametrize("sign", [1, -1])
def test_packets_come_in_time_whatever_the_chunks(name, sign):
    rng, framing = np.random.default_rng(1), FRAMINGS[name]
    payloads = some_payloads(rng, framing, 5)
    ends = [777 + framing.encode(payloads[:count]).size for count in range(6)]
    signal = noisy(rng, framing.encode(payloads), 0.3)
    soft = sign * np.concatenate([noise(rng, 777, 0.3), signal, noise(rng, 300, 0.3)])
    whole = receive(framing, soft)
    assert [(packet.position, packet.data) for packet in whole] == list(zip(ends, payloads))

    receiver, found, done = Receiver(framing), [], 0
    for chunk in np.split(soft, np.sort(rng.integers(0, soft.size, 400))):
        found += receiver.push(chunk)
        done += chunk.size
        assert len(found) >= sum(end + receiver.latency <= done for end in ends[1:])
    assert found + receiver.flush() == whole
    assert data_of(receiver.push(signal) + receiver.flush()) == payloads


@pytest.mark.parametrize("name", ["ccsds", "shortened", "punctured"])
@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("signs", [(1, -1), (-1, 1), (-1, -1)])
def test_a_stream_is_found_under_each_turn_of_its_pairs(name, first, order, signs):
    rng, framing = np.random.default_rng(2), FRAMINGS[name]
    payloads = some_payloads(rng, framing, 4)
    soft = np.concatenate([noise(rng, 10 + first), noisy(rng, framing.encode(payloads), 0.4)])
    pairs = np.resize(soft, soft.size + 2 - soft.size % 2).reshape(-1, 2)
    assert data_of(receive(framing, (pairs[:, ::order] * signs).ravel())) == payloads


@pytest.mark.parametrize("name", ["ccsds", "meteor-lrpt", "usp", "openlst"])
def test_corrected_counts_the_flipped_symbols(name):
    rng, framing = np.random.default_rng(3), FRAMINGS[name]
    bits = framing.encode([rng.bytes(framing._payload_sizes[-1]) for _ in range(2)])
    flipped = [200, 300, 400, *(bits.size // 2 + np.array([150, 900]))]
    bits[flipped] ^= 1
    assert [packet.corrected for packet in receive(framing, noisy(rng, bits, 0))] == [3, 2]


@pytest.mark.parametrize("slip", [-48, -16, -1, 1, 2, 16, 160])
def test_a_slip_between_frames_gives_no_shifted_word(slip):
    rng, framing = np.random.default_rng(4), FRAMINGS["ccsds"]
    payloads = some_payloads(rng, framing, 4)
    soft, cut = noisy(rng, framing.encode(payloads), 0.5), 2 * 4144
    slipped = np.concatenate([soft[: cut + min(slip, 0)], noise(rng, max(slip, 0)), soft[cut:]])
    assert data_of(receive(framing, slipped)) == payloads


@pytest.mark.parametrize("slip", [-48, -16, 16, 64])
@pytest.mark.parametrize(("place", "survives"), [(150, False), (4000, True)])
def test_a_slip_of_whole_bytes_within_a_frame_gives_no_shifted_word(slip, place, survives):
    rng, framing = np.random.default_rng(4), FRAMINGS["ccsds"]
    payloads = some_payloads(rng, framing, 3)
    soft, cut = noisy(rng, framing.encode(payloads), 0.3), 4144 + place
    slipped = np.concatenate([soft[: cut + min(slip, 0)], noise(rng, max(slip, 0)), soft[cut:]])
    assert data_of(receive(framing, slipped)) == (payloads if survives else payloads[::2])


def test_a_false_marker_some_bytes_early_gives_no_shifted_word():
    rng = np.random.default_rng(5)
    framing = burst(marker=SHORT_MARKER, data_bytes=223, reed_solomon=ReedSolomon(255, 223))
    payload = rng.bytes(223)
    bits = framing.encode([payload])
    soft = noisy(rng, np.concatenate([bits[:16], rng.integers(0, 2, 48), bits]), 0.3)
    assert [(packet.position, packet.data) for packet in receive(framing, soft)] == [(64, payload)]


@pytest.mark.parametrize("after_marker", [20, 60, 150])
def test_a_turn_of_polarity_gives_no_complemented_word(after_marker):
    rng, framing = np.random.default_rng(6), FRAMINGS["ccsds"]
    payloads = some_payloads(rng, framing, 3)
    soft = noisy(rng, framing.encode(payloads), 0.3)
    soft[4144 + 64 + after_marker :] *= -1
    assert data_of(receive(framing, soft)) == payloads[::2]


@pytest.mark.parametrize("name", NAMES)
def test_neither_noise_nor_silence_after_a_marker_is_a_packet(name):
    rng, framing = np.random.default_rng(7), FRAMINGS[name]
    start = noisy(rng, framing.encode(some_payloads(rng, framing, 1))[:64], 0)
    soft = np.concatenate([start, np.zeros(20_000, np.int8), start, noise(rng, 200_000)])
    assert receive(framing, soft) == []


def test_a_false_marker_with_a_long_length_hides_nothing():
    rng, framing = np.random.default_rng(8), FRAMINGS["openlst"]
    bits = np.concatenate([framing.encode([bytes(250)])[:200], framing.encode([b"a", b"a"])])
    receiver = Receiver(framing)
    assert data_of(receiver.push(noisy(rng, bits, 0)) + receiver.flush()) == [b"a", b"a"]
    assert (receiver._counts.packets, receiver._counts.missed) == (2, 1)


def test_frames_whose_markers_are_damaged_are_found_from_their_neighbours():
    rng, framing = np.random.default_rng(9), FRAMINGS["ccsds"]
    payloads = some_payloads(rng, framing, 3)
    soft = noisy(rng, framing.encode(payloads), 0)
    for start in (12, 2 * 4144 + 12):
        soft[start : start + 52 : 4] *= -1
    assert data_of(receive(framing, soft)) == payloads


@pytest.mark.parametrize(
    ("framing", "deviation", "count"),
    [
        (FRAMINGS["ccsds"], 0.84, 300),
        (Framing.ccsds(depth=4), 0.86, 60),
        (FRAMINGS["meteor-lrpt"], 0.85, 60),
        (FRAMINGS["ao40"], 0.88, 100),
        (FRAMINGS["openlst"], 0.64, 300),
    ],
    ids=["trials", "pinning", "differential pinning", "burst", "list"],
)
def test_thorough_loses_far_fewer_frames(framing, deviation, count):
    rng = np.random.default_rng(10)
    payloads = [rng.bytes(framing._payload_sizes[-1]) for _ in range(count)]
    soft = noisy(rng, framing.encode(payloads), deviation)
    fast, receiver = receive(framing, soft, effort="fast"), Receiver(framing)
    thorough = receiver.push(soft) + receiver.flush()
    assert set(data_of(fast)) <= set(data_of(thorough))
    assert set(data_of(thorough)) <= set(payloads)
    assert count - len(fast) >= max(10, 5 * (count - len(thorough)))
    assert receiver._counts.recovered == len(thorough) - len(fast)


def test_clipping_recovers_frames_from_loud_clicks():
    rng, framing = np.random.default_rng(11), burst(data_bytes=200, check="lte-8")
    payloads = some_payloads(rng, framing, 10)
    soft = noisy(rng, framing.encode(payloads), 0).reshape(10, -1) // 4
    soft[:, 100::97] = -127 * np.sign(soft[:, 100::97])
    assert receive(framing, soft.ravel(), effort="fast") == []
    assert data_of(receive(framing, soft.ravel())) == payloads


def test_weak_bursts_among_louder_noise_are_found_as_if_their_places_were_given():
    rng, outer = np.random.default_rng(12), ReedSolomon(124, 92)
    framing = burst(marker=SHORT_MARKER, data_bytes=92, reed_solomon=outer)
    payloads = some_payloads(rng, framing, 100)
    frames = noisy(rng, framing.encode(payloads), 0.8).reshape(100, -1)
    told = outer.decode(np.packbits(Decoder(CCSDS).decode(frames[:, 16:]), axis=1)).ok.sum()
    soft = np.hstack([noise(rng, 100 * 301, 2.5).reshape(100, -1), frames]).ravel()
    found = data_of(receive(framing, soft))
    assert set(found) <= set(payloads)
    assert len(found) >= 0.98 * told > 90


def test_a_framing_can_be_pickled():
    assert pickle.loads(pickle.dumps(FRAMINGS["usp"])) == FRAMINGS["usp"] != FRAMINGS["ao40"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: FRAMINGS["usp"].encode([bytes(48), bytes(49)]), "payload 1 has 49 .* 48 or 223"),
        (lambda: FRAMINGS["openlst"].encode([bytes(254)]), "0 to 253"),
        (lambda: FRAMINGS["openlst"].encode(b"hello"), "must be a list"),
        (lambda: FRAMINGS["openlst"].encode([5]), "must be bytes"),
        (lambda: Framing.named("../ccsds"), "choose from ao40, cc1101"),
        (lambda: Framing.ccsds(depth=2, data_bytes=101), "no multiple"),
        (lambda: burst(reed_solomon=ReedSolomon(124, 92)), "made for 92"),
        (lambda: burst(interleaver=[0, 2, 2]), "lacks 1"),
        (lambda: Receiver("ccsds"), "must be a Framing"),
        (lambda: Receiver(FRAMINGS["usp"], effort="best"), "thorough, fast"),
    ],
)
def test_a_bad_argument_is_named(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
