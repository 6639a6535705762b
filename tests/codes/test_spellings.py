"""Codes, patterns and frame lengths as people spell them."""

import itertools
import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import lazyfec
from lazyfec import Code, Decoder, StreamDecoder, StreamEncoder

PLAIN = Code.named("ccsds-uninverted")

# DVB-S prints rate 3/4 as X: 1 0 1 and Y: 1 1 0, and sends X1 Y1 Y2 X3.
DVB_3_4 = [
    [1, 1, 0, 1, 1, 0],
    (True, True, False, True, True, False),
    np.array([[1.0, 1, 0, 1, 1, 0]]),
    np.array([[1, 1, 0, 1, 1, 0]]).T,
    [[1, 0, 1], [1, 1, 0]],
    np.asfortranarray([[1, 0, 1], [1, 1, 0]]),
    "1 1 0 1 1 0",
    "1,1,0,1,1,0",
    "[1;1;0;1;1;0]",
    "[1 0 1; 1 1 0]",
    "[[1, 0, 1], [1, 1, 0]]",
    "[[1 0 1]\n [1 1 0]]",
    "101;110",
]

SHORT = ["11", "10"]
WIDE = [f"1{middle:03b}1" for middle in range(8)] + [f"1{middle:03b}0" for middle in range(8)]
HELD_AS_MATRICES = [SHORT, ["11", "01", "10"], WIDE[:9], WIDE]


@pytest.mark.parametrize("pattern", DVB_3_4, ids=repr)
def test_every_spelling_of_a_pattern(pattern, rng):
    expected = PLAIN.with_puncture("110110")
    assert PLAIN.with_puncture(pattern) == expected
    assert Code.from_poly2trellis(7, [171, 133], puncture=pattern) == expected
    bits = rng.integers(0, 2, 30)
    sent = PLAIN.encode(bits, puncture=pattern)
    assert np.array_equal(sent, PLAIN.encode(bits).reshape(-1, 6)[:, [0, 1, 3, 4]].ravel())
    assert PLAIN.frame_symbols(30, puncture=pattern) == sent.size
    assert np.array_equal(Decoder(PLAIN).decode(lazyfec.from_bits(sent), puncture=pattern), bits)


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ([[1, 1], [0, 1], [1, 0]], "a row for each of the code's 2 outputs"),
        ("1 0 1; 1 1", "one length"),
        ("101 110", "must be 0s and 1s"),
        ("101,110", "must be 0s and 1s"),
        ("1,,0", "must be 0s and 1s"),
        ([1, 2, 0], "must be 0s and 1s"),
        ([1, np.nan], "must be 0s and 1s"),
        ([], "must be 0s and 1s"),
        ([0, 0], "sends nothing"),
    ],
)
def test_a_doubtful_pattern_is_refused(pattern, message):
    with pytest.raises(ValueError, match=message):
        PLAIN.with_puncture(pattern)


def test_the_command_takes_a_matlab_pattern(cli):
    Path("data").write_bytes(b"hello")
    cli("encode data -o sent.s8 --code wifi --puncture [1,1,0;1,0,1]")
    assert cli("decode sent.s8 --code wifi-3/4") == b"hello"


def test_poly2trellis_takes_the_feedback_by_position():
    code = Code.from_poly2trellis(4, [13, 15], 13)
    assert code == Code.from_taps(["1011", "1101"], feedback="1011")


def convolved(taps, bits):
    return np.stack([np.convolve(bits, [*map(int, string)]) % 2 for string in taps], -1).ravel()


