"""lazyfec.relay as a user meets it: batches, streams, reports, refusals and exported headers."""

import pickle
import subprocess
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from lazyfec import relay

ROOT = Path(__file__).resolve().parents[2]
ALGORITHMS = ["auto", "folded", "mlse", "mva", "mva+", "lazy"]
PATHS = {"h_sd": [1, 0.3j], "h_sr": [0.9, -0.4], "h_rd": [0.8, 0.6j]}
COLOURED = {**PATHS, "period": 2, "noise_destination": 0.1, "noise_relay": 0.05}


def send(link, shape, seed=1):
    rng = np.random.default_rng(seed)
    sent = rng.integers(0, link.order, shape, np.uint8)
    return sent, link.simulate(sent, rng=rng)


def test_leading_axes_are_a_batch():
    link = relay.example(2)
    _, received = send(link, (2, 3, 40))
    assert link.report is None
    found = link.detect(received, 40)
    whole = link.report
    assert (found.shape, found.dtype) == ((2, 3, 40), np.uint8)
    assert_array_equal(found[1, 2], link.detect(received[1, 2], 40))
    assert (whole.algorithm, whole.exact, whole.ok, whole.symbols) == ("folded", True, True, 240)
    assert whole.branches == 6 * link.report.branches > 0
    assert_array_equal(link.detect(np.asfortranarray(received), 40), found)
    assert_array_equal(link.detect(link.quantize(received), 40), found)
    assert link.detect(received).shape == received.shape


@pytest.mark.parametrize("shape", [(0,), (0, 5), (3, 0)])
def test_nothing_gives_nothing(shape):
    link = relay.example(5)
    assert link.detect(link.simulate(np.zeros(shape, int)), shape[-1]).shape == shape
    assert link.report.symbols == 0


def test_the_report_counts_the_whole_trellis():
    link = relay.example(5)
    link.detect(np.ones(10), algorithm="mlse")
    assert link.report == relay.Report("mlse", True, True, 10, 10240, 40960, 1024)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_detector_takes_a_long_block(algorithm):
    link = relay.example(14)
    sent, received = send(link, 1 << 18)
    assert_array_equal(link.detect(received, len(sent), algorithm=algorithm), sent)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_stream_ignores_its_chunks(algorithm):
    link = relay.example(6)
    sent, received = send(link, 700)
    received = received[:700]
    stream = relay.StreamDetector(link, algorithm=algorithm)
    whole = np.concatenate([stream.push(received), stream.flush()])
    assert np.count_nonzero(whole != sent) < 12
    stream.push(received[:77])
    stream.reset()
    pieces = []
    for chunk in np.split(received, [0, 1, 2, 50, 51, 333]):
        with pytest.raises(ValueError, match="NaN"):
            stream.push([1, np.nan])
        pieces.append(stream.push(chunk))
        assert stream.report.symbols == len(pieces[-1])
    pieces.append(stream.flush())
    assert 0 < len(pieces[-1]) <= stream.latency
    assert_array_equal(np.concatenate(pieces), whole)
    assert relay.StreamDetector(link, algorithm="folded", delay=500).latency >= 500


@pytest.mark.parametrize("scale", [1e-90, 1e-6, 1e6, 1e90])
def test_scale_changes_nothing(scale):
    link = relay.Channel(**COLOURED)
    _, received = send(link, 200)
    scaled = relay.Channel(
        *(np.multiply(PATHS[name], scale) for name in PATHS),
        period=2,
        noise_destination=0.1 * scale**2,
        noise_relay=0.05 * scale**2,
    )
    assert_array_equal(scaled.detect(received * scale), link.detect(received))


@pytest.mark.parametrize("h_rd", [[1], [0.8, 0.6j], [1, 1, 1]])
@pytest.mark.parametrize("noise_relay", [0, 0.01])
def test_a_variance_may_be_zero(h_rd, noise_relay):
    link = relay.Channel(
        [1], [1], h_rd, period=2, noise_destination=0, noise_relay=noise_relay, modulation="8psk"
    )
    sent, received = send(link, 40)
    errors = np.count_nonzero(link.detect(received, 40, max_states=1 << 12) != sent)
    assert errors == 0
    assert link.report.exact == (noise_relay == 0)
    assert np.isfinite(link.whitening(3)).all()


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_huge_samples_saturate(algorithm):
    link = relay.example(10)
    for huge in (50, 1e308, np.inf):
        samples = np.array([complex(huge, 0), complex(0, huge), -huge, complex(0, -huge)])
        assert link.quantize(samples).tolist() == [[32767, 0], [0, 32767], [-32767, 0], [0, -32767]]
        assert link.detect(samples, algorithm=algorithm).tolist() == [0, 1, 2, 3]


