"""`auto` gives the right bits by whichever route it takes. Each kernel takes different ones."""

from dataclasses import replace

import numpy as np
import pytest

import lazyfec
from support import channels, library, model
from support.codes import SPECS, WIFI, random_spec

RATE_7_8 = "11101010011001"
# The scanner takes periods of up to 16 steps.
PATTERNS = ["1110", "111001", RATE_7_8, "11011", "1" * 31 + "0", "1" * 33 + "0", "1101" * 50 + "1"]
SHAPES = [(3, 5), (4, 2), (5, 4), (6, 2), (6, 7), (7, 8), (8, 2), (9, 6), (10, 2), (12, 3), (15, 2)]
CODES = {
    **SPECS,
    **{f"period-{len(pattern)}": replace(WIFI, puncture=pattern) for pattern in PATTERNS[2:]},
    **{
        f"random-k{k}-n{n}": random_spec(np.random.default_rng([k, n]), k, n, recursive=n % 3 == 0)
        for k, n in SHAPES
    },
}
# These lose a bit's only trace at an end of a frame, or everywhere, so paths tie.
AMBIGUOUS = ["k4-no-newest-tap", "k4-no-oldest-tap", "k5-silent-step"]

every_kernel = pytest.mark.parametrize("kernel", lazyfec.kernels())
every_code = pytest.mark.parametrize("name", CODES)


def patchwork(rng, spec, steps):
    """One codeword, whose stretches are clean, speckled, noisy, lost or at another level."""
    coded = model.encode(spec, channels.random_bits(rng, steps), "truncated")
    cuts = np.cumsum(2 ** rng.uniform(1, 12, steps)).astype(int)
    pieces = []
    for clean in np.split(channels.antipodal(coded, 1), cuts[cuts < len(coded)]):
        noise = rng.standard_normal(len(clean))
        speckled = np.where(rng.random(len(clean)) < 0.004, -clean, clean)
        kinds = [
            clean,
            clean,
            speckled,
            clean + 0.45 * noise,
            clean + 0.8 * noise,
            noise,
            0 * noise,
        ]
        pieces.append(kinds[rng.integers(len(kinds))] * rng.choice([3.0, 20.0, 44.0, 128.0]))
    return channels.to_int8(np.concatenate(pieces))


def affordable(spec, steps):
    return steps if spec.memory < 9 else steps // 8


def lightly_noisy(rng, coded):
    """A few weak wrong symbols, too weak together to outweigh one right symbol."""
    soft = channels.antipodal(coded, 1) * rng.integers(28, 37, coded.shape, dtype=np.int8)
    for frame in soft.reshape(-1, soft.shape[-1]):
        wrong = np.flatnonzero(rng.random(len(frame)) < rng.choice([0, 0.002, 0.01]))
        frame[wrong] = -2 * np.sign(frame[wrong])
    return soft


def assert_as_good_as_viterbi(decoder, exact, soft, **frame):
    """Paths may tie, so their metrics are compared."""
    bits, expected = decoder.decode(soft, **frame), exact.decode(soft, **frame)
    assert bits.shape == expected.shape
    context = soft.shape, frame
    library.assert_bits(decoder.report.metric, exact.report.metric, context)
    assert sum(decoder.report.shares.values()) == pytest.approx(1), context


@every_kernel
@every_code
def test_chunks_and_earlier_streams_change_nothing(rng, kernel, name):
    spec = CODES[name]
    for delay in (None, int(rng.integers(spec.memory + 1, 40)), int(rng.integers(40, 900))):
        options = {"delay": delay, "start_state": [None, 0, spec.states - 1][rng.integers(3)]}
        options = {key: value for key, value in options.items() if value is not None}
        ending = [{}, {"termination": "zero"}, {"termination": "zero", "end_state": 1}]
        ending = ending[rng.integers(3)]
        soft = patchwork(rng, spec, affordable(spec, 12_000) + int(rng.integers(300)))
        stream = library.stream(spec, "auto", kernel=kernel, **options)
        expected = library.drain(stream, soft, **ending)
        for pieces in (3, 200):
            stream.push(patchwork(rng, spec, int(rng.integers(1, 900))))
            stream.reset()
            cuts = np.sort(rng.integers(len(soft), size=pieces))
            decoded = library.drain(stream, soft, cuts, **ending)
            library.assert_bits(decoded, expected, (options, ending, pieces))


