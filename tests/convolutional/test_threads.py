"""Decoders share nothing, and one decoder refuses a second caller."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier, Event

import numpy as np
import pytest

import lazyfec
from support import channels, library
from support.codes import SPECS


@pytest.mark.parametrize("algorithm", library.ALGORITHMS)
@pytest.mark.parametrize("names", [("ccsds", "gsm"), ("wifi-3/4", "is95"), ("lte", "lte")], ids=str)
def test_decoders_on_two_threads_do_not_disturb_each_other(rng, algorithm, names):
    shared = {name: library.code(SPECS[name]) for name in names}
    signals = [channels.noisy(rng, SPECS[name], (8, 2000), 3)[1] for name in names]
    together = Barrier(2, timeout=60)

    def decode(name, soft):
        frames = lazyfec.Decoder(shared[name], algorithm=algorithm).decode(soft)
        stream = lazyfec.StreamDecoder(shared[name], algorithm=algorithm)
        return np.concatenate([frames.ravel(), library.drain(stream, soft[0])])

    def repeat(name, soft):
        together.wait()
        return [decode(name, soft) for _ in range(10)]

    alone = list(map(decode, names, signals))
    with ThreadPoolExecutor(2) as pool:
        for expected, results in zip(alone, pool.map(repeat, names, signals), strict=True):
            library.assert_bits(np.array(results), np.tile(expected, (10, 1)))


@pytest.mark.parametrize("kind", ["frames", "stream"])
def test_overlapping_calls_are_refused_and_do_no_harm(rng, kind):
    spec = SPECS["is95"]
    data, soft = channels.noisy(rng, spec, (50_000,), 9)
    decoder = library.decoder(spec, "viterbi", kernel="scalar")
    stream = library.stream(spec, "viterbi", kernel="scalar")
    call = decoder.decode if kind == "frames" else stream.push
    refused, together = Event(), Barrier(2, timeout=60)

    def call_until_refused(_):
        together.wait()
        results = []
        while not refused.is_set() and len(results) < 100:
            try:
                results.append(call(soft))
            except RuntimeError:
                refused.set()
        return results

    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(call_until_refused, range(2))
    assert refused.is_set()
    accepted = len(first) + len(second)
    assert accepted >= 1
    if kind == "frames":
        library.assert_bits(np.array([*first, *second]), np.tile(data, (accepted, 1)))
    else:
        written = sum(map(len, [*first, *second, stream.flush()]))
        assert written == accepted * len(soft) // spec.outputs