def test_auto_falls_back_where_nothing_exact_fits():
    link = relay.Channel(**{**COLOURED, "period": 32, "noise_destination": 0.02})
    sent, received = send(link, 500)
    assert np.count_nonzero(link.detect(received, 500) != sent) < 10
    assert link.report.approximate


def test_auto_forgets_earlier_calls():
    link = relay.example(4)
    _, received = send(link, 4000)
    roomy = relay.Detector(link)
    roomy.detect(received)
    detector = relay.Detector(link, max_workspace=roomy.workspace_bytes)
    first = detector.detect(received[:50]), detector.report, detector.workspace_bytes
    detector.detect(received)
    with pytest.raises(ValueError, match="past max_workspace"):
        detector.detect(np.zeros(1 << 17))
    assert_array_equal(detector.detect(received[:50]), first[0])
    assert (detector.report, detector.workspace_bytes) == first[1:]


def test_a_large_trellis_is_refused_with_what_would_fit():
    with pytest.raises(
        ValueError, match=r"mlse needs 2\^130 states.*65536.*fit: auto, folded, mva"
    ):
        relay.Detector(relay.example(6, period=64), algorithm="mlse")
    with pytest.raises(ValueError, match=r"\d+ bytes for 9000 symbols.*=1000000; .*folded"):
        relay.example(6).detect(np.zeros(9000), algorithm="mlse", max_workspace=10**6)
    with pytest.raises(ValueError, match="no detector fits"):
        relay.StreamDetector(relay.example(6), max_workspace=1)
    with pytest.raises(ValueError, match=r"mva\+ cannot serve.*fit: auto, folded, mlse"):
        relay.Detector(relay.example(6, period=2), algorithm="mva+")


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"h_sd": []}, ValueError, "h_sd is empty"),
        ({"h_rd": []}, ValueError, "h_rd is empty"),
        ({"h_sd": [0, 0]}, ValueError, "h_sd is all zero"),
        ({"h_sr": [1, np.nan]}, ValueError, "h_sr must be finite"),
        ({"h_sd": [np.inf]}, ValueError, "h_sd must be finite"),
        ({"h_sd": [1e-200]}, ValueError, "largest tap"),
        ({"h_sd": [[1], [2]]}, ValueError, "one axis"),
        ({"h_sd": ["1"]}, TypeError, "must be numbers"),
        ({"h_rd": [1] * 257}, ValueError, "at most 256 taps"),
        ({"h_rd": None}, ValueError, "both h_sr and h_rd"),
        ({"noise_relay": -1}, ValueError, "noise_relay must be 0 or more"),
        ({"noise_destination": np.nan}, ValueError, "noise_destination must be finite"),
        ({"noise_destination": 1j}, TypeError, "real number"),
        ({"gain": -1}, ValueError, "gain must be 0 or more"),
        ({"gain": 1e100, "h_rd": [1e100]}, ValueError, "overflow"),
        ({"period": 0}, ValueError, "at least 1"),
        ({"period": 4097}, ValueError, "from 1 to 4096"),
        ({"period": 2.0}, TypeError, "integer"),
        ({"modulation": "qam"}, ValueError, "bpsk, qpsk, 8psk"),
    ],
)
def test_a_bad_link_is_refused(change, error, message):
    with pytest.raises(error, match=message):
        relay.Channel(**{**COLOURED, **change})


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda link: link.detect([1, 1], 3), ValueError, "2 samples are too few for 3"),
        (lambda link: link.detect([1], -1), ValueError, "count must be from 0"),
        (lambda link: link.detect([complex(1, np.nan)]), ValueError, "NaN"),
        (lambda link: link.detect(np.ones(4, np.uint8)), TypeError, "not uint8"),
        (lambda link: link.detect([1], algorithm="fano"), ValueError, "choose from auto"),
        (
            lambda link: link.detect([1], algorithm="mva", work_limit=9),
            ValueError,
            "is for auto, lazy, not for mva",
        ),
        (lambda link: link.detect([1], max_states=0), ValueError, "max_states must be from 1"),
        (lambda link: link.simulate([4]), ValueError, "from 0 to 3, not 4"),
        (lambda link: link.simulate([1j]), TypeError, "integers"),
        (lambda link: link.taps(-1), ValueError, "0 or more"),
        (lambda link: link.to_c("two words"), ValueError, "C identifier"),
        (lambda link: link.to_c("adc", unit=30000), ValueError, "unit must be from"),
        (lambda link: relay.StreamDetector(link).push([[1j]]), ValueError, "one axis"),
        (lambda link: relay.Detector([1]), TypeError, "Channel"),
        (lambda link: setattr(link, "period", 8), AttributeError, "cannot change"),
        (lambda link: link.h_sd.fill(0), ValueError, "read-only"),
    ],
)
def test_a_bad_call_is_refused(call, error, message):
    with pytest.raises(error, match=message):
        call(relay.example(6))