@every_kernel
@every_code
def test_bits_held_back_lie_between_delay_and_latency(rng, kernel, name):
    spec = CODES[name]
    soft = patchwork(rng, spec, affordable(spec, 8000))
    step_ends = spec.sent(len(soft)).cumsum()[spec.outputs - 1 :: spec.outputs]
    for delay in (None, int(rng.integers(spec.memory + 1, 600))):
        stream = library.stream(spec, "auto", kernel=kernel, delay=delay)
        chunks = np.split(soft, np.sort(rng.integers(1, len(soft), 500)))
        written = np.cumsum([len(stream.push(chunk)) for chunk in chunks])
        pushed = np.cumsum([len(chunk) for chunk in chunks])
        steps = np.searchsorted(step_ends, pushed, side="right")
        assert np.all(steps - written >= np.minimum(steps, stream.delay)), delay
        assert np.all(steps - written <= stream.latency), delay


@every_kernel
@pytest.mark.parametrize("name", [name for name in CODES if name not in AMBIGUOUS])
def test_lightly_noisy_streams_decode_as_by_viterbi(rng, kernel, name):
    spec = CODES[name]
    start, end = map(int, rng.integers(spec.states, size=2))
    stream = library.stream(spec, "auto", kernel=kernel, start_state=start)
    exact = library.stream(spec, "viterbi", start_state=start)
    for bits in (1, 15, 130, 700, affordable(spec, 9000)):
        coded = model.encode(spec, channels.random_bits(rng, bits), "zero", start, end)
        soft, ending = lightly_noisy(rng, coded), {"termination": "zero", "end_state": end}
        decoded = library.drain(stream, soft, range(211, len(soft), 211), **ending)
        library.assert_bits(decoded, library.drain(exact, soft, **ending), bits)


@every_kernel
@every_code
def test_lightly_noisy_frames_fit_as_well_as_by_viterbi(rng, kernel, name):
    spec = CODES[name]
    for termination in library.TERMINATIONS[: 2 if spec.feedback else 3]:
        decoder = library.decoder(spec, "auto", termination, kernel=kernel, details=True)
        exact = library.decoder(spec, "viterbi", termination, details=True)
        for bits in 2 ** rng.uniform(0, 11 if spec.memory < 9 else 7, 12 if spec.memory < 9 else 2):
            bits, frame = int(bits), {}
            start, end = map(int, rng.integers(spec.states, size=2) * rng.integers(2, size=2))
            if termination == "tail-biting":
                bits += spec.memory
            else:
                frame["start_state"] = start if rng.integers(3) else "unknown"
            if termination == "zero":
                frame["end_state"] = end if rng.integers(3) else "unknown"
            data = channels.random_bits(rng, rng.integers(1, 7), bits)
            soft = lightly_noisy(rng, model.encode(spec, data, termination, start, end))
            assert_as_good_as_viterbi(decoder, exact, soft, bits=bits, **frame)


@every_kernel
@pytest.mark.parametrize("termination", library.TERMINATIONS)
@pytest.mark.parametrize("name", ["gsm", "ccsds", "lte"])
def test_frames_of_every_length(rng, kernel, termination, name):
    spec = SPECS[name]
    decoder = library.decoder(spec, "auto", termination, kernel=kernel)
    exact = library.decoder(spec, "viterbi", termination)
    for bits in [*range(16 if termination == "tail-biting" else 1, 300), 40_001, 70_000]:
        soft = lightly_noisy(
            rng, model.encode(spec, channels.random_bits(rng, 3, bits), termination)
        )
        library.assert_bits(decoder.decode(soft), exact.decode(soft), bits)


@every_kernel
def test_the_pattern_may_change_with_every_call(rng, kernel):
    decoder = library.decoder(WIFI, "auto", kernel=kernel)
    for _ in range(150):
        pattern, bits = rng.choice(["1", *PATTERNS]), int(rng.choice([40, 250, 600, 3000]))
        data = channels.random_bits(rng, 3, bits)
        soft = lightly_noisy(rng, model.encode(replace(WIFI, puncture=pattern), data))
        library.assert_bits(decoder.decode(soft, puncture=pattern, bits=bits), data, pattern)


