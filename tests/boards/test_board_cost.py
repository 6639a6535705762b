"""What decoding costs on emulated boards. QEMU counts instructions exactly, so nothing is timed."""

import pytest

import lazyfec
from lazyfec._families.simulation import transmit_random
from lazyfec.boards import Board
from support.boards import CCSDS, shared_cache  # noqa: F401
from support.slow_inputs import slow_inputs

BOARDS = ["mps2-an386", "collie"]
MOST_TIMES_VITERBI = 1.15


@pytest.fixture(scope="module", params=BOARDS)
def board(request):
    with Board(f"qemu:{request.param}") as opened:
        yield opened


def cost(board, algorithm, form, soft):
    if form == "frames":
        decoder = board.decoder(CCSDS, algorithm=algorithm)
        decoder.decode(soft)
        return int(decoder.report.count)
    stream = board.stream_decoder(CCSDS, algorithm=algorithm)
    stream.push(soft)
    pushing = int(stream.report.count)
    stream.flush()
    return pushing + int(stream.report.count)


@pytest.mark.parametrize(("form", "bits"), [("frames", 256), ("frames", 2048), ("stream", 2048)])
def test_auto_is_never_much_dearer_than_viterbi(board, rng, form, bits):
    inputs = slow_inputs(rng, bits, [6, 8, 10], [32, 75, 180, 450])
    viterbi = cost(board, "viterbi", form, inputs["noise"])  # other input changes it by under 1%
    ratios = {label: cost(board, "auto", form, soft) / viterbi for label, soft in inputs.items()}
    assert {label: ratio for label, ratio in ratios.items() if ratio > MOST_TIMES_VITERBI} == {}


def instructions_per_bit(board, name, algorithm, ebn0, frames, bits=2048):
    code = lazyfec.Code.named(name)
    sent = transmit_random(code, (frames, bits), ebn0, seed=1)
    decoder = board.decoder(code, algorithm=algorithm)
    decoder.decode(sent.soft)
    return decoder.report.count.sum() / sent.bits.size


@pytest.mark.parametrize(
    ("name", "algorithm", "ebn0", "most"),
    [
        ("ccsds", "lazy", 6, 65),
        ("is95", "lazy", 6, 75),
        ("ccsds", "auto", 6, 70),
        ("ccsds", "auto", 12, 15),
    ],
)
def test_good_signals_are_cheap(board, name, algorithm, ebn0, most):
    assert instructions_per_bit(board, name, algorithm, ebn0, frames=16) <= most


@pytest.mark.parametrize("board", ["mps2-an386"], indirect=True)
@pytest.mark.parametrize(("ebn0", "frames", "most"), [(3, 64, 158), (4, 16, 85)])
def test_the_search_pays_on_weak_signals(board, ebn0, frames, most):
    assert instructions_per_bit(board, "ccsds", "auto", ebn0, frames) <= most


@pytest.mark.parametrize("board", ["mps2-an386"], indirect=True)
@pytest.mark.parametrize(
    ("name", "bits", "ebn0", "most"),
    [("m17-lsf", 240, 30, 45), ("m17-lsf", 240, 0, 145), ("wifi-3/4", 120, 30, 48)],
)
def test_short_punctured_packets(board, name, bits, ebn0, most):
    assert instructions_per_bit(board, name, "auto", ebn0, frames=4, bits=bits) <= most


@pytest.mark.parametrize("board", ["collie"], indirect=True)
@pytest.mark.parametrize("ebn0", [-20, 6])
def test_viterbi_on_the_strongarm(board, ebn0):
    assert instructions_per_bit(board, "ccsds", "viterbi", ebn0, frames=2) <= 560
