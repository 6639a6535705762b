"""Rate k/n codes and long codes in Python: spellings, streams, reports and refusals."""

import pickle
from fractions import Fraction
from functools import partial

import numpy as np
import pytest

import lazyfec
from lazyfec import Code, Decoder, StreamDecoder, StreamEncoder
from lazyfec._codes.options import ALGORITHMS, M_ALGORITHMS
from support import library, matrices

ROWS = [[5, 1, 2], [2, 7, 3]]
SMALL, WIDE = Code.named("muniz-3-2-4"), Code.named("muniz-7-4-4")
CCSDS, WSPR = Code.named("ccsds"), Code.named("wspr")
NOT_MINIMAL = Code.from_matrix([[3, 2, 3], [26, 17, 25]])


def test_a_matrix_code_describes_itself():
    code = Code.from_matrix(np.array(ROWS))
    assert code == SMALL != Code.from_matrix(ROWS[::-1])
    assert (code.matrix, code.taps) == (((5, 1, 2), (2, 7, 3)), ())
    assert (code.inputs, code.outputs, code.constraint_length) == (2, 3, 3)
    assert (code.memory, code.states, code.rate) == (4, 16, Fraction(2, 3))
    assert code.with_puncture("111110").rate == Fraction(4, 5)
    assert code.with_puncture("111110").with_puncture(None) == code


@pytest.mark.parametrize(
    "code", [WSPR, Code.from_matrix(ROWS, invert=[0, 1, 0], puncture="111110")]
)
def test_a_code_survives_repr_and_pickle(code):
    for copy in (eval(repr(code)), pickle.loads(pickle.dumps(code))):
        assert (copy, hash(copy)) == (code, hash(code))
        library.assert_bits(copy.encode([1, 0, 1, 1]), code.encode([1, 0, 1, 1]))


def test_one_row_is_taps_where_taps_can_spell_it():
    assert Code.from_matrix([[0x4F, 0x6D]], invert=[False, True]) == CCSDS
    assert (CCSDS.matrix, CCSDS.inputs, CCSDS.memory) == (((0x4F, 0x6D),), 1, 6)
    for row in ([1, 3], [7, 5, 0], [7, 5] * 5):
        code = Code.from_matrix([row])
        assert code.taps == ()
        library.assert_bits(code.encode([1, 0, 1]), matrices.encode([row], [1, 0, 1], "zero"))


def test_every_spelling_reaches_k_32():
    numbers = [0xF2D05351, 0xE4613C47]
    octal = [int(taps, 2) for taps in WSPR.taps]
    assert Code.from_libfec(32, numbers) == Code.from_matrix([numbers]) == WSPR
    assert Code.from_octal(32, octal) == WSPR
    assert Code.from_poly2trellis(32, [int(f"{number:o}") for number in octal]) == WSPR


def test_poly2trellis_takes_a_row_for_each_input():
    code = Code.from_poly2trellis([5, 4], [[23, 35, 0], [0, 5, 13]])
    # Each input's impulse response spells its row in binary: 10011 11101 0, and 0 0101 1011.
    first, second = (code.encode(bits).reshape(-1, 3).T for bits in ([1, 0], [0, 1]))
    assert first.tolist() == [[1, 0, 0, 1, 1], [1, 1, 1, 0, 1], [0] * 5]
    assert second.tolist() == [[0] * 5, [0, 1, 0, 1, 0], [1, 0, 1, 1, 0]]


@pytest.mark.parametrize("termination", ["zero", "truncated"])
def test_a_stream_encoder_takes_chunks_of_any_length(rng, termination):
    bits, encoder = rng.integers(0, 2, 400), StreamEncoder(WIDE)
    pieces = [encoder.push(chunk) for chunk in np.split(bits[:-1], [1, 2, 2, 3, 4, 7, 9, 300])]
    with pytest.raises(ValueError, match="multiple of k"):
        encoder.flush(termination=termination)
    pieces += [encoder.push(bits[-1:]), encoder.flush(termination=termination)]
    library.assert_bits(np.concatenate(pieces), matrices.encode(WIDE.matrix, bits, termination))


