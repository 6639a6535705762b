"""However the scheduler cuts a stream, `Decoder` gives the bits of one push and a flush."""

import gc

import numpy as np
import pmt
import pytest
from flowgraphs import SOURCES, Tap, finish, noisy, run, vector, wait_until

import lazyfec
from gnuradio import blocks, gr
from lazyfec.gnuradio import Decoder

CCSDS = lazyfec.Code.named("ccsds")
CASES = {
    "ccsds": (CCSDS, {}),
    "punctured": (CCSDS.with_puncture("11010101100110"), {"algorithm": "viterbi"}),
    "rate 1/6": (lazyfec.Code.from_octal(5, [0o25, 0o27, 0o33, 0o35, 0o37, 0o23]), {}),
    "rate 4/7": (lazyfec.Code.named("muniz-7-4-4"), {"algorithm": "mma", "m": 8}),
    "more bits at the end than a buffer holds": (CCSDS, {"delay": 4000}),
    "sync": (CCSDS, {"sync": True, "differential": True}),
    "packed": (CCSDS, {"packed": True, "scale": 20, "start_state": 0}),
}


def link(count, code=CCSDS, sigma=0.7, seed=1):
    bits = np.random.default_rng(seed).integers(0, 2, count, np.uint8)
    return bits, noisy(code.encode(bits, termination="truncated"), sigma, seed)


def in_one_push(symbols, code=CCSDS, **options):
    decoder = lazyfec.StreamDecoder(code, **options)
    return [*decoder.push(-symbols), *decoder.flush()]


def graph(*chain):
    flowgraph, sink = gr.top_block(), blocks.vector_sink_b()
    flowgraph.connect(*chain, sink)
    return flowgraph, sink


def decoded(*chain, most_items=10_000_000):
    flowgraph, sink = graph(*chain)
    run(flowgraph, most_items)
    return list(sink.data())


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("level", [1e-6, 1, 3000])
def test_every_bit_that_was_sent_comes_out(source, level, tmp_path):
    bits, symbols = link(20_001, sigma=0.4)
    assert decoded(*source(level * symbols, tmp_path), Decoder("ccsds")) == list(bits)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(
    ("most_items", "buffer_symbols"), [(1, 1), (7, 1 << 18), (1000, 1), (10**7, 1), (10**7, 10**6)]
)
def test_the_bits_do_not_depend_on_the_buffers(case, most_items, buffer_symbols):
    code, options = CASES[case]
    _, symbols = link(400 if most_items == 1 else 12_000, code)
    symbols *= np.geomspace(1, 50, symbols.size, dtype=np.float32)
    (source,), decoder = (
        vector(symbols[:-1]),
        Decoder(code, buffer_symbols=buffer_symbols, **options),
    )
    source.set_max_output_buffer(0, 1024)
    decoder.set_max_output_buffer(0, 4096)
    expected = in_one_push(symbols[:-1], code, **options)
    assert decoded(source, decoder, most_items=most_items) == expected


def test_a_stream_far_longer_than_the_buffers():
    _, symbols = link(1_500_000)
    assert decoded(*vector(symbols), Decoder(CCSDS)) == in_one_push(symbols)


def test_a_limit_on_the_block_alone():
    (_, symbols), decoder = link(3000), Decoder(CCSDS)
    decoder.set_max_noutput_items(3)
    assert decoded(*vector(symbols), decoder) == in_one_push(symbols)


def test_no_ending_is_missed_from_an_empty_input_up():
    _, symbols = link(100)
    for count in range(200):
        assert decoded(*vector(symbols[:count]), Decoder(CCSDS)) == in_one_push(symbols[:count])


def test_a_live_stream_waits_for_no_buffer_and_is_flushed_when_it_ends_later():
    (_, symbols), tap = link(5000), Tap()
    flowgraph, sink = graph(tap, Decoder(CCSDS))
    flowgraph.start()
    tap.pour(symbols)
    due = 5000 - lazyfec.StreamDecoder(CCSDS).latency
    wait_until(lambda: len(sink.data()) >= due)
    early = len(sink.data())
    tap.closed = True
    finish(flowgraph)
    assert 0 < due <= early < 5000
    assert list(sink.data()) == in_one_push(symbols)


def test_a_head_after_the_block_ends_an_endless_flowgraph():
    _, symbols = link(5000)
    endless = blocks.vector_source_f(symbols.tolist(), True)
    assert decoded(endless, Decoder(CCSDS), blocks.head(1, 999)) == in_one_push(symbols)[:999]


