"""Rate k/n codes against polynomial arithmetic and exhaustive search."""

import numpy as np
import pytest

import lazyfec
from lazyfec import Code, Decoder, StreamDecoder
from support import matrices

SHAPES = [
    (2, 3, [1, 2]),
    (2, 3, [0, 3]),
    (2, 2, [1, 1]),
    (3, 4, [0, 0, 0]),
    (3, 5, [2, 0, 1]),
    (1, 11, [4]),
    (4, 16, [1, 2, 0, 1]),
    (6, 7, [1, 0, 1, 2, 0, 1]),
]


def noise(rng, *shape):
    return rng.integers(-128, 128, shape).astype(np.int8)


@pytest.mark.parametrize(
    ("name", "coded"),
    [("muniz-7-4-4", "101100100100111110000"), ("muniz-3-2-4", "110100010000001100")],
)
def test_the_papers_codes_give_their_reference_words(name, coded):
    assert "".join(map(str, Code.named(name).encode([1, 0, 1, 1, 0, 0, 1, 0]))) == coded


def test_a_matrix_is_accepted_just_if_its_minors_share_only_a_delay():
    rng = np.random.default_rng(1)
    seen = set()
    for _ in range(600):
        k = int(rng.integers(2, 4))
        matrix = rng.integers(0, 1 << rng.integers(1, 4), (k, k + rng.integers(0, 2))).tolist()
        factor = matrices.minors_factor(matrix)
        fault = "rank" if factor == 0 else "catastrophic" if factor & (factor - 1) else None
        seen.add(fault)
        if fault is None:
            assert Code.from_matrix(matrix).inputs == k
        else:
            with pytest.raises(ValueError, match=fault):
                Code.from_matrix(matrix)
    assert len(seen) == 3


@pytest.mark.parametrize("termination", ["zero", "truncated"])
@pytest.mark.parametrize("algorithm", ["viterbi", "auto"])
@pytest.mark.parametrize(("k", "n", "degrees"), SHAPES)
def test_frames_match_exhaustive_search(k, n, degrees, algorithm, termination):
    rng = np.random.default_rng([k, n, *degrees])
    for _ in range(4):
        matrix = matrices.random_matrix(rng, k, n, degrees)
        code = Code.from_matrix(matrix)
        decoder = Decoder(code, algorithm=algorithm, termination=termination, details=True)
        for bits in (k, 12):
            soft = noise(rng, 20, code.frame_symbols(bits, termination=termination))
            cost = matrices.cost(matrices.encode(matrix, decoder.decode(soft), termination), soft)
            assert np.array_equal(cost, matrices.best_cost(matrix, soft, bits, termination))
            assert np.array_equal(cost, decoder.report.metric)


@pytest.mark.parametrize("algorithm", ["viterbi", "auto", "astar"])
@pytest.mark.parametrize(("k", "n", "degrees"), SHAPES[:2] + SHAPES[4:5])
def test_numbered_and_unknown_ends_match_exhaustive_search(k, n, degrees, algorithm):
    rng = np.random.default_rng([k, n, *degrees])
    code = Code.from_matrix(matrices.random_matrix(rng, k, n, degrees), puncture="1110111")
    words = matrices.all_words(6)
    for start, end in rng.integers(0, code.states, (4, 2)).tolist():
        for starts, given in (([start], start), (range(code.states), "unknown")):
            coded = np.vstack([code.encode(words, start_state=s, end_state=end) for s in starts])
            soft = noise(rng, 10, coded.shape[1])
            decoder = Decoder(code, algorithm=algorithm, details=True)
            decoder.decode(soft, start_state=given, end_state=end)
            assert np.array_equal(decoder.report.metric, matrices.cost(coded, soft[:, None]).min(1))


def test_states_are_numbered_with_row_0_lowest_and_the_newest_bit_highest():
    code = Code.named("muniz-3-2-4")
    data = [1, 1, 0, 1, 1, 0, 0, 1]  # after two steps, row 0 holds 01 and row 1 holds 11
    later = code.encode(data[4:], start_state=0b1101)
    assert np.array_equal(later, code.encode(data)[6:])


@pytest.mark.parametrize(
    ("algorithm", "m"),
    [(name, None) for name in ("viterbi", "auto", "minimal")]
    + [(name, 999) for name in ("ma", "mma", "pma", "fma")],
)
def test_a_flushed_tail_is_forced_wherever_the_blocks_fall(algorithm, m):
    code = Code.from_matrix([[3, 1, 2, 0], [9, 14, 5, 11], [1, 0, 1, 1]])
    rng = np.random.default_rng(2)
    stream = StreamDecoder(code, algorithm=algorithm, m=m, start_state=0)
    frames = Decoder(code, algorithm="viterbi")
    for steps in range(4, 2 * stream.latency // 3):
        soft = lazyfec.from_bits(code.encode(rng.integers(0, 2, 3 * steps)), amplitude=127)
        soft[-20:] = noise(rng, 20) // 4
        bits = np.concatenate([stream.push(soft), stream.flush(termination="zero")])
        best = frames.decode(soft)
        assert matrices.cost(code.encode(bits), soft) == matrices.cost(code.encode(best), soft)


@pytest.mark.parametrize("algorithm", ["viterbi", "auto"])
@pytest.mark.parametrize("name", ["muniz-7-4-4", "muniz-3-2-4"])
def test_a_stream_joined_late_is_as_good_as_a_frame_whatever_the_chunks(name, algorithm):
    code = Code.named(name)
    rng = np.random.default_rng(3)
    data = rng.integers(0, 2, 60_000, dtype=np.uint8)
    sent = code.encode(data, termination="truncated")[5 * code.outputs :]
    soft = np.clip(rng.normal(32 - 64.0 * sent, 21), -127, 127).astype(np.int8)
    # The same algorithm, since the two trellises break ties differently.
    frames = Decoder(
        code, algorithm=algorithm, termination="truncated", start_state="unknown", details=True
    )
    least = np.count_nonzero(frames.decode(soft) != data[5 * code.inputs :])

    stream = StreamDecoder(code, algorithm=algorithm, details=True)
    first, metric = stream.push(soft), stream.report.metric
    whole = np.concatenate([first, stream.flush()])
    assert metric + stream.report.metric == pytest.approx(frames.report.metric, rel=0.002)
    assert 100 < np.count_nonzero(whole != data[5 * code.inputs :]) <= 1.03 * least
    chunks = np.split(soft, np.sort(rng.integers(0, soft.size, 300)))
    assert np.array_equal(np.concatenate([*map(stream.push, chunks), stream.flush()]), whole)


@pytest.mark.parametrize(("name", "total"), [("muniz-7-4-4", 3824), ("muniz-3-2-4", 432)])
def test_operations_are_the_papers(name, total):
    code = Code.named(name)
    decoder = Decoder(code, algorithm="viterbi", termination="truncated", details=True)
    decoder.decode(noise(np.random.default_rng(4), 50 * code.outputs))
    report = decoder.report
    # The paper charges an edge a multiplication and an addition for each of its symbols.
    assert 2 * code.outputs * report.additions + report.comparisons == 50 * total
    assert report.states_reached == 50 * code.states


def test_one_row_of_the_highest_degree_still_has_a_trellis():
    code = Code.from_matrix([[0x8003, 0xB007]])
    data = [1, 0, 1, 1, 0]
    soft = lazyfec.from_bits(code.encode(data))
    assert Decoder(code, algorithm="viterbi").decode(soft).tolist() == data
