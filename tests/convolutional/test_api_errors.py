"""Each refusal of the Python API says what was given and what would fit."""

import numpy as np
import pytest

import lazyfec
from lazyfec import Code, Decoder, StreamDecoder, StreamEncoder

CODE = Code.named("ccsds")
TAPS = ["111", "101"]
RECURSIVE = Code.from_taps(TAPS, feedback="111")
SOFT = np.full(32, 9, np.int8)
HARD = CODE.encode([1, 0, 1, 1])


def decode(soft=SOFT, **options):
    return Decoder(CODE).decode(soft, **options)


BAD_VALUES = [
    (lambda: Code.named("voyager-9"), "'voyager-9'.*ccsds"),
    (lambda: Code.from_taps(["111"]), "2 to 16 outputs, not 1"),
    (lambda: Code.from_taps(["111"] * 17), "2 to 16 outputs, not 17"),
    (lambda: Code.from_taps(["1", "1"]), "2 to 32, not 1"),
    (lambda: Code.from_taps(["1" * 40] * 2), "2 to 32, not 40"),
    (lambda: Code.from_taps(["111", "1011"]), r"one length, not \[3, 4\]"),
    (lambda: Code.from_taps(["171", "133"]), "0s and 1s.*'171'"),
    (lambda: Code.from_taps(["000", "000"]), "000, 000"),
    (lambda: Code.from_taps(["110", "101"]), "110, 101.*catastrophic"),
    (lambda: Code.from_taps(TAPS, invert=[True]), "2 outputs, not 1"),
    (lambda: Code.from_taps(TAPS, invert=[0, 2]), "True or False, not 2"),
    (lambda: Code.from_taps(TAPS, feedback="011"), "start with 1, not '011'"),
    (lambda: Code.from_taps(TAPS, puncture="000"), "'000' sends nothing"),
    (lambda: Code.from_taps(TAPS, puncture=""), "0s and 1s"),
    (lambda: Code.from_octal(7, [171, 133]), "0o177.*decimal 171"),
    (lambda: Code.from_poly2trellis(7, [181, 133]), "octal digits.*181"),
    (lambda: Code.from_poly2trellis(7, [171, 133], feedback=[171, 133]), "2 inputs.*has one"),
    (lambda: Code.from_libfec(7, [0x14F, 0x6D]), "0x7f.*0x14f"),
    (lambda: CODE.encode([0, 1, 256]), "0 or 1, not 256"),
    (lambda: CODE.encode(np.array([0, 65], np.uint8)), "not 65.*unpackbits"),
    (lambda: CODE.encode([[0, 1], [1]]), "one length"),
    (lambda: CODE.encode([1], termination="flush"), "'flush'.*tail-biting"),
    (lambda: CODE.encode([1], termination="tail-biting"), "1 bits.*tail-biting"),
    (lambda: CODE.encode([1], start_state=64), "0 to 63, not 64"),
    (lambda: StreamEncoder(CODE).push([[1]]), r"one axis.*\(1, 1\)"),
    (lambda: Decoder(CODE, algorithm="magic"), "'magic'.*viterbi"),
    (lambda: Decoder(CODE, kernel="abacus"), "'abacus'.*scalar"),
    (lambda: Decoder(CODE, end_state="any"), "'unknown', not 'any'"),
    (lambda: Decoder(CODE, scale=0), "positive.*not 0"),
    (lambda: Decoder(RECURSIVE, termination="tail-biting"), "feed-forward"),
    (lambda: decode(SOFT[:31]), "31 symbols.*30 symbols hold 9 bits, 32 symbols hold 10 bits"),
    (lambda: decode(SOFT[:4]), "4 symbols.*14 symbols hold 1 bits"),
    (lambda: decode(bits=11), "32 symbols.*34 symbols hold 11 bits"),
    (lambda: decode(bits=0), "bits must be from 1"),
    (lambda: decode(start_state=-1), "0 to 63, not -1"),
    (lambda: decode([np.nan] * 32), "numbers, not nan"),
    (lambda: decode([-np.inf, np.nan] * 16, scale=1), "not nan: write 0"),
    (lambda: decode(scale=np.nan), "finite, not nan"),
    (lambda: decode(HARD.tolist()), "0s and 1s.*from_bits"),
    (lambda: decode(HARD.astype(float)), "0s and 1s.*from_bits"),
    (lambda: decode(out=np.empty(9, np.uint8)), r"\(10,\), not \(9,\)"),
    (lambda: decode(out=np.empty(20, np.uint8)[::2]), "contiguous"),
    (lambda: decode(out=np.frombuffer(bytes(10), np.uint8)), "writable"),
    (lambda: decode(out=SOFT[:10].view(np.uint8)), "overlaps"),
    (lambda: StreamDecoder(CODE, delay=0), "1 to 8192, not 0"),
    (lambda: StreamDecoder(CODE.with_puncture("10")), "'10'.*catastrophic"),
    (lambda: StreamDecoder(CODE).push(SOFT.reshape(2, 16)), r"one axis.*\(2, 16\)"),
    (lambda: StreamDecoder(CODE).push(HARD.tolist()), "from_bits"),
    (lambda: StreamDecoder(CODE).flush(termination="tail-biting"), "zero, truncated"),
    (lambda: lazyfec.from_bits([1], amplitude=128), "1 to 127, not 128"),
    (lambda: lazyfec.from_packed(b"a", count=9), "0 to 8, not 9"),
    (lambda: lazyfec.from_unsigned([8], width=3), "0 to 7, not 8"),
    (lambda: lazyfec.from_unsigned([1], width=17), "1 to 16, not 17"),
    (lambda: lazyfec.clip(SOFT, 0), "1 to 127, not 0"),
]

