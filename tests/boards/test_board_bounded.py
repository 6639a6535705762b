"""A short push of `bounded` takes under 10,000 instructions at K=7 on the Cortex-M4."""

import numpy as np
import pytest

import lazyfec
from lazyfec.boards import Board
from support import library
from support.boards import shared_cache  # noqa: F401


@pytest.fixture(scope="module")
def board():
    with Board("qemu:mps2-an386") as opened:
        yield opened


def hard_input(rng, code, block_symbols):
    """A block's worth each of ties everywhere, noise, full scale, and hard bits with bursts."""
    sent = code.encode(rng.integers(0, 2, block_symbols), termination="truncated")[:block_symbols]
    bursts = lazyfec.from_bits(sent ^ (np.arange(block_symbols) % 64 < 12))
    noise = rng.integers(-128, 128, block_symbols)
    parts = [0 * noise, noise, rng.choice([-128, 127], block_symbols), bursts]
    return np.concatenate(parts).astype(np.int8)


@pytest.mark.parametrize("name", ["ccsds", "wifi-3/4", "dvb-s-7/8", "lte", "dab", "lr-fhss-5/6"])
def test_no_short_push_is_dear(board, rng, name):
    code = lazyfec.Code.named(name)
    stream = board.stream_decoder(code, algorithm="bounded", details=True, differential=True)
    filling = np.zeros(int(stream.delay / code.rate), np.int8)
    soft = hard_input(rng, code, int((stream.latency - stream.delay + 16) / code.rate))
    cuts = np.cumsum(np.where(rng.random(len(soft)) < 0.8, 16, rng.integers(1, 16, len(soft))))
    pieces, costs = [stream.push(filling)], []
    for chunk in np.split(soft, cuts[cuts < len(soft)]):
        pieces.append(stream.push(chunk))
        costs.append(stream.report.count)
    assert max(costs) < 10_000
    viterbi = lazyfec.StreamDecoder(code, algorithm="viterbi", differential=True)
    expected = library.drain(viterbi, np.concatenate([filling, soft]))
    library.assert_bits(np.concatenate([*pieces, stream.flush()]), expected)
