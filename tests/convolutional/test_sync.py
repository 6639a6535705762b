"""Stream decoders that find the alignment: on seeded signals, on what is no signal, and on air."""

import itertools
from fractions import Fraction
from functools import partial

import numpy as np
import pytest

import lazyfec
from lazyfec import Code, StreamDecoder, Variant
from support import channels, recordings
from support.library import assert_bits

CCSDS = Code.named("ccsds")
SIGNS = list(itertools.product((1, -1), repeat=2))
QPSK = [Variant(swapped, signs) for swapped in (False, True) for signs in SIGNS]
# Each with an Eb/N0 near its working point.
CODES = {
    name: (Code.named(name), ebn0)
    for name, ebn0 in {
        **{"ccsds": 2, "is95": 2.5, "is136": 2, "gsm": 3, "cc1101": 3},
        **{"dvb-s-2/3": 2.5, "dvb-s-3/4": 3, "dvb-s-5/6": 3.5, "dvb-s-7/8": 4},
        **{"wifi-2/3": 2.5, "wifi-3/4": 3, "wifi-5/6": 3.5},
        **{"m17-lsf": 3.5, "m17-stream": 3, "m17-packet": 3},
    }.items()
} | {
    "recursive": (Code.from_taps(["10011", "11101"], feedback="10011"), 3),
    "K=9 at 7/8": (Code.from_taps(["111101011", "101110001"], puncture="11010101100110"), 4.5),
}


@pytest.fixture
def rng():
    return np.random.default_rng(9)


def transmit(rng, code, data, ebn0=None):
    sent = 1.0 - 2 * code.encode(data, termination="truncated")
    if ebn0 is not None:
        sent += rng.standard_normal(sent.size) * (2 * float(code.rate) * 10 ** (ebn0 / 10)) ** -0.5
    return channels.to_int8(32 * sent)


def signal(rng, code, bits, ebn0=None):
    data = channels.random_bits(rng, bits)
    return data, transmit(rng, code, data, ebn0)


def noise(rng, symbols, level=32):
    return channels.to_int8(level * rng.standard_normal(symbols, dtype=np.float32))


