"""List decoders give the host's bits on a board, in little memory."""

import numpy as np
import pytest

from lazyfec import Code, Crc, Decoder
from lazyfec._families.simulation import transmit
from lazyfec.boards import Board
from support.boards import shared_cache  # noqa: F401


@pytest.fixture(scope="module")
def board():
    with Board("qemu:microbit") as opened:
        yield opened


def assert_as_on_host(board, code, soft, **options):
    options |= {"algorithm": "viterbi", "details": True}
    host, remote = Decoder(code, **options), board.decoder(code, **options)
    assert np.array_equal(remote.decode(soft), host.decode(soft))
    for name in ("ok", "rank", "metric", "corrected"):
        assert np.array_equal(getattr(remote.report, name), getattr(host.report, name))
    assert host.report.rank.any()
    assert not host.report.ok.all()
    return remote.report


def test_m17_link_setup_with_a_list_of_64_fits_6_kb(board):
    code, crc, rng = Code.named("m17-lsf"), Crc.named("m17"), np.random.default_rng(1)
    soft = transmit(code, crc.append(rng.integers(0, 2, (12, 224))), 2, rng).soft
    report = assert_as_on_host(board, code, soft, check=crc, list_size=64)
    assert report.workspace_bytes + report.stack_bytes + soft.shape[-1] + 240 // 8 <= 6144


def test_every_field_of_a_check_travels(board):
    crc = Crc(64, 0x42F0E1EBA9EA3693, init=3 << 62 | 5, xor_out=1 << 40 | 9, reflect=True)
    code, rng = Code.named("gsm"), np.random.default_rng(2)
    coded = code.encode(crc.append(rng.integers(0, 2, (40, 16))), termination="tail-biting")
    soft = rng.normal(20 - 40.0 * coded, 19).astype(np.int8)
    options = {"termination": "tail-biting", "list_size": 16, "metric_limit": 65}
    assert_as_on_host(board, code, soft, check=crc, **options)


def test_candidates_are_for_the_host(board):
    with pytest.raises(ValueError, match="on the host"):
        board.decoder(Code.named("gsm"), list_size=4)
