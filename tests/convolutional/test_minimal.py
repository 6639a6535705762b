"""`minimal` against exhaustive search, and against `viterbi` where that would take too long."""

import subprocess
from pathlib import Path

import numpy as np
import pytest

from lazyfec import Code, Decoder, StreamDecoder
from support import matrices
from support.library import assert_bits, drain

ROOT = Path(__file__).resolve().parents[2]
AWKWARD = {
    "minimal-span": [[5, 1, 2], [2, 7, 3]],
    "needless memory": [[3, 2, 3], [26, 17, 25]],
    "a shifted row is added": [[3, 2, 3], [4, 5, 7]],
    "delay": [[2, 4, 6], [1, 3, 1]],
    "hidden delay": [[3, 1, 1], [1, 3, 1]],
    "a row of degree 0": [[1, 1, 1], [0, 5, 7]],
    "an uncoded bit": [[1, 0, 0], [0, 5, 7]],
    "a zero column": [[0, 5, 0, 7, 0]],
    "k = n": [[1, 2], [0, 1]],
    "a block code": [[1, 0, 1, 1], [0, 1, 1, 0]],
}


def random_matrices(rng, count):
    for _ in range(count):
        k = int(rng.integers(1, 5))
        degrees = rng.integers(0, 1 + 8 // k, k)
        degrees[rng.integers(k)] += 1
        yield matrices.random_matrix(rng, k, int(rng.integers(k + 1, 10)), degrees)


def noise(rng, frames, symbols):
    """Faint symbols, which tie, then any, then those at full scale."""
    shape = (frames, symbols)
    kinds = [rng.integers(-1, 2, shape), rng.integers(-128, 128, shape)]
    return np.concatenate([*kinds, rng.choice([-128, 127], shape)]).astype(np.int8)


def assert_exhaustive(matrix, rng):
    code = Code.from_matrix(matrix)
    for termination in ["zero", "truncated"]:
        decoder = Decoder(code, algorithm="minimal", termination=termination)
        for bits in range(code.inputs, 11, code.inputs):
            soft = noise(rng, 4, code.frame_symbols(bits, termination=termination))
            coded = matrices.encode(matrix, decoder.decode(soft), termination)
            best = matrices.best_cost(matrix, soft, bits, termination)
            assert_bits(matrices.cost(coded, soft), best, (matrix, termination, bits))


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_matrices_match_exhaustive_search(name, rng):
    assert_exhaustive(AWKWARD[name], rng)


def test_random_matrices_match_exhaustive_search(rng):
    for matrix in random_matrices(rng, 120):
        assert_exhaustive(matrix, rng)


def least_metric(code, algorithm, termination, soft, **frame):
    decoder = Decoder(code, algorithm=algorithm, termination=termination, details=True)
    decoder.decode(soft, **frame)
    return decoder.report.metric


def assert_as_good_as_viterbi(code, rng, steps):
    bits = steps * code.inputs
    for termination in ["zero", "truncated"]:
        soft = noise(rng, 2, code.frame_symbols(bits, termination=termination))
        for start in ["unknown", int(rng.integers(code.states))]:
            for end in [None, "unknown", int(rng.integers(code.states))]:
                frame = {"bits": bits, "start_state": start, "end_state": end}
                got, best = (
                    least_metric(code, algorithm, termination, soft, **frame)
                    for algorithm in ["minimal", "viterbi"]
                )
                assert_bits(got, best, (code, termination, frame))


def test_any_ends_and_inversion(rng):
    for matrix in [*AWKWARD.values(), *random_matrices(rng, 40)]:
        invert = [bool(rng.integers(2)) for _ in matrix[0]]
        code = Code.from_matrix(matrix, invert=invert)
        assert_as_good_as_viterbi(code, rng, int(rng.integers(9, 40)))


@pytest.mark.parametrize(
    "code",
    [
        Code.named("ccsds"),
        Code.named("m17-lsf"),
        Code.from_taps(["1011", "1101"], feedback="1011"),
        Code.from_taps(["110", "100"]),
        Code.from_matrix(AWKWARD["needless memory"], puncture="1110111"),
    ],
    ids=repr,
)
def test_taps_and_puncturing(code, rng):
    assert_as_good_as_viterbi(code, rng, 50)


@pytest.mark.parametrize(("k", "n"), [(8, 16), (8, 9), (5, 6), (2, 16), (1, 16)])
def test_the_largest_codes(k, n, rng):
    code = Code.from_matrix(matrices.random_matrix(rng, k, n, [16 // k - 1] * k))
    assert_as_good_as_viterbi(code, rng, 16 // k)


def test_streams_do_not_depend_on_chunks_and_end_exactly(rng):
    for matrix in [*AWKWARD.values(), *random_matrices(rng, 20)]:
        code = Code.from_matrix(matrix)
        stream = StreamDecoder(code, algorithm="minimal", start_state=0)
        for steps in [2, stream.latency - 1, stream.latency, 2 * stream.latency + 5]:
            data = rng.integers(0, 2, steps * code.inputs, dtype=np.uint8)
            clean = 100 - 200 * matrices.encode(matrix, data).astype(np.int16)
            assert_bits(drain(stream, clean.astype(np.int8), termination="zero"), data, matrix)
        soft = noise(rng, 1, clean.size)[1]
        cuts = np.sort(rng.integers(0, soft.size, 9))
        assert_bits(drain(stream, soft, cuts), drain(stream, soft), matrix)


@pytest.mark.parametrize("name", ["needless memory", "a shifted row is added", "minimal-span"])
def test_a_noisy_stream_gives_the_frames_bits(name, rng):
    code = Code.from_matrix(AWKWARD[name])
    data = rng.integers(0, 2, 4000, dtype=np.uint8)
    sent = 1 - 2.0 * matrices.encode(AWKWARD[name], data)
    soft = np.rint(25 * (sent + rng.normal(0, 0.7, sent.size))).astype(np.int8)
    whole = Decoder(code, algorithm="minimal").decode(soft)
    stream = StreamDecoder(code, algorithm="minimal", start_state=0)
    assert (whole != data).any()
    assert_bits(drain(stream, soft, termination="zero"), whole)


@pytest.mark.parametrize(
    ("name", "edges", "comparisons"), [("muniz-7-4-4", 192, 64), ("muniz-3-2-4", 80, 32)]
)
def test_operations_are_the_papers(name, edges, comparisons, rng):
    code = Code.named(name)
    decoder = Decoder(code, algorithm="minimal", termination="truncated", details=True)
    decoder.decode(noise(rng, 1, 50 * code.outputs)[1])
    report = decoder.report
    assert (report.additions, report.comparisons) == (50 * edges, 50 * comparisons)
    assert report.states_reached == 50 * (edges - comparisons)


@pytest.mark.parametrize(
    ("matrix", "faster"),
    [(Code.named("muniz-7-4-4").matrix, "minimal"), (AWKWARD["an uncoded bit"], "viterbi")],
)
def test_auto_takes_the_faster_trellis(matrix, faster, rng):
    code = Code.from_matrix(matrix)
    soft = noise(rng, 1, code.frame_symbols(40))[1]
    additions = {}
    for algorithm in ["auto", "minimal", "viterbi"]:
        decoder = Decoder(code, algorithm=algorithm, kernel="scalar", details=True)
        decoder.decode(soft)
        additions[algorithm] = decoder.report.additions
    assert additions["auto"] == additions[faster]
    assert additions["minimal"] != additions["viterbi"]


TAPS_ONLY = """
#include <lazyfec/lazyfec.h>
int main(void) {
    lfec_config config = LFEC_CONFIG(&lfec_code_muniz_7_4_4, &lfec_auto);
    lfec_decoder *decoder;
    config.max_bits = 8;
    if (lfec_decoder_init(&decoder, &config, NULL, 0) != LFEC_ERROR_NEEDS_TAPS) return 1;
    config.code = &lfec_code_ccsds;
    return lfec_decoder_size(&config) == 0;
}
"""


def test_auto_can_be_built_without_the_decoders_of_matrices(tmp_path):
    source, program = tmp_path / "main.c", tmp_path / "main"
    source.write_text(TAPS_ONLY)
    options = ["-DLFEC_AUTO_TAPS_ONLY", f"-I{ROOT}/csrc", f"-I{ROOT}/csrc/include", "-o", program]
    auto = ROOT / "csrc/convolutional/auto/auto.c"
    inputs = [source, auto, ROOT / "build/host/liblazyfec.a"]
    subprocess.run(["cc", "-Wl,--gc-sections", *options, *inputs], check=True)
    subprocess.run([program], check=True)
    symbols = subprocess.check_output(["nm", program], text=True).split()
    assert {"lfec_auto", "lfec_minimal", "lfec_conventional"} & set(symbols) == {"lfec_auto"}
