"""Seeded integer input for each family, and digests of what the decoders make of it."""

import hashlib

import numpy as np

import lazyfec
from lazyfec import cck, reed_muller, relay

CONVOLUTIONAL = ["viterbi", "minimal", "lazy", "astar", "fano", "ma", "mma", "pma", "fma"]
CCK = ["exact", "fht", "majority", "hybrid"]
RELAY = ["folded", "mlse", "mva", "mva+", "lazy"]


def digest(values):
    values = np.asarray(values)
    return hashlib.sha256(f"{values.shape}".encode() + values.tobytes()).hexdigest()[:16]


def _random():
    return np.random.RandomState(1)  # NumPy keeps this generator's output for good.


def _noisy(clean, spread, dtype):
    """The noise is a sum of uniform integers, so that no CPU rounds it differently."""
    noise = _random().randint(-spread, spread + 1, (3, *clean.shape), np.int32).sum(0)
    return np.clip(np.rint(clean) + noise, -np.iinfo(dtype).max, np.iinfo(dtype).max).astype(dtype)


def _pairs(values):
    return np.stack([values.real, values.imag], -1)


def symbols(code, shape, termination="zero"):
    sent = code.encode(_random().randint(0, 2, shape, np.uint8), termination=termination)
    return _noisy(32 - 64.0 * sent, round(17 / code.rate**0.75), np.int8)


def chips(bits, rate=11):
    sent = cck.modulate(_random().randint(0, 2, bits, np.uint8), rate=rate)
    return _noisy(24 * _pairs(sent), 20 if rate == 11 else 26, np.int8)


def samples(link, count):
    sent = np.exp(2j * np.pi * _random().randint(0, link.order, count, np.uint8) / link.order)
    clean = [
        sum(tap * sent[n - delay] for delay, tap in enumerate(link.taps(n)) if delay <= n)
        for n in range(count)
    ]
    return _noisy(link.unit * _pairs(np.array(clean)), round(link.unit / 2), np.int16)


def _drain(stream, data):
    return np.concatenate([stream.push(data[:101]), stream.push(data[101:]), stream.flush()])


def decode(case, board=None):
    """Decodes a case such as "frames gsm lazy zero", on the host or on a board."""
    kind, subject, algorithm, *rest = case.split()
    options = {"algorithm": algorithm} | ({"m": 6} if algorithm.endswith("ma") else {})
    if kind == "frames":
        code, make = lazyfec.Code.named(subject), board.decoder if board else lazyfec.Decoder
        return make(code, termination=rest[0], **options).decode(symbols(code, (6, 120), rest[0]))
    if kind == "stream":
        code = lazyfec.Code.named(subject)
        make = board.stream_decoder if board else lazyfec.StreamDecoder
        return _drain(make(code, **options), symbols(code, 1200))
    if kind == "cck":
        rate, make = float(subject), board.cck_demodulator if board else cck.Demodulator
        demodulator = make(rate=rate, coherent="coherent" in rest, **options)
        data = chips(1600, rate)
        return _drain(demodulator, data) if "stream" in rest else demodulator.decode(data)
    if kind == "reed-muller":
        shape = {"q": int(subject), "m": 4}
        bits = _random().randint(0, 2, 600, np.uint8)
        data = _noisy(24 * _pairs(reed_muller.encode(bits, **shape)), 30, np.int8)
        return reed_muller.decode(data, **shape, **options)
    link = relay.example(6, int(subject))
    if "stream" in rest:
        make = board.relay_stream_detector if board else relay.StreamDetector
        return _drain(make(link, **options), samples(link, 300))
    make = board.relay_detector if board else relay.Detector
    return make(link, **options).detect(samples(link, 300))


def _cases():
    for algorithm in CONVOLUTIONAL:
        for code in ("gsm", "ccsds", "wifi-3/4", "muniz-3-2-4"):
            yield f"stream {code} {algorithm}"
            for termination in ("zero", "truncated", "tail-biting"):
                yield f"frames {code} {algorithm} {termination}"
    for algorithm in CCK:
        yield from (f"reed-muller {q} {algorithm}" for q in (2, 4))
        for rate in (11, 5.5):
            yield from (f"cck {rate} {algorithm} {way}" for way in ("block", "coherent", "stream"))
    for algorithm in RELAY:
        for period in (2, 4):
            yield from (f"relay {period} {algorithm} {way}" for way in ("block", "stream"))


def record():
    found = {}
    for case in _cases():
        try:
            found[case] = digest(decode(case))
        except ValueError:
            print(f"Left out, since the release refuses it: {case}")
    return found
