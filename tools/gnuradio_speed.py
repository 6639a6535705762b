"""Prints the throughput and error rate of a flowgraph with lazyfec's Decoder, beside cc_decoder's.

Run it with a Python that has GNU Radio and lazyfec, as docs/gnuradio.md sets up.
"""

from __future__ import annotations

import argparse
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import lazyfec
from gnuradio import blocks, fec, gr
from lazyfec.gnuradio import Decoder

POLYNOMIALS = [79, 109]
CODE = lazyfec.Code.from_libfec(7, POLYNOMIALS)
# cc_decoder looks only 6 steps past a frame's end, so short frames would cost it errors.
FRAME_BITS = 1 << 14
# The stock flowgraph multiplies by 48 and clips. It gets the amplitude that serves it best.
AMPLITUDES = (0.5, 0.75, 1.0, 1.5)
BUFFER_ITEMS = 1 << 19

Chain = Callable[[], Any]


class Speed(NamedTuple):
    """Mbit/s by the clock, and for each second of the CPU time of all threads."""

    clock: float
    cpu: float


def _stock() -> Any:
    """What Companion's FEC Extended Decoder makes, with buffers as large as lazyfec's."""
    decoder = fec.cc_decoder.make(FRAME_BITS, 7, 2, POLYNOMIALS, 0, -1, fec.CC_STREAMING, False)
    chain = fec.extended_decoder(decoder, threading=None)
    for block in chain.blocks:
        block.set_min_output_buffer(0, BUFFER_ITEMS)
    return chain


@contextmanager
def _file_of(symbols: NDArray[Any], repeats: int = 1) -> Iterator[str]:
    with tempfile.NamedTemporaryFile() as file:
        for _ in range(repeats):
            file.write(symbols.data)
        file.flush()
        yield file.name


def _flowgraph(chain: Chain, path: str, sink: Any) -> Any:
    source = blocks.file_source(gr.sizeof_float, path)
    source.set_min_output_buffer(0, BUFFER_ITEMS)
    flowgraph = gr.top_block()
    flowgraph.decoder = chain()  # GNU Radio would not keep it alive.
    flowgraph.connect(source, flowgraph.decoder, sink)
    return flowgraph


def _error_rate(chain: Chain, symbols: NDArray[Any], bits: NDArray[Any]) -> float:
    """Compare all but the last two frames, which cc_decoder may never give."""
    sink = blocks.vector_sink_b()
    with _file_of(symbols) as path:
        _flowgraph(chain, path, sink).run()
    count = bits.size - 2 * FRAME_BITS
    return float(np.mean(np.frombuffer(bytes(sink.data()), np.uint8, count) != bits[:count]))


def _speed(chain: Chain, path: str) -> Speed:
    sink = blocks.null_sink(gr.sizeof_char)
    flowgraph = _flowgraph(chain, path, sink)
    clock, cpu = time.perf_counter(), time.process_time()
    flowgraph.run()
    clock, cpu = time.perf_counter() - clock, time.process_time() - cpu
    megabits = sink.nitems_read(0) / 1e6
    return Speed(megabits / clock, megabits / cpu)


def _row(ebn0: float, options: argparse.Namespace) -> str:
    random = np.random.default_rng(1)
    bits = random.integers(0, 2, options.bits, np.uint8)
    sent = 2.0 * CODE.encode(bits, termination="truncated") - 1
    symbols = random.normal(sent, 10 ** (-ebn0 / 20)).astype(np.float32)
    stock_errors, amplitude = min((_error_rate(_stock, a * symbols, bits), a) for a in AMPLITUDES)
    symbols *= amplitude
    ours = partial(Decoder, CODE, algorithm=options.algorithm)
    our_errors = _error_rate(ours, symbols, bits)
    with _file_of(symbols, options.repeats) as path:
        rounds = [[_speed(c, path) for c in (_stock, ours)] for _ in range(options.rounds)]
    stock, lazy = (Speed(*best) for best in np.max(rounds, axis=0))
    return (
        f"| {ebn0:g} dB | {stock_errors:.2e} | {our_errors:.2e} | {stock.clock:.0f} "
        f"| {lazy.clock:.0f} | {lazy.clock / stock.clock:.1f} | {lazy.cpu / stock.cpu:.1f} |"
    )


def main() -> None:
    """Run both flowgraphs in turns on the same file, and keep the best round of each."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ebn0", type=float, nargs="+", default=[2, 3, 4, 6, 10], help="in dB")
    parser.add_argument("--algorithm", default="auto")
    parser.add_argument("--bits", type=int, default=1 << 22, help="on which errors are counted")
    parser.add_argument("--repeats", type=int, default=8, help="of those bits in a timed run")
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    if options.bits < 4 * FRAME_BITS or min(options.repeats, options.rounds) < 1:
        parser.error(f"it takes at least {4 * FRAME_BITS} bits, one repeat and one round")
    print(
        "| Eb/N0 | Error rate, `cc_decoder` | Error rate, lazyfec | Mbit/s, `cc_decoder` "
        "| Mbit/s, lazyfec | Ratio | Ratio in CPU time |\n|--:|--:|--:|--:|--:|--:|--:|"
    )
    for ebn0 in options.ebn0:
        print(_row(ebn0, options), flush=True)


if __name__ == "__main__":
    main()
