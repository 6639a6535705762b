"""A decoder with a check returns the first listed path that passes."""

import numpy as np
import pytest

from lazyfec import Code, Crc, Decoder, StreamDecoder

M17 = Crc.named("m17")


def sent(code, crc, shape, deviation, termination="zero"):
    rng = np.random.default_rng(1)
    framed = crc.append(rng.integers(0, 2, shape))
    signs = 1 - 2.0 * code.encode(framed, termination=termination)
    soft = np.rint(24 * (signs + rng.normal(0, deviation, signs.shape)))
    return framed, soft.clip(-127, 127).astype(np.int8)


@pytest.mark.parametrize("crc", [Crc(7, 9), Crc(8, 0x1C, init=3), Crc.named("wifi")], ids=repr)
@pytest.mark.parametrize("termination", ["zero", "truncated", "tail-biting"])
def test_the_first_path_that_passes_is_returned(termination, crc):
    code = Code.named("gsm")
    _, soft = sent(code, crc, (600, 24), 1.0, termination)
    options = {"algorithm": "viterbi", "termination": termination, "details": True}
    decoder = Decoder(code, check=crc, list_size=20, **options)
    paths, metrics = decoder.candidates(soft)
    holds = crc.holds(paths)
    first, rows = holds.argmax(axis=-1), np.arange(len(soft))
    framed, report = decoder.decode(soft), decoder.report
    assert 0 < np.count_nonzero(first) < np.count_nonzero(report.ok) < len(soft)
    assert np.array_equal(report.ok, holds.any(axis=-1))
    assert np.array_equal(report.ok, crc.holds(framed))
    assert np.array_equal(report.metric, metrics[rows, first])
    untied = (metrics[:, 0] < metrics[:, 1]) | (termination != "tail-biting")
    assert np.array_equal(report.rank[untied], first[untied])
    assert np.array_equal(framed[untied], paths[rows, first][untied])


def test_packing_workers_and_single_frames_agree():
    code = Code.named("m17-lsf")
    _, soft = sent(code, M17, (5, 70, 221), 0.7)
    options = {"algorithm": "viterbi", "check": "m17", "list_size": 64}
    plain, other = Decoder(code, **options), Decoder(code, packed=True, workers=3, **options)
    framed = plain.decode(soft)
    assert np.array_equal(other.decode(soft), np.packbits(framed, axis=-1))
    assert np.array_equal(other.report.rank, plain.report.rank)
    assert np.array_equal(other.report.ok, plain.report.ok)
    worst = np.unravel_index(plain.report.rank.argmax(), (5, 70))
    other.decode(soft[worst])
    assert other.report.rank == plain.report.rank[worst] > 0
    assert other.report.ok


def test_a_good_frame_is_not_listed():
    code = Code.named("ccsds")
    _, soft = sent(code, M17, (9, 100), 0.3)
    plain = Decoder(code, algorithm="viterbi")
    checked = Decoder(code, algorithm="viterbi", check=M17, list_size=1024)
    assert np.array_equal(plain.decode(soft), checked.decode(soft))
    assert checked.report.expansions == plain.report.expansions
    assert plain.report.rank is None


def test_tail_biting_noise_takes_a_bounded_number_of_passes():
    soft = np.random.default_rng(2).integers(-127, 128, (20, 3 * 48), np.int8)
    options = {"algorithm": "viterbi", "termination": "tail-biting"}
    plain = Decoder(Code.named("lte"), **options)
    checked = Decoder(Code.named("lte"), check="gsm-control", list_size=100, **options)
    plain.decode(soft), checked.decode(soft)
    assert not checked.report.ok.any()
    passes = (checked.report.expansions - plain.report.expansions) / (20 * 48 * 64)
    assert 1 < passes <= 100 + 1 + 64


def test_noise_passes_at_the_stated_rate_and_the_limit_rejects_it():
    code, crc = Code.named("gsm"), Crc.named("gsm-sync")
    noise = np.random.default_rng(3).normal(0, 30, (30000, 78)).clip(-127, 127).astype(np.int8)
    decoder = Decoder(code, check=crc, list_size=64, details=True)
    decoder.decode(noise)
    free = decoder.report
    assert free.ok.mean() == pytest.approx(64 / 1024, rel=0.1)
    limited = Decoder(code, check=crc, list_size=64, metric_limit=100)
    limited.decode(noise)
    within = 1000 * free.metric < 100 * np.abs(noise.astype(int)).sum(axis=-1)
    assert np.array_equal(limited.report.ok, free.ok & within)
    assert 0 < limited.report.ok.sum() < free.ok.sum()


def test_a_check_alone_serves_any_code():
    code = Code.named("muniz-3-2-4")
    framed, soft = sent(code, M17, (50, 40), 0.8)
    decoder = Decoder(code, check=M17)
    right = (decoder.decode(soft) == framed).all(axis=-1)
    assert 0 < right.sum() < 50
    assert np.array_equal(decoder.report.ok, right)


@pytest.mark.parametrize(
    ("code", "options", "message"),
    [
        ("cassini", {"list_size": 4}, "up to K=9"),
        ("muniz-3-2-4", {"check": M17, "list_size": 4}, "rate 1/n"),
        ("gsm", {"list_size": 0}, "from 1 to 65536"),
        ("gsm", {"list_size": 65537}, "from 1 to 65536"),
        ("gsm", {"check": M17, "list_size": 65536}, r"fewer than 2\^m"),
        ("gsm", {"list_size": 4, "start_state": "unknown"}, "are known"),
        ("gsm", {"metric_limit": 100}, "give check too"),
        ("gsm", {"check": "gsm"}, "unknown check"),
    ],
)
def test_what_lists_do_not_serve_is_refused_at_once(code, options, message):
    with pytest.raises(ValueError, match=message):
        Decoder(Code.named(code), **options)


def test_frames_and_streams_that_are_refused():
    code = Code.named("gsm")
    for check, symbols, message in (("m17", 38, "hold its check"), ("wifi", 90, "whole bytes")):
        with pytest.raises(ValueError, match=message):
            Decoder(code, check=check, list_size=2).decode(np.zeros(symbols, np.int8))
    with pytest.raises(ValueError, match="are known"):
        Decoder(code, check=M17, list_size=2).decode(np.zeros(90, np.int8), end_state="unknown")
    with pytest.raises(ValueError, match="check is for frames"):
        StreamDecoder(code, check=M17)
