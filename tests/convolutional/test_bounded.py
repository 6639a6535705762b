"""`bounded` gives the bits of `viterbi` on a stream, and spreads the work over the pushes."""

import numpy as np
import pytest

import lazyfec
from support import channels, library
from support.codes import SPECS

NAMES = ["k3", "gsm", "ccsds", "wifi-3/4", "wifi-5/6", "lte", "is95", "k4-recursive"]
SUMS = ("compared", "corrected", "metric", "expansions", "additions", "comparisons")


def bits_and_sums(stream, chunks, **ending):
    pieces, reports = [], []
    for chunk in [*chunks, None]:
        pieces.append(stream.flush(**ending) if chunk is None else stream.push(chunk))
        reports.append(stream.report)
    return np.concatenate(pieces), [sum(getattr(each, name) for each in reports) for name in SUMS]


@pytest.mark.parametrize(
    ("options", "ending"),
    [
        ({}, {}),
        ({"start_state": 3, "differential": True}, {"termination": "zero"}),
        ({"delay": 20}, {"end_state": 1}),
    ],
)
@pytest.mark.parametrize("name", NAMES)
def test_the_bits_and_the_reports_are_viterbis(rng, name, options, ending):
    spec = SPECS[name]
    soft = channels.awkward_frames(rng, spec, 400).ravel()
    viterbi = library.stream(spec, "viterbi", details=True, **options)
    for kernel in lazyfec.kernels():
        stream = library.stream(spec, "bounded", details=True, kernel=kernel, **options)
        assert (stream.delay, stream.latency) == (viterbi.delay, viterbi.latency)
        for length in (len(soft), 0, *rng.integers(1, 40, 3), *rng.integers(1, 1000, 3)):
            chunks = np.split(soft[:length], np.sort(rng.integers(length + 1, size=20)))
            bits, sums = bits_and_sums(stream, chunks, **ending)
            expected, expected_sums = bits_and_sums(viterbi, [soft[:length]], **ending)
            library.assert_bits(bits, expected, (kernel, length))
            assert sums == expected_sums


@pytest.mark.parametrize(
    ("name", "steps"), [("dab", 4), ("lte", 8), ("ccsds", 8), ("wifi-2/3", 16), ("dvb-s-7/8", 16)]
)
def test_a_short_push_does_a_few_steps_and_gives_at_most_a_group(rng, name, steps):
    code = lazyfec.Code.named(name)
    stream = lazyfec.StreamDecoder(code, algorithm="bounded")
    work, written = [], []
    for size in rng.choice([1, 5, 15, 16, 16, 16], 400):
        written.append(stream.push(rng.integers(-128, 128, size, dtype=np.int8)).size)
        work.append(stream.report.expansions // code.states)
    assert (set(work), set(written)) == ({0, steps}, {0, 16})


@pytest.mark.parametrize(
    ("make", "code", "options", "message"),
    [
        (lazyfec.Decoder, "ccsds", {}, "streams only.*use auto, viterbi, lazy"),
        (lazyfec.StreamDecoder, "ccsds", {"sync": True}, "without sync"),
        (lazyfec.StreamDecoder, "muniz-3-2-4", {}, "given by taps"),
    ],
)
def test_what_cannot_be_bounded_is_refused(make, code, options, message):
    with pytest.raises(ValueError, match=message):
        make(lazyfec.Code.named(code), algorithm="bounded", **options)
