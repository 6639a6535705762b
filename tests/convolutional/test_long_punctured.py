"""Puncturing and depuncturing in bulk, for patterns of every length, against NumPy's indexing."""

import numpy as np
import pytest

from lazyfec import Code, Decoder


@pytest.mark.parametrize("length", [*range(2, 20), 31, 32, 33, 48, 61, 200])
@pytest.mark.parametrize("name", ["ccsds", "lte"])
def test_any_pattern(name, length, rng):
    code, bits = Code.named(name), rng.integers(0, 2, (2, 4500))
    whole = code.encode(bits)
    decoder = Decoder(code, algorithm="viterbi", details=True)
    for density in (0.15, 0.5, 0.85):
        flags = rng.random(length) < density
        flags[rng.integers(length)] = True
        pattern, sent = "".join(map(str, flags.astype(int))), np.resize(flags, whole.shape[-1])
        assert np.array_equal(code.encode(bits, puncture=pattern), whole[:, sent])

        soft = rng.integers(2, 128, whole.shape, np.int8) * rng.choice(
            np.int8([-1, 1]), whole.shape
        )
        expected, metric = decoder.decode(soft * sent), decoder.report.metric
        assert np.array_equal(decoder.decode(soft[:, sent], bits=4500, puncture=pattern), expected)
        assert np.array_equal(decoder.report.metric, metric)
