"""The two promises of `auto`, on every kernel."""

from dataclasses import replace

import numpy as np
import pytest

import lazyfec
from support import battery, channels, impairments, library, model, patterns
from support.codes import SPECS, STANDARD, WIFI, random_spec

MOST_ERRORS = 1.10
MOST_NODES, MOST_FRAMES = 8_000_000, 250  # of one case
CASSINI = model.Spec(
    tuple(f"{taps:b}" for taps in (0o46321, 0o51271, 0o70535, 0o63667, 0o73277, 0o76513))
)
CODES = {
    **STANDARD,
    **battery.CODES,
    **{name: SPECS[name] for name in ["k3", "k3-eight-outputs", "k7-systematic", "k7-recursive"]},
    "wifi-7/8": replace(WIFI, puncture="11101010011001"),
    "cassini": CASSINI,
    **{
        f"random-k{k}-n{n}": random_spec(np.random.default_rng([k, n]), k, n)
        for k, n in [(4, 3), (6, 2), (8, 4), (9, 8), (10, 2), (11, 3)]
    },
}
del CODES["ccsds-uninverted"], CODES["nasa-dsn"]


def with_errors(coded, errors, amplitude=127):
    return channels.antipodal(coded ^ errors, amplitude)


def frames_for(spec, steps):
    return int(np.clip(MOST_NODES // (steps * spec.states), 6, MOST_FRAMES))


@pytest.mark.parametrize("name", CODES)
def test_zero_tailed_frames_with_few_errors_are_corrected(rng, name):
    spec = CODES[name]
    for bits in (1, 14, 92, 250, 700, 1700):
        steps = bits + spec.memory
        data = channels.random_bits(rng, frames_for(spec, steps), bits)
        errors = patterns.misleading_errors(rng, spec, steps, len(data))
        soft = with_errors(model.encode(spec, data), errors, rng.choice([1, 32, 127]))
        library.assert_every_kernel_gives(data, spec, "auto", "zero", soft, bits=bits)


@pytest.mark.parametrize("name", CODES)
@pytest.mark.parametrize("ends", ["truncated", "unknown start", "tail-biting", "stream"])
def test_elsewhere_few_errors_are_corrected_wherever_viterbi_corrects_them(rng, name, ends):
    spec = CODES[name]
    termination = ends if ends == "tail-biting" and not spec.feedback else "truncated"
    frame = {"start_state": "unknown"} if ends == "unknown start" else {}

    def decode(algorithm, kernel, soft, bits):
        if ends == "stream":
            stream = library.stream(spec, algorithm, kernel=kernel)
            return np.array([library.drain(stream, row) for row in soft])
        decoder = library.decoder(spec, algorithm, termination, kernel=kernel)
        return decoder.decode(soft, bits=bits, **frame)

    for bits in (40, 70, 210, 1050):
        data = channels.random_bits(rng, frames_for(spec, bits), bits)
        errors = patterns.misleading_errors(rng, spec, bits, len(data))
        soft = with_errors(model.encode(spec, data, termination), errors)
        corrected = (decode("viterbi", None, soft, bits) == data).all(axis=1)
        for kernel in lazyfec.kernels():
            decoded = decode("auto", kernel, soft, bits)
            library.assert_bits(decoded[corrected], data[corrected], (kernel, bits))


@pytest.mark.parametrize(
    ("name", "message", "bits", "flipped"),
    [
        ("is95-1/3", "00" * 23, 184, [253, 257, 283, 286, 290, 291, 292, 293]),
        ("ccsds", "cd5daebfaa1023a2732033d0", 92, [178, 179, 180, 181]),
        ("gsm", "381c", 14, [18, 19, 26]),
    ],
)
def test_patterns_that_overflow_eight_bit_metrics(name, message, bits, flipped):
    data = np.unpackbits(np.frombuffer(bytes.fromhex(message), np.uint8))[:bits]
    coded = model.encode(SPECS[name], data)
    coded[flipped] ^= 1
    library.assert_every_kernel_gives(data, SPECS[name], "auto", "zero", lazyfec.from_bits(coded))


@pytest.mark.parametrize("channel", battery.CHANNELS)
def test_auto_loses_hardly_more_frames_than_viterbi(channel):
    total = dict.fromkeys(lazyfec.kernels(), battery.Losses())
    for name, spec in battery.CODES.items():
        for form in battery.FORMS:
            for margin in battery.MARGINS:
                sent = battery.transmit(spec, channel, form, 150_000, margin)
                exact = sent.lost_by("viterbi")
                for kernel in total:
                    losses = battery.Losses.of(sent.lost_by("auto", kernel=kernel), exact)
                    assert losses.within(MOST_ERRORS), (name, form, margin, kernel, losses)
                    total[kernel] += losses
    for kernel, losses in total.items():
        assert losses.exact > 500
        assert losses.theirs <= MOST_ERRORS * losses.exact, (kernel, losses)


def flipped(share):
    return lambda rng, spec, coded: lazyfec.from_bits(coded ^ (rng.random(coded.shape) < share))


@pytest.mark.parametrize(
    ("name", "shape", "channel"),
    [
        ("is95-1/3", (5000, 200), flipped(0.07)),
        ("lte", (5000, 200), flipped(0.05)),
        ("wifi-5/6", (6000, 1020), lambda *sent: impairments.multipath_floats(*sent, 14)),
    ],
)
def test_rare_errors_on_hard_bits_and_floats(rng, name, shape, channel):
    spec, data = SPECS[name], channels.random_bits(rng, *shape)
    sent = battery.Transmission(spec, "frames", data, channel(rng, spec, model.encode(spec, data)))
    exact = sent.lost_by("viterbi")
    for kernel in lazyfec.kernels():
        losses = battery.Losses.of(sent.lost_by("auto", kernel=kernel), exact)
        assert losses.within(MOST_ERRORS), (kernel, losses)