@pytest.mark.parametrize("taps", HELD_AS_MATRICES, ids=len)
class TestTapsHeldAsAMatrix:
    def test_spellings_and_pickles_agree(self, taps):
        code, length = Code.from_taps(taps), len(taps[0])
        assert (code.constraint_length, code.outputs) == (length, len(taps))
        assert code == Code.from_octal(length, [int(string, 2) for string in taps])
        assert code == Code.from_poly2trellis(length, [int(f"{int(t, 2):o}") for t in taps])
        assert code == Code.from_libfec(length, [int(string[::-1], 2) for string in taps])
        assert pickle.loads(pickle.dumps(code)) == code

    @pytest.mark.parametrize("algorithm", ["auto", "viterbi", "minimal"])
    def test_decoding_finds_the_nearest_codeword(self, taps, algorithm, rng):
        invert = np.arange(len(taps)) % 3 == len(taps) % 2
        sent = np.arange(2 * len(taps)) != 1
        code = Code.from_taps(taps, invert=invert, puncture=sent)
        messages = np.array(list(itertools.product([0, 1], repeat=7)))
        words = np.array([convolved(taps, bits) for bits in messages])
        words = (words ^ np.resize(invert, words.shape[1]))[:, np.resize(sent, words.shape[1])]
        assert np.array_equal(code.encode(messages), words)

        soft = rng.integers(-100, 100, (50, words.shape[1]))
        decoded = Decoder(code, algorithm=algorithm).decode(soft)
        scores = (soft * (1 - 2 * code.encode(decoded).astype(int))).sum(axis=-1)
        assert np.array_equal(scores, (soft @ (1 - 2 * words.T)).max(axis=-1))

    def test_streams(self, taps, rng):
        code, bits = Code.from_taps(taps), rng.integers(0, 2, 500)
        stream = StreamDecoder(code, start_state=0)
        soft = lazyfec.from_bits(StreamEncoder(code).push(bits))
        soft[7:-50:50] *= -1
        assert np.array_equal([*stream.push(soft), *stream.flush()], bits)

    def test_the_commands(self, taps, cli):
        code = f"--taps {','.join(taps)}"
        Path("data").write_bytes(b"hello")
        cli(f"encode data -o sent.s8 {code} --frame-bits 40")
        assert cli(f"decode sent.s8 {code} --frame-bits 40") == b"hello"
        weights = [
            convolved(taps, [1, *rest]).sum() for rest in itertools.product([0, 1], repeat=6)
        ]
        assert json.loads(cli(f"inspect {code} --json"))["free_distance"] == min(weights)


@pytest.mark.parametrize(
    ("taps", "feedback", "message"),
    [
        (SHORT, "11", "K=2 cannot have feedback: add a 0"),
        (WIDE, "10011", "more than 8 outputs cannot have feedback"),
        (["10", "10"], None, "oldest bit"),
        ([*WIDE[8:], "10000"], None, "oldest bit"),
        (["11", "00"], None, "need a 1"),
        ([string + "0" * 11 + "1" for string in WIDE], None, "K up to 16, not 17"),
    ],
)
def test_what_a_matrix_cannot_stand_for_is_refused(taps, feedback, message):
    with pytest.raises(ValueError, match=message):
        Code.from_taps(taps, feedback=feedback)


def test_the_m17_bit_error_test_is_told_to_append_a_zero(cli, rng):
    code, bits = Code.named("m17").with_puncture("111111111110"), rng.integers(0, 2, 197)
    sent = lazyfec.from_bits(code.encode(bits))[:368]
    for length in (None, 197):
        with pytest.raises(
            ValueError, match=r"369 symbols hold 197 bits.*last symbol, append zeros"
        ):
            Decoder(code).decode(sent, bits=length)
    assert np.array_equal(Decoder(code).decode(np.append(sent, 0)), bits)
    sent.tofile("sent.s8")
    line = "decode sent.s8 -o out --code m17 --puncture 111111111110 --frame-bits 197"
    assert "append zeros" in cli(line, status=2)


def test_two_lengths_with_the_same_symbols_draw_a_warning(rng):
    code, bits = PLAIN.with_puncture("111100"), rng.integers(0, 2, 21)
    soft = lazyfec.from_bits(code.encode(bits))
    with pytest.warns(UserWarning, match="36 symbols hold 20 or 21 bits.*bits="):
        assert Decoder(code).decode(soft).size == 20
    with pytest.warns(UserWarning, match="20 or 21 bits"):
        Decoder(PLAIN).decode(soft, puncture="111100")
    assert Decoder(code).decode(soft, bits=21).size == 21
    assert Decoder(code).decode(lazyfec.from_bits(code.encode(bits[:19]))).size == 19


@pytest.mark.parametrize("bits", [20, 21])
def test_bench_knows_its_frames_length(cli, bits):
    line = f"bench --code ccsds --puncture 111100 --frame-bits {bits} --ebn0 20 --algorithm viterbi"
    assert b'"bit_errors": 0' in cli(f"{line} --json")
