"""A batch that is spread over threads gives what one thread gives."""

import gc
import subprocess
import sys
import threading

import numpy as np
import pytest

from lazyfec import Code, Decoder

CODE = Code.named("ccsds")


def received(rng, code, shape, **options):
    sent = 1.0 - 2 * code.encode(rng.integers(0, 2, shape), **options)
    return rng.normal(sent, rng.uniform(0.1, 0.9, (*shape[:-1], 1)))


def assert_same(code, soft, workers, call=None, **options):
    one, many = (Decoder(code, details=True, workers=count, **options) for count in (1, workers))
    assert np.array_equal(many.decode(soft, **call or {}), one.decode(soft, **call or {}))
    np.testing.assert_equal(vars(many.report), vars(one.report))


@pytest.mark.parametrize("name", ["ccsds", "wifi-3/4", "is95"])
@pytest.mark.parametrize("algorithm", ["auto", "viterbi", "lazy"])
@pytest.mark.parametrize("shape", [(0, 99), (99,), (2, 3000), (5, 7, 300), (131, 600)])
def test_bits_and_report(name, algorithm, shape, rng):
    code = Code.named(name)
    assert_same(code, received(rng, code, shape), 3, algorithm=algorithm)


@pytest.mark.parametrize(
    ("options", "call"),
    [
        ({"algorithm": "mma", "m": 8}, {}),
        ({"algorithm": "fano", "work_limit": 2}, {}),
        ({"packed": True}, {"bits": 61}),
        ({"termination": "tail-biting"}, {"scale": 20}),
    ],
)
def test_options(options, call, rng):
    assert_same(CODE, received(rng, CODE, (140, 70))[::2], 2, call, **options)


def test_a_refusal_in_any_part_leaves_the_decoder_as_it_was(rng):
    soft, decoder = received(rng, CODE, (8, 100)), Decoder(CODE, workers=4)
    bits = decoder.decode(soft[:3])
    for frame in (0, 7):
        bad = soft.copy()
        bad[frame, 9] = np.nan
        with pytest.raises(ValueError, match="nan"):
            decoder.decode(bad)
        assert decoder.report.ok.shape == (3,)
    assert np.array_equal(decoder.decode(soft)[:3], bits)


@pytest.mark.parametrize("workers", [0, -1, 1.5, True, None])
def test_bad_counts(workers):
    with pytest.raises((ValueError, TypeError), match="workers"):
        Decoder(CODE, workers=workers)


def test_threads_end_with_the_decoder(rng):
    before, decoder = set(threading.enumerate()), Decoder(CODE, workers=2)
    decoder.decode(received(rng, CODE, (4, 50)))
    (thread,) = set(threading.enumerate()) - before
    del decoder
    gc.collect()
    thread.join(10)
    assert not thread.is_alive()


FORK_AND_EXIT = """
import atexit, os, lazyfec
code = lazyfec.Code.named("ccsds")
decoder, soft = lazyfec.Decoder(code, workers=2), lazyfec.from_bits(code.encode([[1] * 9] * 4))
def decode():
    print(decoder.decode(soft).sum(), flush=True)
atexit.register(decode)
decode()
if os.fork():
    os.wait()
decode()
"""


def test_after_a_fork_and_at_exit():
    result = subprocess.run([sys.executable, "-c", FORK_AND_EXIT], capture_output=True, timeout=60)
    assert result.stdout.split() == [b"36"] * 5, result.stderr
