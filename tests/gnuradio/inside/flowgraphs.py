"""Ways to feed a block, which differ in where the scheduler cuts the stream and how it ends."""

import threading
import time

import numpy as np
import pmt

from gnuradio import blocks, gr

SECONDS_TO_CALL_A_HANG = 120


def noisy(bits, sigma=0.5, seed=1):
    """Symbols with GNU Radio's sign."""
    return np.random.default_rng(seed).normal(2.0 * bits - 1, sigma).astype(np.float32)


def finish(flowgraph):
    waiter = threading.Thread(target=flowgraph.wait, daemon=True)
    waiter.start()
    waiter.join(SECONDS_TO_CALL_A_HANG)
    assert not waiter.is_alive(), "the flowgraph hangs"


def run(flowgraph, most_items=10_000_000):
    flowgraph.start(most_items)
    finish(flowgraph)


def wait_until(condition):
    deadline = time.monotonic() + SECONDS_TO_CALL_A_HANG
    while not condition():
        assert time.monotonic() < deadline, "the flowgraph stalls"
        time.sleep(0.005)


class Tap(gr.sync_block):
    """A live source: it gives what it is poured, and ends only when it is closed."""

    def __init__(self):
        super().__init__("tap", None, [np.float32])
        self.values, self.given, self.closed = np.empty(0, np.float32), 0, False
        self.set_blkd_input_timer_value(2)

    def pour(self, values):
        self.values = np.concatenate([self.values, values])

    def work(self, inputs, outputs):
        closed = self.closed
        piece = self.values[self.given :][: outputs[0].size]
        outputs[0][: piece.size] = piece
        self.given += piece.size
        return -1 if closed and not piece.size else piece.size


def vector(symbols, folder=None):
    return [blocks.vector_source_f(symbols.tolist())]


def file(symbols, folder):
    symbols.tofile(folder / "symbols.f32")
    return [blocks.file_source(4, str(folder / "symbols.f32"))]


def head(symbols, folder):
    return [blocks.vector_source_f(symbols.tolist(), True), blocks.head(4, symbols.size)]


def throttle(symbols, folder):
    (source,) = vector(symbols)
    source.set_max_output_buffer(0, 1024)
    return [source, blocks.throttle(4, 5.0 * symbols.size)]


SOURCES = [vector, file, head, throttle]


def packet_graph(*chain):
    flowgraph, store = gr.top_block(), blocks.message_debug()
    flowgraph.connect(*chain)
    flowgraph.msg_connect(chain[-1], "out", store, "store")
    return flowgraph, store


def stored(store):
    """Each PDU's data, position and corrected symbols."""
    pdus = [pmt.to_python(store.get_message(index)) for index in range(store.num_messages())]
    return [(data.tobytes(), facts["position"], facts["corrected"]) for facts, data in pdus]


def received(*chain, most_items=10_000_000):
    flowgraph, store = packet_graph(*chain)
    run(flowgraph, most_items)
    return stored(store)