BAD_TYPES = [
    (lambda: Code(TAPS), "from_taps"),
    (lambda: Code.from_taps("111,101"), "list.*'111,101'"),
    (lambda: Code.from_taps([7, 5]), "string.*not 7"),
    (lambda: Code.from_taps(TAPS, invert="01"), "list.*'01'"),
    (lambda: Code.from_octal(7.0, [0o171, 0o133]), "integer, not 7.0"),
    (lambda: CODE.encode(b"data"), "frombuffer"),
    (lambda: Decoder("ccsds"), "Code.named.*not 'ccsds'"),
    (lambda: StreamDecoder(None), "Code.named.*not None"),
    (lambda: StreamEncoder(7), "Code.named.*not 7"),
    (lambda: Decoder(CODE, "lazy"), "positional"),
    (lambda: Decoder(CODE, details="no"), "True or False, not 'no'"),
    (lambda: decode(HARD), "uint8.*from_bits.*from_unsigned"),
    (lambda: decode(HARD.astype(bool)), "bool.*from_bits"),
    (lambda: decode(SOFT * 1j), "complex.*from_complex"),
    (lambda: decode(None), "array or a list, not None"),
    (lambda: decode(np.array(3, np.int8)), "array or a list"),
    (lambda: decode(["1"] * 32), "signed integers or floats"),
    (lambda: decode(bits=True), "integer, not True"),
    (lambda: decode(puncture=110), "0s and 1s.*not 110"),
    (lambda: decode(out=np.empty(10)), "uint8, not float64"),
    (lambda: StreamDecoder(CODE).push(HARD), "uint8.*from_bits"),
    (lambda: lazyfec.from_unsigned([0.5]), "integers, not float64"),
    (lambda: lazyfec.from_complex([0.5]), "complex, not float64"),
]


@pytest.mark.parametrize(
    ("error", "call", "message"),
    [pytest.param(ValueError, *case, id=case[1]) for case in BAD_VALUES]
    + [pytest.param(TypeError, *case, id=case[1]) for case in BAD_TYPES],
)
def test_refusal(error, call, message):
    with pytest.raises(error, match=message):
        call()


def test_a_refusal_leaves_the_decoder_and_out_as_they_were():
    decoder, out = Decoder(CODE), np.full(10, 7, np.uint8)
    with pytest.raises(ValueError, match="31 symbols"):
        decoder.decode(SOFT[:31], out=out)
    assert (out == 7).all()
    assert decoder.decode(lazyfec.from_bits(HARD)).tolist() == [1, 0, 1, 1]


@pytest.mark.parametrize(("kind", "method"), [(Decoder, "decode"), (StreamDecoder, "push")])
def test_overlapping_calls_raise(kind, method):
    call = getattr(kind(CODE), method)

    class CallsAgain:
        def __array__(self, *_, **__):
            return call(SOFT)

    with pytest.raises(RuntimeError, match="each thread its own"):
        call(CallsAgain())
    assert call(SOFT).dtype == np.uint8
