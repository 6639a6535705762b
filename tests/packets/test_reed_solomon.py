"""Reed-Solomon codes, beside Debian's libfec and an exhaustive search."""

import ctypes
import ctypes.util
import pickle

import numpy as np
import pytest

from lazyfec.packets import ReedSolomon

CODES = [
    ReedSolomon(255, 223),
    ReedSolomon(80, 48),
    ReedSolomon(146, 114, basis="conventional"),
    ReedSolomon(255, 239, basis="conventional"),
    ReedSolomon(204, 188, field=0x11D, first_root=0),
    ReedSolomon(64, 59, field=0x11D, first_root=1),
    ReedSolomon(40, 39, field=0x12B, first_root=254, root_step=254),
    ReedSolomon(255, 191, field=0x1F5, first_root=200, root_step=7),
    ReedSolomon(100, 67, field=0x171, first_root=3, root_step=2),
    ReedSolomon(255, 1, field=0x11D, first_root=77, root_step=13),
]


class Libfec:
    def __init__(self, code):
        self.lib = ctypes.CDLL(ctypes.util.find_library("fec"))
        self.lib.init_rs_char.restype = ctypes.c_void_p
        self.code, self.pad = code, 255 - code.n
        roots = code.first_root, code.root_step, code.n - code.k
        self.handle = ctypes.c_void_p(self.lib.init_rs_char(8, code.field, *roots, self.pad))

    def encode(self, data):
        parity = ctypes.create_string_buffer(self.code.n - self.code.k)
        if self.code.basis == "dual":
            self.lib.encode_rs_ccsds(bytes(data), parity, self.pad)
        else:
            self.lib.encode_rs_char(self.handle, bytes(data), parity)
        return bytes(data) + parity.raw

    def decode(self, word, erased):
        buffer = ctypes.create_string_buffer(bytes(word), len(word))
        places = (ctypes.c_int * 255)(*np.flatnonzero(erased))
        if self.code.basis == "dual":
            count = self.lib.decode_rs_ccsds(buffer, places, int(erased.sum()), self.pad)
        else:
            count = self.lib.decode_rs_char(self.handle, buffer, places, int(erased.sum()))
        return buffer.raw if count >= 0 else None


def damaged(rng, word, errors, erasures):
    places = rng.permutation(len(word))
    word, erased = word.copy(), np.zeros(len(word), bool)
    erased[places[:erasures]] = True
    word[erased] = rng.integers(0, 256, erasures)
    wrong = places[erasures : erasures + errors]
    word[wrong] ^= rng.integers(1, 256, len(wrong), np.uint8)
    return word, erased


@pytest.mark.full
@pytest.mark.parametrize("code", CODES, ids=lambda code: f"{code.n}-{code.k}")
def test_agrees_with_libfec(code):
    rng, peer, parity = np.random.default_rng(code.k), Libfec(code), code.n - code.k
    for trial in range(150):
        sent = code.encode(rng.integers(0, 256, code.k))
        assert bytes(sent) == peer.encode(sent[: code.k])
        erasures = int(rng.integers(0, parity + 1)) if trial % 2 else 0
        reach = (parity - erasures) // 2
        errors = rng.choice([rng.integers(0, reach + 1), reach, reach + 1, reach + 4])
        word, erased = damaged(rng, sent, errors, erasures)
        data, ok, corrected = code.decode(word, erased=erased)
        theirs = peer.decode(word, erased)
        # Past the code's reach, libfec sometimes returns a far word, or one that is no codeword.
        changed = np.frombuffer(theirs or word, np.uint8) != word
        near = 2 * changed[~erased].sum() + erasures <= parity
        assert ok == bool(theirs and near and theirs == peer.encode(theirs[: code.k]))
        assert bytes(data) == (theirs if ok else bytes(word))[: code.k]
        assert corrected == (changed.sum() if ok else 0)
        if errors <= reach:
            assert ok
            assert bytes(data) == bytes(sent[: code.k])


def test_finds_a_codeword_exactly_when_one_is_in_reach():
    rng, code = np.random.default_rng(1), ReedSolomon(6, 2)
    codewords = code.encode(np.indices((256, 256)).reshape(2, -1).T)
    verdicts = set()
    for _ in range(150):
        word, erased = damaged(rng, rng.choice(codewords), rng.integers(4), rng.integers(6))
        near = codewords[2 * (codewords != word)[:, ~erased].sum(axis=1) + erased.sum() <= 4]
        data, ok, _ = code.decode(word, erased=erased)
        assert ok == len(near)
        assert bytes(data) == bytes((near[0] if ok else word)[:2])
        verdicts.add(bool(ok))
    assert verdicts == {False, True}


def test_interleaved_words_fail_one_by_one():
    code = ReedSolomon(60, 28, depth=3)
    data = np.random.default_rng(2).integers(0, 256, (2, 84), np.uint8)
    frames = code.encode(data)
    for word in range(3):
        assert (frames[:, word::3] == ReedSolomon(60, 28).encode(data[:, word::3])).all()
    frames[0, 10:58] ^= 0x5A
    frames[1, 10:59] ^= 0x5A
    given = frames.copy()
    decoded, ok, corrected = code.decode(frames)
    assert (ok.tolist(), corrected.tolist()) == ([True, False], [48, 32])
    data[1, 1::3] = frames[1, 1:84:3]
    assert (decoded == data).all()
    assert (frames == given).all()


def test_empty_batches_and_pickles():
    code = pickle.loads(pickle.dumps(CODES[0]))
    assert code == CODES[0]
    assert code.decode(code.encode(np.empty((0, 223), np.uint8))).data.shape == (0, 223)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ReedSolomon(256, 223), "n must be from 2 to 255"),
        (lambda: ReedSolomon(32, 32), "k must be from 1 to 31"),
        (lambda: ReedSolomon(9, 5, field=0x11B, first_root=0), "primitive"),
        (lambda: ReedSolomon(9, 5, field=0x11D), "needs a first_root"),
        (lambda: ReedSolomon(9, 5, field=0x11D, first_root=0, basis="dual"), "dual basis"),
        (lambda: ReedSolomon(9, 5, root_step=51), "no multiple"),
        (lambda: ReedSolomon(9, 5, depth=0), "depth"),
        (lambda: ReedSolomon(9, 5).encode(b"four"), "5 bytes a frame, not 4"),
        (lambda: ReedSolomon(9, 2).encode([1, 256]), "not 256"),
        (lambda: ReedSolomon(3, 1).decode(b"abc", erased=[0, 1, 2]), "booleans"),
    ],
)
def test_refusals_name_the_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
