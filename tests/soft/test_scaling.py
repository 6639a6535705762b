"""Automatic scaling against a well-chosen fixed scale, where many symbols are weak or huge."""

import numpy as np
import pytest

from lazyfec import Code, Decoder, StreamDecoder, quantize
from lazyfec._soft.input import StreamQuantizer


def faded(share, deviation, limit=np.inf):
    def channel(rng, sent):
        gains = np.where(rng.random(sent.shape) < share, 0.02, 1)
        return np.clip(gains * rng.normal(gains * sent, deviation), -limit, limit)

    return channel


def known(share, marks, deviation=0.8):
    def channel(rng, sent):
        soft, count = rng.normal(sent, deviation), int(share * sent.shape[-1])
        soft[:, -count:] = sent[:, -count:] * rng.choice(marks, count)
        return soft

    return channel


def erased_with_outliers(rng, sent):
    soft = faded(0.5, 0.45)(rng, sent) * (rng.random(sent.shape) > 0.2)
    soft[:, ::97] = 1e20 * rng.exponential() * sent[:, ::97]
    return soft


# The code, the frame's bits, the channel and the fixed scale.
CHANNELS = {
    "most faded": ("dab", 200, faded(0.6, 0.4), 48),
    "two thirds faded": ("dab", 200, faded(0.67, 0.3), 64),
    "faded and clipped": ("dab", 200, faded(0.62, 0.4, limit=1), 64),
    "faded, erased and outliers": ("dab", 200, erased_with_outliers, 48),
    "most known": ("ccsds", 400, known(0.6, [1e6]), 32),
    "nearly all known": ("ccsds", 400, known(0.9, [1e6], 0.95), 32),
    "known by a hundred": ("ccsds", 400, known(0.6, [100]), 32),
    "known by two sizes": ("ccsds", 400, known(0.7, [1e3, 1e9], 0.85), 32),
    "known by infinity": ("ccsds", 400, known(0.6, [np.inf]), 32),
}


def as_stream(soft):
    return StreamQuantizer(None).quantize(soft.ravel()).reshape(soft.shape)


@pytest.mark.parametrize("scaled", [quantize, as_stream])
@pytest.mark.parametrize("name", CHANNELS)
def test_as_good_as_a_fixed_scale(name, scaled, rng):
    preset, length, channel, scale = CHANNELS[name]
    code = Code.named(preset)
    bits = rng.integers(0, 2, (2500, length))
    soft = channel(rng, 1.0 - 2 * code.encode(bits))
    decoder = Decoder(code, algorithm="viterbi")
    automatic, fixed = (
        np.count_nonzero((decoder.decode(symbols) != bits).any(axis=-1))
        for symbols in (scaled(soft), quantize(soft, scale=scale))
    )
    assert fixed > 80
    assert automatic <= 1.1 * fixed


@pytest.fixture
def mixture(rng):
    sent = rng.choice([-1.0, 1.0], (2, 700))
    return np.concatenate([channel(rng, sent) for _, _, channel, _ in CHANNELS.values()])


def test_a_batch_is_scaled_frame_by_frame(mixture):
    assert np.array_equal(quantize(mixture), [quantize(frame) for frame in mixture])


@pytest.mark.parametrize("scaled", [quantize, as_stream])
@pytest.mark.parametrize("factor", [1e-200, 0.7, 3e200])
def test_the_size_of_the_input_changes_nothing(mixture, scaled, factor):
    assert np.array_equal(scaled(mixture * factor), scaled(mixture))


@pytest.mark.parametrize("size", [3, 127, 1000])
def test_chunks_change_nothing(mixture, size):
    soft, quantizer = mixture.ravel(), StreamQuantizer(None)
    chunks = [quantizer.quantize(soft[at : at + size]) for at in range(0, soft.size, size)]
    assert np.array_equal(np.concatenate(chunks), as_stream(soft))


@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.float64])
def test_infinity_is_a_sure_bit(dtype, rng):
    soft = np.array([np.inf, -np.inf, 2, np.inf, 0, -2, -np.inf], dtype)
    expected = [127, -127, 32, 127, 0, -32, -127]
    assert quantize(soft).tolist() == quantize(soft, scale=16).tolist() == expected
    assert as_stream(soft).tolist() == expected

    code, bits = Code.named("ccsds"), rng.integers(0, 2, 100)
    sure = (np.inf * (1.0 - 2 * code.encode(bits))).astype(dtype)
    assert np.array_equal(Decoder(code).decode(sure), bits)
    stream = StreamDecoder(code, start_state=0)
    assert np.array_equal([*stream.push(sure), *stream.flush(termination="zero")], bits)