def test_overlapping_calls_raise():
    link = relay.example(6)
    detector, stream = relay.Detector(link), relay.StreamDetector(link)
    with detector._exclusive, pytest.raises(RuntimeError, match="another call"):
        detector.detect([1])
    for call in (lambda: stream.push([1]), stream.flush, stream.reset):
        with stream._exclusive, pytest.raises(RuntimeError, match="another call"):
            call()


def test_a_used_channel_pickles():
    link = relay.Channel(**COLOURED)
    _, received = send(link, 50)
    found = link.detect(received)
    copy = pickle.loads(pickle.dumps(link))
    assert (repr(copy), copy.report) == (repr(link), None)
    assert_array_equal(copy.detect(received), found)


PROGRAM = """
#include "link.h"
#include <stdio.h>

int main(void) {
    static int16_t samples[512][2];
    static uint8_t indices[512];
    static uint64_t memory[1 << 17];
    const size_t count = fread(samples, sizeof *samples, 512, stdin);
    lfec_relay_config config = LFEC_RELAY_CONFIG(&link_channel, &lfec_relay_auto);
    config.max_symbols = 512;
    config.max_states = 256;
    lfec_relay_detector *detector;
    return lfec_relay_init(&detector, &config, memory, sizeof memory) ||
           lfec_relay_decode(detector, samples, count, count, indices, 512, NULL) ||
           fwrite(indices, 1, count, stdout) != count;
}
"""

# As exported for the example at 4 dB. It must never be edited to follow a change of the library.
STORED_HEADER = """
#include <lazyfec/relay.h>
#define link_UNIT 7510.185641156095
static const lfec_relay_row link_rows[] = {
    {0, 1, 1}, {0, 1, 1}, {0, 1, 1}, {0, 1, 1}, {2, 3, 1}, {2, 3, 1}, {2, 3, 1}, {2, 3, 1}};
static const lfec_relay_term link_terms[] = {
    {0, 1963, 0}, {0, 17126, 0}, {0, 1874, 0}, {4, 1071, 0}, {5, -1071, 1071}, {0, 16350, 0}};
static const lfec_relay_channel link_channel = LFEC_RELAY_CHANNEL_1(
    4, 4, 0, 16, 0, link_rows, link_terms, NULL);
"""


def detect_in_c(header, pairs, folder):
    (folder / "link.h").write_text(header)
    (folder / "main.c").write_text(PROGRAM)
    library = ["-I", ROOT / "csrc/include", ROOT / "build/host/liblazyfec.a"]
    strict = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"]
    subprocess.run(["cc", *strict, "main.c", *library, "-o", "main"], cwd=folder, check=True)
    run = subprocess.run([folder / "main"], input=pairs.tobytes(), capture_output=True, check=True)
    return np.frombuffer(run.stdout, np.uint8)


@pytest.mark.parametrize(("period", "unit"), [(1, None), (16, None), (16, 400)])
def test_an_exported_header_gives_the_same_symbols(period, unit, tmp_path):
    link = relay.Channel(**{**COLOURED, "h_sd": [1], "period": period})
    _, received = send(link, 300)
    header = link.to_c("link", unit=unit)
    assert f"#define link_UNIT {float(unit or link.unit)}\n" in header
    found = detect_in_c(header, link.quantize(received[:300], unit=unit), tmp_path)
    assert_array_equal(found, link.detect(received[:300], max_states=256))


def test_a_stored_header_goes_on_working(tmp_path):
    link = relay.example(4)
    received = send(link, 500)[1][:500]
    found = detect_in_c(STORED_HEADER, link.quantize(received, unit=7510.185641156095), tmp_path)
    assert_array_equal(found, link.detect(received))
