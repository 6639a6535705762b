"""However the scheduler cuts a stream, `Receiver` publishes every packet, the last included."""

import numpy as np
import pytest
from flowgraphs import (
    SOURCES,
    Tap,
    finish,
    noisy,
    packet_graph,
    received,
    run,
    stored,
    vector,
    wait_until,
)

from gnuradio import gr
from lazyfec import packets
from lazyfec.gnuradio import Receiver
from lazyfec.packets._file import named_files

CCSDS = packets.Framing.named("ccsds")


def link(count, framing=CCSDS, size=223):
    random = np.random.default_rng(1)
    payloads = [random.bytes(size) for _ in range(count)]
    return payloads, noisy(framing.encode(payloads), 0.4)


def data(found):
    return [packet[0] for packet in found]


def before_the_flush(symbols):
    return packets.Receiver(CCSDS).push(-symbols)


@pytest.mark.parametrize("source", SOURCES)
def test_the_last_packet_is_flushed(source, tmp_path):
    payloads, symbols = link(5)
    assert len(before_the_flush(symbols)) < 5
    assert data(received(*source(symbols, tmp_path), Receiver(CCSDS))) == payloads


@pytest.mark.parametrize(("name", "size"), [("ccsds", 223), ("ao40", 256), ("cc1101", 20)])
@pytest.mark.parametrize(
    ("most_items", "buffer_symbols"), [(1, 1), (7, 1 << 18), (1000, 1), (10**7, 10**6)]
)
def test_the_packets_do_not_depend_on_the_buffers(name, size, most_items, buffer_symbols):
    framing = packets.Framing.named(name)
    payloads, symbols = link(1 if most_items == 1 else 6, framing, size)
    block, plain = Receiver(name, buffer_symbols=buffer_symbols), packets.Receiver(framing)
    found = received(*vector(symbols), block, most_items=most_items)
    assert data(found) == payloads
    assert found == plain.push(-symbols) + plain.flush()


def test_a_flood_of_packets_is_not_thinned():
    payloads, symbols = link(600)
    assert data(received(*vector(symbols), Receiver(CCSDS, effort="fast", scale=32))) == payloads


@pytest.mark.parametrize("count", [0, 1, 2, 100])
def test_a_tiny_input_ends_with_no_packet(count):
    assert received(*vector(link(1)[1][:count]), Receiver(CCSDS)) == []


def test_no_ending_is_missed_and_each_run_is_a_new_stream():
    (payload,), symbols = link(1)
    (source,) = vector(symbols)
    flowgraph, store = packet_graph(source, Receiver(CCSDS))
    for _ in range(40):
        source.rewind()
        run(flowgraph)
    assert [packet[:2] for packet in stored(store)] == [(payload, 0)] * 40


def test_the_port_may_be_left_open():
    flowgraph = gr.top_block()
    _, symbols = link(2)
    (source,) = vector(symbols)
    flowgraph.connect(source, Receiver(CCSDS))
    run(flowgraph)
    assert source.nitems_written(0) == symbols.size


def test_a_live_stream_waits_for_no_buffer_and_survives_locks():
    (payloads, symbols), tap, block = link(6), Tap(), Receiver(CCSDS)
    flowgraph, store = packet_graph(tap, block)
    flowgraph.start()
    for piece in np.array_split(symbols, 11):
        tap.pour(piece)
        wait_until(lambda count=piece.size: block._stage.nitems_read(0) == count)
        due = len(before_the_flush(tap.values[: -packets.Receiver(CCSDS).latency]))
        wait_until(lambda count=due: store.num_messages() >= count)
        flowgraph.lock()
        flowgraph.unlock()
    tap.closed = True
    finish(flowgraph)
    assert due > 0
    assert data(stored(store)) == payloads


def test_a_stopped_runs_last_packet_comes_out_when_the_next_starts():
    (payloads, symbols), tap = link(3), Tap()
    block = Receiver(CCSDS)
    flowgraph, store = packet_graph(tap, block)
    tap.pour(symbols)
    flowgraph.start()
    wait_until(lambda: block._stage.nitems_read(0) == symbols.size)
    flowgraph.stop()
    finish(flowgraph)
    assert store.num_messages() < 3
    tap.closed = True
    run(flowgraph)
    assert data(stored(store)) == payloads


@pytest.mark.parametrize("spelling", [str, lambda path: path])
def test_a_framing_file(spelling, tmp_path):
    (tmp_path / "mine.toml").write_text(named_files()["ccsds"])
    payloads, symbols = link(2)
    assert data(received(*vector(symbols), Receiver(spelling(tmp_path / "mine.toml")))) == payloads


@pytest.mark.parametrize(
    ("framing", "options", "error", "cause"),
    [
        ("meteor", {}, ValueError, "no file, and none of the names .*meteor-lrpt"),
        (None, {}, TypeError, "must be a Framing"),
        (CCSDS, {"effort": "most"}, ValueError, "effort"),
        (CCSDS, {"scale": "2"}, TypeError, "scale"),
    ],
)
def test_a_bad_argument_is_refused_at_once(framing, options, error, cause):
    with pytest.raises(error, match=cause):
        Receiver(framing, **options)