def test_each_run_is_a_new_stream():
    (source,) = vector(np.empty(0))
    flowgraph, sink = graph(source, Decoder(CCSDS))
    for seed in range(3):
        _, symbols = link(3001, seed=seed)
        symbols = symbols[1:] * 100**seed
        source.set_data(symbols.tolist())
        sink.reset()
        run(flowgraph)
        assert list(sink.data()) == in_one_push(symbols)


def test_a_stopped_run_leaves_nothing_in_the_next():
    (_, first), (_, second), tap = link(5000), link(3000, seed=2), Tap()
    flowgraph, sink = graph(tap, Decoder(CCSDS))
    tap.pour(1000 * first[1:])
    flowgraph.start()
    wait_until(lambda: tap.given == first.size - 1 and sink.data())
    flowgraph.stop()
    finish(flowgraph)
    sink.reset()
    tap.pour(second)
    tap.closed = True
    run(flowgraph)
    assert list(sink.data()) == in_one_push(second)


def test_locking_the_flowgraph_does_not_break_the_stream():
    """GNU Radio drops what its buffers hold, so each lock waits for them to empty."""
    (_, symbols), tap, block = link(50_000), Tap(), Decoder(CCSDS, algorithm="viterbi")
    flowgraph, sink = graph(tap, block)
    flowgraph.start()
    for piece in np.array_split(symbols, 21):
        tap.pour(piece)
        ready = lazyfec.StreamDecoder(CCSDS, algorithm="viterbi").push(-tap.values).size
        wait_until(lambda count=piece.size: block._stage.nitems_read(0) == count)
        wait_until(lambda count=ready: len(sink.data()) == count)
        flowgraph.lock()
        flowgraph.unlock()
    tap.closed = True
    finish(flowgraph)
    assert list(sink.data()) == in_one_push(symbols, algorithm="viterbi")


def test_the_flowgraph_keeps_its_block_alive():
    _, symbols = link(1000)
    flowgraph, sink = graph(*vector(symbols), Decoder(CCSDS))
    gc.collect()
    run(flowgraph)
    assert list(sink.data()) == in_one_push(symbols)


@pytest.mark.parametrize("most_items", [5, 10**7])
@pytest.mark.parametrize(("packed", "offset"), [(False, 2400), (True, 300)])
def test_a_tag_moves_to_its_symbols_bit(most_items, packed, offset):
    code = CCSDS.with_puncture("111001")
    tag = gr.python_to_tag({"offset": 3200, "key": pmt.intern("mark"), "value": pmt.PMT_T})
    source = blocks.vector_source_f(link(3000, code)[1].tolist(), False, 1, [tag])
    flowgraph, sink = graph(source, Decoder(code, packed=packed))
    run(flowgraph, most_items)
    assert [each.offset for each in sink.tags()] == [offset]


@pytest.mark.parametrize("most_items", [3, 10**7])
@pytest.mark.parametrize("scale", [None, 30])
def test_nan_is_no_information(most_items, scale, capfd):
    _, symbols = link(2000)
    symbols[5::97], symbols[1000] = np.nan, np.inf
    expected = in_one_push(np.where(np.isnan(symbols), 0, symbols), scale=scale)
    assert decoded(*vector(symbols), Decoder(CCSDS, scale=scale), most_items=most_items) == expected
    assert "".join(capfd.readouterr()).count("holds nan") == 1


@pytest.mark.parametrize("most_items", [2, 10**7])
def test_hard_bits_draw_a_warning_and_a_start_like_them_does_not(most_items, capfd):
    bits, symbols = link(500, sigma=0)
    decoded(*vector(symbols.clip(0)), Decoder(CCSDS), most_items=most_items)
    assert "".join(capfd.readouterr()).count("like hard bits") == 1
    symbols[:20] = symbols[:20].clip(0)
    assert decoded(*vector(symbols), Decoder(CCSDS), most_items=most_items)[30:] == list(bits[30:])
    assert "like hard bits" not in "".join(capfd.readouterr())


@pytest.mark.parametrize(
    ("code", "options", "error", "cause"),
    [
        ("ccdss", {}, ValueError, "ccdss"),
        ([79, 109], {}, TypeError, "Code"),
        (CCSDS, {"algorithm": "fano"}, ValueError, "as a stream"),
        (CCSDS, {"algorithm": "ma"}, ValueError, r"\bm\b"),
        (CCSDS, {"scale": -1}, ValueError, "scale must be positive"),
        (CCSDS, {"buffer_symbols": 0}, ValueError, "buffer_symbols"),
        (CCSDS, {"dealy": 50}, TypeError, "dealy"),
    ],
)
def test_a_bad_argument_is_refused_at_once(code, options, error, cause):
    with pytest.raises(error, match=cause):
        Decoder(code, **options)