@pytest.mark.parametrize("algorithm", ["auto", "viterbi", "minimal", *M_ALGORITHMS])
def test_a_stream_decoder_holds_back_at_most_its_latency(rng, algorithm):
    bits = rng.integers(0, 2, 8000, np.uint8)
    soft = lazyfec.from_bits(WIDE.encode(bits))
    m = 12 if algorithm in M_ALGORITHMS else None
    stream = StreamDecoder(WIDE, algorithm=algorithm, m=m, start_state=0)
    pieces, taken = [], 0
    for chunk in np.split(soft, [*range(1, 3000, 13), 13000]):
        pieces.append(stream.push(chunk))
        taken += chunk.size
        held = taken // 7 * 4 - sum(map(len, pieces))
        assert min(4 * stream.delay, taken // 7 * 4) <= held <= stream.latency
    library.assert_bits(np.concatenate([*pieces, stream.flush(termination="zero")]), bits)


def test_operations_are_reported_only_with_details(rng):
    soft = rng.normal(size=(3, 700))
    plain, counting = (Decoder(WIDE, algorithm="mma", m=7, details=flag) for flag in (False, True))
    library.assert_bits(plain.decode(soft), counting.decode(soft))
    report = plain.report
    assert report.states_reached is report.additions is report.comparisons is None
    assert report.section_states is None
    report = counting.report
    assert len(report.section_states) == 7
    assert report.additions > sum(report.section_states) == report.states_reached > 0
    exact = Decoder(WIDE, algorithm="viterbi", details=True)
    exact.decode(soft)
    assert exact.report.section_states is None
    assert exact.report.additions > report.additions


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Code.from_matrix([[5, 1, 2], [2, 7]]), r"ragged.*\[3, 2\]"),
        (lambda: Code.from_matrix([[5, -1, 2]]), "negative.*-1"),
        (lambda: Code.from_matrix([]), "1 to 8 rows.*not 0"),
        (lambda: Code.from_matrix([[]]), "2 to 16 columns.*not 0"),
        (lambda: Code.from_matrix(np.eye(9, 10, dtype=int)), "1 to 8 rows.*not 9"),
        (lambda: Code.from_matrix([[1] * 17]), "2 to 16 columns.*not 17"),
        (lambda: Code.from_matrix([[257, 1, 0], [0, 1, 129]]), r"at most 16, not 2 \+ 15"),
        (lambda: Code.from_matrix([[1 << 32, 1]]), r"not 1 \+ 32.*fano"),
        (lambda: Code.from_matrix([[5, 2], [1, 7], [2, 3]]), "3 rows and 2 columns is rank-def"),
        (lambda: Code.from_matrix([[1, 3, 2], [2, 6, 4]]), "rank-deficient"),
        (lambda: Code.from_matrix([[1, 3, 2], [0, 0, 0]]), "rank-deficient"),
        (lambda: Code.from_matrix([[3, 0, 3], [0, 1, 1]]), r"\[3, 0, 3\].*catastrophic"),
        (lambda: Code.from_poly2trellis([5], [[23, 35, 0], [0, 5, 13]]), "1 for 2 rows"),
        (lambda: Code.from_poly2trellis([5, 3], [[23, 35, 0], [0, 5, 13]]), "K=3.*not 13"),
        (lambda: Code.from_poly2trellis([3, 3], ROWS, feedback=[7, 5]), "feedback is for rate 1/n"),
        (lambda: WIDE.encode([1] * 10), "8 or 12 bits.*multiple of k"),
        (lambda: Decoder(WIDE).decode([1.0] * 30), "28 symbols hold 12 bits, 35 symbols hold 16"),
        (lambda: Decoder(WIDE).decode([1.0] * 70, bits=10), "hold 8 bits, 28 symbols hold 12"),
        (lambda: Decoder(WIDE, termination="tail-biting"), "tail-biting needs.*taps"),
        (lambda: Decoder(WIDE, algorithm="mma"), "need an m.*use auto, viterbi, minimal"),
        (lambda: Decoder(WIDE, algorithm="ma", m=0), "m must be from 1.*not 0"),
        (lambda: StreamDecoder(WIDE, algorithm="ma", m=1 << 40), "m must be from 1 to"),
        (lambda: Decoder(WIDE, m=4), "m is for ma, mma, pma, fma, not for auto"),
        (lambda: Decoder(WIDE, algorithm="astar", work_limit=4), "lazy, fano, not for astar"),
        (lambda: Decoder(WSPR, algorithm="fano", max_nodes=4), "is for astar, not for fano"),
        (lambda: Decoder(WSPR), "use fano$"),
        (lambda: Decoder(Code.from_octal(16, [0o100003, 0o140001])), "use fano$"),
        (lambda: Decoder(WSPR, algorithm="fano", end_state=2**31 - 1), "0 to 0"),
    ],
)
def test_bad_values_are_explained(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("rows", [[5, 7], "5,7", [[5, 7.0]], [["5", "7"]], [[True, 3]], None])
def test_a_matrix_is_rows_of_integers(rows):
    with pytest.raises(TypeError, match="matrix must be"):
        Code.from_matrix(rows)


@pytest.mark.parametrize(
    "make",
    [
        partial(Decoder, WIDE),
        partial(Decoder, WSPR),
        partial(Decoder, NOT_MINIMAL),
        partial(Decoder, CCSDS, termination="tail-biting"),
        partial(StreamDecoder, WIDE),
        partial(StreamDecoder, CCSDS),
        partial(StreamDecoder, WSPR),
    ],
)
def test_a_refusal_names_exactly_the_algorithms_that_work(make):
    working, refusals = [], []
    for algorithm in ALGORITHMS:
        try:
            make(algorithm=algorithm, m=4 if algorithm in M_ALGORITHMS else None)
            working.append(algorithm)
        except ValueError as error:
            refusals.append(str(error))
    assert refusals
    for refusal in refusals:
        assert refusal.endswith(f"use {', '.join(working)}" if working else "no algorithm")
