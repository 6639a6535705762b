"""Packed output is what NumPy makes of the bits."""

import numpy as np
import pytest

from lazyfec import Code, Decoder, StreamDecoder, from_bits


@pytest.mark.parametrize("name", ["ccsds", "wifi-3/4", "muniz-7-4-4"])
@pytest.mark.parametrize("shape", [(12,), (3, 2, 64), (40, 204), (70004,)])
def test_frames(name, shape, rng):
    code, bits = Code.named(name), rng.integers(0, 2, shape, np.uint8)
    decoder, expected = Decoder(code, packed=True), np.packbits(bits, axis=-1)
    out = np.full_like(expected, 255)
    assert decoder.decode(from_bits(code.encode(bits)), out=out) is out
    assert np.array_equal(out, expected)
    with pytest.raises(ValueError, match="shape"):
        decoder.decode(from_bits(code.encode(bits)), out=bits)


@pytest.mark.parametrize("sync", [False, True])
@pytest.mark.parametrize("size", [37, 5000])
def test_streams(sync, size, rng):
    code = Code.named("ccsds")
    soft = from_bits(code.encode(rng.integers(0, 2, 6001)))[int(sync) :]
    plain, packed = (StreamDecoder(code, sync=sync, packed=each) for each in (False, True))
    expected = np.packbits(np.concatenate([plain.push(soft), plain.flush()]))
    packed.push(soft[:3001])
    packed.reset()
    for _ in range(2):
        pieces = [packed.push(soft[at : at + size]) for at in range(0, soft.size, size)]
        assert np.array_equal(np.concatenate([*pieces, packed.flush()]), expected)