@every_kernel
@pytest.mark.parametrize("termination", library.TERMINATIONS)
@pytest.mark.parametrize("name", ["k3", "gsm", "wifi", "is95"])
def test_earlier_calls_change_nothing(rng, kernel, termination, name):
    used = library.decoder(SPECS[name], "auto", termination, kernel=kernel)
    for bits in rng.choice([30, 200, 700, 2500, 9000], 12).tolist():
        spec = replace(SPECS[name], puncture=rng.choice(["1", *PATTERNS]))
        frames = [patchwork(rng, spec, bits + spec.tail(termination)) for _ in range(3)]
        call = {"bits": bits, "puncture": spec.puncture}
        fresh = library.decoder(SPECS[name], "auto", termination, kernel=kernel)
        expected = fresh.decode(np.array(frames), **call)
        library.assert_bits(used.decode(np.array(frames), **call), expected, call)


def shares(rng, name, ebn0, kernel, form):
    spec = CODES[name]
    _, soft = channels.noisy(rng, spec, (30, 2040 - spec.memory), ebn0)
    if form == "frames":
        decoder = library.decoder(spec, "auto", kernel=kernel)
        decoder.decode(soft)
    else:
        decoder = library.stream(spec, "auto", kernel=kernel)
        decoder.push(soft.ravel())
    assert sum(decoder.report.shares.values()) == pytest.approx(1)
    return decoder.report.shares


@every_kernel
@pytest.mark.parametrize("form", ["frames", "stream"])
@pytest.mark.parametrize("name", ["gsm", "ccsds", "is95", "wifi-2/3", "wifi-3/4", "wifi-5/6"])
def test_the_stages_follow_the_noise(rng, kernel, form, name):
    assert shares(rng, name, 13, kernel, form)["clean"] > 0.97
    assert shares(rng, name, -20, kernel, form)["viterbi"] > 0.97


@pytest.mark.parametrize("form", ["frames", "stream"])
@pytest.mark.parametrize("name", ["ccsds", "is95"])
def test_the_scalar_kernel_leaves_moderate_noise_to_the_search(rng, form, name):
    assert shares(rng, name, 6, "scalar", form)["lazy"] > 0.9


@pytest.mark.parametrize("form", ["frames", "stream"])
def test_the_search_takes_most_of_a_weak_signal(rng, form):
    assert shares(rng, "ccsds", 3.5, "scalar", form)["lazy"] > 0.8


def test_the_search_takes_hard_bits(rng):
    data = channels.random_bits(rng, 20, 2048)
    coded = model.encode(SPECS["ccsds"], data)
    decoder = library.decoder(SPECS["ccsds"], "auto", kernel="scalar")
    decoded = decoder.decode(lazyfec.from_bits(coded ^ (rng.random(coded.shape) < 0.01)))
    library.assert_bits(decoded, data)
    assert decoder.report.shares["viterbi"] < 0.1


def test_a_search_outlasts_its_node_numbers(rng):
    data, soft = channels.noisy(rng, SPECS["ccsds"], (1, 300_000), 6)
    decoder = library.decoder(SPECS["ccsds"], "auto", kernel="scalar")
    library.assert_bits(decoder.decode(soft), data)
    assert decoder.report.shares["viterbi"] < 0.01


@pytest.mark.parametrize("termination", library.TERMINATIONS[:2])
@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize("name", ["gsm", "wifi", "lte"])
def test_clean_frames_need_no_repair_whatever_their_pattern(rng, name, pattern, termination):
    spec = replace(SPECS[name], puncture=pattern)
    decoder = library.decoder(spec, "auto", termination, kernel="scalar")
    for bits in (1, 17, 96, 240, 3000):
        data = channels.random_bits(rng, 3, bits)
        soft = channels.antipodal(model.encode(spec, data, termination))
        library.assert_bits(decoder.decode(soft, bits=bits), data, bits)
        assert decoder.report.shares["clean"] == 1, bits


@pytest.mark.parametrize("outputs", range(2, 7))
@pytest.mark.parametrize("bits", [11, 121, 122, 123, 300])
def test_the_scanner_reads_the_sign_of_every_symbol(rng, outputs, bits):
    taps = ("1011011", "1111001", "1100101", "1011111", "1110101", "1001111")
    spec = model.Spec(taps[:outputs])
    data = channels.random_bits(rng, bits)
    clean = channels.antipodal(model.encode(spec, data))
    decoder = library.decoder(spec, "auto")
    library.assert_bits(decoder.decode(clean), data)
    assert decoder.report.shares["clean"] == 1
    for place in range(len(clean)):
        spoilt = clean.copy()
        spoilt[place] *= -1
        library.assert_bits(decoder.decode(spoilt), data, place)
        assert decoder.report.shares["clean"] < 1, place
