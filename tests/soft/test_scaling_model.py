"""Every kernel of the C scaler gives exactly the symbols of the NumPy model."""

import numpy as np
import pytest

from lazyfec._soft import scaling
from lazyfec._soft.input import StreamQuantizer
from support import scaling as model

TYPES = ["f2", "f4", "f8", ">f4", "i2", "i4", "i8"]


@pytest.fixture(autouse=True, params=["PORTABLE", "SSE4", "AVX2", "AVX512"])
def kernel(request, monkeypatch):
    monkeypatch.setattr(scaling, "_KERNEL", getattr(scaling._lib, f"LFEC_SCALE_{request.param}"))


def signal(rng, count, dtype):
    """A random mix of noise, fades, clipping, ties, marks and erasures, at any level."""

    def some():
        return rng.random(count) < rng.choice([0, 0, rng.random(), rng.random() ** 4])

    signs = rng.choice([-1.0, 1.0], count)
    values = rng.normal(signs, rng.choice([0, 0.01, 0.2, 0.7, 1, 30]))
    values[some()] *= rng.choice([0.02, 0.12, 0.25, 0.5])
    if rng.random() < 0.3:
        values = np.clip(np.round(values * 8) / 8, -1.5, 1.5)
    for mark in (rng.choice([2, 4, 5, 100]), 1e4, 0, np.inf):
        values = np.where(some(), signs * mark, values)
    with np.errstate(all="ignore"):
        if np.dtype(dtype).kind == "i":
            most = min(np.iinfo(dtype).max, 2**62)
            return np.clip(values * most ** rng.random(), -most - 1, most).astype(dtype)
        limits = np.finfo(dtype)
        powers = [0, 0, limits.minexp - rng.integers(-6, 12), limits.maxexp - rng.integers(1, 6)]
        return np.ldexp(values * rng.uniform(1, 2), rng.choice(powers)).astype(dtype)


@pytest.mark.parametrize("dtype", TYPES)
def test_frames(dtype, rng):
    for length in (1, 2, 9, 63, 64, 65, 212, 1500):
        values = np.array([signal(rng, length, dtype) for _ in range(60)], dtype)
        expected = model.scale_frames(values)
        if values.dtype.kind == "i":
            fits = (values == values.astype(np.int8)).all(axis=-1)
            expected[fits] = values[fits]
        assert np.array_equal(scaling.scale_frames(values), expected)


@pytest.mark.parametrize("types", [*([each] for each in TYPES), ["i2", "f4", "f8"]], ids="".join)
def test_streams(types, rng):
    for _ in range(12):
        ours, theirs = scaling.StreamScaler(), model.StreamScaler()
        for count in rng.choice([0, 1, 5, 128, 700, 2500], 10):
            chunk = signal(rng, count, rng.choice(types))
            assert np.array_equal(ours.scale(chunk), theirs.scale(chunk))


@pytest.mark.parametrize("dtype", [*TYPES, "i1"])
def test_a_fixed_factor(dtype, rng):
    for factor in (0.5, 4, 31.7, 1e-300, 1e300):
        values = np.concatenate([signal(rng, 301, dtype) for _ in range(20)])[::2]
        assert np.array_equal(scaling.scale_by(values, factor), model.scale_by(values, factor))


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("place", [0, 70, 300, 999])
def test_a_nan_anywhere_is_refused_and_leaves_no_trace(dtype, place, rng):
    good = rng.normal(size=1000).astype(dtype)
    bad = 9 * good
    bad[place] = -np.nan
    stream, model_stream = StreamQuantizer(None), model.StreamScaler()
    for scale in (scaling.scale_frames, lambda x: scaling.scale_by(x, 2), *[stream.quantize] * 2):
        with pytest.raises(ValueError, match="nan"):
            scale(bad)
        assert np.array_equal(stream.quantize(good), model_stream.scale(good))