def distort(soft, variant):
    first = int(variant.pairs == "odd")
    pairs = soft[first:][: (soft.size - first) // 2 * 2].reshape(-1, 2) * np.int16(variant.signs)
    pairs = pairs[:, ::-1] if variant.swapped else pairs
    return np.concatenate([soft[:first], np.minimum(pairs, 127).astype(np.int8).ravel()])


def decode(code, soft, cuts=(), **options):
    stream = StreamDecoder(code, **{"sync": True, **options})
    bits, changes = [], []
    for chunk in np.split(soft, list(cuts)):
        bits.append(stream.push(chunk))
        changes += stream.lock_changes
    bits.append(stream.flush())
    return np.concatenate(bits), changes + list(stream.lock_changes)


def holds(bits, part, *, complement=False):
    text = bits.tobytes()
    return part.tobytes() in text or (complement and (part ^ 1).tobytes() in text)


@pytest.mark.parametrize("name", CODES)
def test_a_weak_aligned_signal_locks_once_and_gives_the_same_bits(rng, name):
    code, ebn0 = CODES[name]
    _, soft = signal(rng, code, 150_000, ebn0)
    bits, changes = decode(code, soft)
    assert_bits(bits, decode(code, soft, sync=False)[0])
    assert [(lock.locked, lock.offset, lock.variant) for lock in changes] == [(True, 0, Variant())]


@pytest.mark.parametrize("name", CODES)
def test_every_variant_is_found_at_any_offset(rng, name):
    code, _ = CODES[name]
    data, soft = signal(rng, code, 1500)
    for variant in [*QPSK, Variant(True, pairs="odd"), Variant(True, (-1, 1), "odd")]:
        received = distort(soft, variant)[rng.integers(100) :]
        bits, (lock,) = decode(code, received)
        # At rate 2/3, one negated symbol of each pair is also the other, a period later.
        complement = code.rate == Fraction(2, 3) and lock.complement_ambiguous
        told = decode(code, received, sync=[variant])[0]
        assert holds(told, data[200:-50], complement=complement), variant
        if not holds(bits, data[200:-50]):
            # It must have chosen among variants that no check tells apart, and said so.
            others = [decode(code, received, sync=[other])[0] for other in lock.alike]
            assert any(holds(other, data[200:-50]) for other in others), variant


@pytest.mark.parametrize("name", ["dvb-s-2/3", "dvb-s-3/4", "dvb-s-7/8"])
def test_qpsk_leaves_only_the_complement_open(rng, name):
    code, _ = CODES[name]
    data, soft = signal(rng, code, 1500)
    for variant, skipped in itertools.product(QPSK, range(8)):
        bits, (lock,) = decode(code, distort(soft, variant)[skipped:])
        assert lock.complement_ambiguous
        assert holds(bits, data[100:-50], complement=True), (variant, skipped)


def test_outputs_swapped_and_negated_before_puncturing(rng):
    code, _ = CODES["dvb-s-3/4"]
    data, soft = signal(rng, code, 3000)
    # X1 Y1 Y2 X3, with Y negated and sent first.
    received = (soft.reshape(-1, 4) * np.int8([1, -1, -1, 1]))[:, [1, 0, 2, 3]].ravel()[3:]
    variant = Variant(True, (1, -1), "outputs")
    (lock,) = decode(code, received)[1]
    assert lock.offset == 1
    assert variant in (lock.variant, *lock.alike)
    assert holds(decode(code, received, sync=[variant])[0], data[50:-50])


@pytest.mark.parametrize("name", ["dvb-s-2/3", "dvb-s-7/8", "m17-lsf", "m17-stream"])
def test_every_symbol_of_altered_outputs_is_restored(rng, name):
    code, ebn0 = CODES[name]
    soft = np.maximum(signal(rng, code, 30_000, ebn0 + 1)[1], -127)
    serial = np.flatnonzero(np.resize([flag == "1" for flag in code.puncture], 2 * soft.size))
    serial = serial[: soft.size]
    expected = decode(code, soft, sync=False)[0]
    for swapped, signs in itertools.product((False, True), SIGNS):
        received = (soft * np.int8(signs)[serial % 2])[np.argsort(serial ^ swapped)]
        for cuts in ((), np.sort(rng.integers(0, soft.size, 30))):
            bits, _ = decode(code, received, cuts, sync=[Variant(swapped, signs, "outputs")])
            assert_bits(bits[:-100], expected[:-100])


def test_the_complement_is_undone_where_the_code_can_tell(rng):
    for name, ambiguous in (("ccsds", True), ("gsm", False)):
        data, soft = signal(rng, CODES[name][0], 1000)
        bits, (lock,) = decode(CODES[name][0], -soft)
        assert lock.complement_ambiguous == ambiguous
        assert lock.variant == Variant(signs=(1, 1) if ambiguous else (-1, -1))
        assert_bits(bits, data ^ np.uint8(ambiguous))


@pytest.mark.parametrize("algorithm", ["viterbi", "lazy", "minimal", "ma", "fma"])
def test_any_algorithm_and_differential_coding(rng, algorithm):
    data = channels.random_bits(rng, 3000)
    soft = transmit(rng, CCSDS, np.bitwise_xor.accumulate(data), 7)
    options = {"m": 32} if algorithm.endswith("ma") else {}
    for variant in QPSK[5:7]:
        received = distort(soft, variant)[1:]
        bits, _ = decode(CCSDS, received, algorithm=algorithm, differential=True, **options)
        assert holds(bits, data[50:-50])


@pytest.mark.parametrize("level", [0, 16])
@pytest.mark.parametrize("name", ["ccsds", "dvb-s-3/4"])
def test_bursts_are_decoded_from_their_first_bit(rng, name, level):
    code, _ = CODES[name]
    parts, bursts = [], []
    for gap in (20_001, 1501, 3002, 9003, 5000):
        data, soft = signal(rng, code, 1200, 7)
        parts += [noise(rng, gap, level), soft]
        bursts.append((sum(map(len, parts[:-1])), soft.size, data))
    bits, changes = decode(code, np.concatenate([*parts, noise(rng, 3000, level)]))
    assert [lock.locked for lock in changes] == [True, False] * len(bursts)
    misplaced = []
    for (start, symbols, data), lock, loss in zip(bursts, changes[::2], changes[1::2]):
        assert holds(bits[max(lock.bit - 400, 0) : loss.bit + 400], data[:-20])
        misplaced += [abs(lock.symbol - start), abs(loss.symbol - start - symbols)]
        assert abs(lock.bit - lock.symbol * code.rate) < 4
    # The positions are estimates, which noise that happens to fit can draw far out.
    assert np.median(misplaced) < 100
    assert max(misplaced) < 1500


def test_a_slip_at_4_db_loses_few_bits_and_keeps_the_polarity(rng):
    lost, misplaced = [], []
    for trial in range(45):
        data, soft = signal(rng, CCSDS, 30_000, 4)
        at = 2 * int(rng.integers(10_000, 29_000))
        rotated = np.concatenate([soft[:at], distort(soft[at:], Variant(True, (1, -1)))])
        slipped = [np.delete(soft, at), np.insert(soft, at, 9), rotated][trial % 3]
        bits, changes = decode(CCSDS, slipped)
        assert changes[-1].locked
        misplaced.append(abs(changes[-1].symbol - at))
        # A block counts as lost unless it is all there.
        lost.append(sum(50 * (not holds(bits, block)) for block in data[9000:].reshape(-1, 50)))
    assert np.mean(lost) < 250
    assert np.median(misplaced) < 100


@pytest.mark.parametrize("name", ["ccsds", "dvb-s-2/3", "dvb-s-7/8", "m17-lsf", "m17-stream"])
def test_slips_of_any_length_are_followed(rng, name):
    code, _ = CODES[name]
    data, soft = signal(rng, code, 48_000, 7)
    places = [int(bit / code.rate) for bit in range(6000, 48_000, 6000)]
    # P1 is almost the same three symbols on, so such slips are found late.
    lengths = (1, 2, 4, 5, 7, 8, 10) if name == "m17-lsf" else range(1, 8)
    gone = [place + i for length, place in zip(lengths, places) for i in range(length)]
    bits, _ = decode(code, np.delete(soft, gone))
    for part in data.reshape(-1, 6000):
        assert holds(bits, part[400:-400])


@pytest.mark.parametrize("name", ["ccsds", "dvb-s-2/3"])
def test_chunks_change_nothing_and_the_latency_is_kept(rng, name):
    code, _ = CODES[name]
    parts = [noise(rng, 12_001)]
    for variant in QPSK[::2]:
        parts += [distort(signal(rng, code, 7000, 4)[1], variant)[1:], noise(rng, 900)]
    soft = np.concatenate(parts)
    bits, changes = decode(code, soft)
    assert sum(lock.locked for lock in changes) == 4
    assert abs(bits.size - soft.size * code.rate) < 4
    for cuts in (np.sort(rng.integers(0, soft.size, 20)), range(1, soft.size, 37)):
        other_bits, other_changes = decode(code, soft, cuts)
        assert_bits(other_bits, bits)
        assert other_changes == changes
    stream, written, lock = StreamDecoder(code, sync=True), 0, None
    for end in range(500, soft.size, 500):
        written += stream.push(soft[end - 500 : end]).size
        assert end * code.rate - written <= stream.latency
        for change in stream.lock_changes:
            lock = change if change.locked else None
        assert stream.lock == lock
    stream.reset()
    assert (stream.lock, stream.lock_changes) == (None, ())


def test_no_lock_on_a_hundred_million_symbols_of_noise(rng):
    stream = StreamDecoder(Code.named("dvb-s"), sync=True)
    for _ in range(100):
        stream.push(np.frombuffer(rng.bytes(1_000_000), np.int8))
        assert stream.lock_changes == ()


@pytest.mark.parametrize("name", ["ccsds", "cc1101", "dvb-s-3/4", "m17-packet"])
def test_no_lock_on_silence_carriers_or_hum(rng, name):
    time = np.arange(20_000)
    inputs = [0 * time, 0 * time + 1, 0 * time - 4]
    inputs += [np.cos(time * turn) for turn in (0.006, 0.08, 0.7, 1.55)]
    inputs += [np.cos(time // 2 * turn + time % 2 * np.pi / 2) for turn in (0.006, 0.7)]
    inputs += [np.resize(rng.choice([-1, 1], n), time.size) for n in (2, 3, 8, 31, 64, 70, 200)]
    inputs += [np.where(time // n % 2, 1, rng.standard_normal(time.size)) for n in (90, 300)]
    inputs += [np.convolve(rng.standard_normal(time.size), np.ones(8) / 3, "same")]
    for (index, values), level in itertools.product(enumerate(inputs), (0, 0.3, 0.6, 1)):
        soft = channels.to_int8(32 * (values + level * rng.standard_normal(time.size)))
        assert decode(CODES[name][0], soft)[1] == [], (index, level)


@pytest.mark.parametrize("ebn0", [None, 3])
def test_constant_data_keeps_a_lock(rng, ebn0):
    data = np.concatenate([channels.random_bits(rng, 4000), np.zeros(200_000, np.uint8)])
    soft = transmit(rng, CCSDS, data, ebn0)
    assert [lock.locked for lock in decode(CCSDS, soft[1:])[1]] == [True]


def test_only_the_variants_given_are_tried(rng):
    soft = distort(signal(rng, CCSDS, 2000)[1], Variant(swapped=True))
    assert decode(CCSDS, soft, sync=QPSK[:4])[1] == []
    assert decode(CCSDS, soft, sync=QPSK[7:])[1][0].variant == QPSK[7]


def test_every_preset_of_two_outputs_is_served_and_others_are_refused():
    beyond = [
        Code.from_taps(["1000111011", "1110110011"]),
        Code.from_taps(["10011", "11101"], puncture="1" * 130 + "10"),
    ]
    for code in [*map(Code.named, lazyfec.presets()), *beyond]:
        if code.outputs == 2 and code.states <= 256 and code not in beyond:
            assert StreamDecoder(code, sync=True).lock is None
        else:
            with pytest.raises(ValueError, match="rate 1/2 up to K=9"):
                StreamDecoder(code, sync=True)


def test_bad_arguments():
    for sync, error in (([], ValueError), ("yes", TypeError), ([4], TypeError), (2, ValueError)):
        with pytest.raises(error, match="sync"):
            StreamDecoder(CCSDS, sync=sync)
    with pytest.raises(ValueError, match="signs"):
        Variant(signs=(0, 1))
    with pytest.raises(ValueError, match="pairs"):
        Variant(pairs="all")


def recovered(wrong, depth):
    """Whether the marker would be found, and Reed-Solomon would mend the rest."""
    wrong_bytes = wrong[32:].reshape(-1, depth, 8).any(axis=2).sum(axis=0)
    return wrong[:32].sum() <= 4 and wrong_bytes.max() <= 16


@pytest.mark.parametrize(
    ("name", "preset", "differential"),
    [
        ("ccsds-by70", "ccsds", True),
        ("ccsds-ks1q", "ccsds", False),
        ("ccsds-trisat", "nasa-dsn", False),
        ("meteor-lrpt", "dvb-s", True),
    ],
)
def test_recordings_lose_nothing_to_the_aligned_decoder(name, preset, differential):
    code, soft = Code.named(preset), recordings.soft(name)
    starts, frames = recordings.stream_starts(name), recordings.stream_frames(name)
    depth = 4 if name == "meteor-lrpt" else 1

    def aligned(part, negated, late):
        part = lazyfec.negate(part) if negated else part
        bits, _ = decode(code, part[2 * late :], sync=False, differential=differential)
        return np.pad(bits, (late, 0)) ^ (negated and not differential)

    # Ties and the seams of blocks decide a marginal frame, so a frame counts if the aligned
    # decoder gets it in either polarity and from either first step.
    references = [
        recordings.stream_mistakes(name, partial(aligned, negated=negated, late=late))
        for negated in (False, True)
        for late in (0, 1)
    ]
    needed = [all(recovered(wrong, depth) for wrong in frame) for frame in zip(*references)]
    exact = [not np.any(frame) for frame in zip(*references)]
    assert sum(needed) >= 0.75 * len(frames)
    for variant, skipped in itertools.product(QPSK, (0, 1)):
        bits, changes = decode(code, distort(soft, variant)[skipped:], differential=differential)
        for index, (symbol, frame) in enumerate(zip(starts, frames)):
            places = range(symbol // 2 - 1, symbol // 2 + 2)
            tries = [bits[at:][: frame.size] != frame ^ flip for at in places for flip in (0, 1)]
            wrong = min(tries, key=np.count_nonzero)
            assert recovered(wrong, depth) or not needed[index], (variant, skipped, symbol)
            assert not (wrong.any() and exact[index]), (variant, skipped, symbol)
        if name == "meteor-lrpt":
            assert [lock.locked for lock in changes] == [True]
