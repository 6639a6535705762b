"""The M-algorithms: against exhaustive search, a slow model, and the paper's figures."""

import numpy as np
import pytest

from lazyfec import Code, Decoder, StreamDecoder
from support import matrices, pruning
from support.channels import antipodal, random_bits, to_int8

ALGORITHMS = ["ma", "mma", "pma", "fma"]
HUGE = 2**32 - 1
C744, C324 = "muniz-7-4-4", "muniz-3-2-4"
SHAPES = [(1, 2, [3]), (2, 3, [1, 2]), (2, 4, [0, 3]), (3, 5, [1, 0, 2]), (2, 11, [2, 2])]
LONG = Code.from_poly2trellis(15, [56721, 61713])
TAP_CODES = {
    "K=7": Code.named("ccsds"),
    "punctured": Code.named("wifi-3/4"),
    "recursive": Code.from_poly2trellis(5, [23, 35], feedback=23),
    "K=11": Code.from_poly2trellis(11, [2335, 3661]),
}


def received(rng, code, coded, ebn0):
    deviation = (2 * float(code.rate) * 10 ** (ebn0 / 10)) ** -0.5
    return to_int8(antipodal(coded) + 32 * deviation * rng.standard_normal(coded.shape, np.float32))


def stream_bits(decoder, soft, **ending):
    return np.concatenate([decoder.push(soft), decoder.flush(**ending)])


@pytest.mark.parametrize("termination", ["zero", "truncated"])
@pytest.mark.parametrize(("k", "n", "degrees"), SHAPES)
def test_a_large_m_equals_exhaustive_search(rng, k, n, degrees, termination):
    for _ in range(12):
        matrix = matrices.random_matrix(rng, k, n, degrees)
        code, bits = Code.from_matrix(matrix), k * int(rng.integers(1, 10 // k + 1))
        soft = to_int8(
            rng.integers(-128, 128, (8, code.frame_symbols(bits, termination=termination)))
        )
        best = matrices.best_cost(matrix, soft, bits, termination)
        for algorithm in ALGORITHMS:
            data = Decoder(code, algorithm=algorithm, m=HUGE, termination=termination).decode(soft)
            costs = matrices.cost(matrices.encode(matrix, data, termination), soft)
            assert (costs == best).all(), (matrix, algorithm)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_large_m_costs_what_viterbi_does_between_any_states(rng, algorithm):
    codes = [Code.from_matrix(matrices.random_matrix(rng, *shape)) for shape in SHAPES * 4]
    for code in [*TAP_CODES.values(), *codes]:
        for termination in ("zero", "truncated"):
            symbols = code.frame_symbols(24 * code.inputs, termination=termination)
            options = {"termination": termination, "details": True}
            exact = Decoder(code, algorithm="viterbi", **options)
            pruned = Decoder(code, algorithm=algorithm, m=HUGE, **options)
            start, end = rng.integers(0, code.states, 2).tolist()
            for ends in [(start, end), ("unknown", end), (start, "unknown"), ("unknown", None)]:
                soft = to_int8(rng.integers(-128, 128, (2, symbols)))
                for decoder in (exact, pruned):
                    decoder.decode(soft, start_state=ends[0], end_state=ends[1])
                assert (pruned.report.metric == exact.report.metric).all(), (code, ends)
                assert pruned.report.ok.all()


@pytest.mark.parametrize("termination", ["zero", "truncated"])
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_small_m_follows_the_model_ties_included(rng, algorithm, termination):
    candidates = [matrices.random_matrix(rng, *shape) for shape in [*SHAPES, (1, 2, [9])] * 3]
    for matrix in [Code.named(C744).matrix, Code.named(C324).matrix, *candidates]:
        if algorithm != "ma" and not pruning.is_minimal_span(matrix):
            continue
        code, steps = Code.from_matrix(matrix), 12
        symbols = code.frame_symbols(steps * code.inputs, termination=termination)
        for level in (1, 127):
            m = int(rng.integers(1, min(code.states, 24) + 1))
            soft = to_int8(rng.integers(-level, level + 1, symbols))
            decoder = Decoder(code, algorithm=algorithm, m=m, termination=termination, details=True)
            data, report = tuple(decoder.decode(soft)), decoder.report
            if algorithm == "ma":
                wanted = pruning.conventional(matrix, soft, steps, m)
                assert (data, report.states_reached, report.additions) == wanted, (matrix, m)
            else:
                wanted = pruning.minimal(matrix, soft, steps, m, algorithm)
                assert (data, report.section_states, report.additions) == wanted, (matrix, m)
                assert report.states_reached == sum(report.section_states)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_pruning_never_loses_a_known_end(rng, algorithm):
    for shape in SHAPES * 4:
        code = Code.from_matrix(matrices.random_matrix(rng, *shape))
        for termination in ("zero", "truncated"):
            decoder = Decoder(code, algorithm=algorithm, m=1, termination=termination)
            soft = to_int8(rng.integers(-128, 128, (4, 20 * code.outputs)))
            decoder.decode(soft, end_state=int(rng.integers(code.states)))
            assert decoder.report.ok.all()


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_selection_is_linear_even_if_every_metric_ties(algorithm):
    per_state = []
    for m in (64, 4096):
        decoder = Decoder(LONG, algorithm=algorithm, m=m, details=True)
        decoder.decode(np.zeros(200, np.int8))
        per_state.append(decoder.report.comparisons / decoder.report.states_reached)
    assert 0 < min(per_state) <= max(per_state) < 4


@pytest.mark.parametrize(
    ("name", "algorithm", "m", "ebn0", "measured"),
    [
        (C744, "mma", 7, 6, [11.95, 23.90, 15.17, 15.89, 15.89, 16, 16]),
        (C744, "pma", 10, 6, [14.43, 19.79, 13.90, 15.18, 9.97, 15.21, 10]),
        (C744, "fma", 11, 6, [14.94, 21.76, 9.79, 15.01, 10.95, 15.58, 11]),
        (C324, "mma", 6, 6.5, [10.46, 15.67, 15.67]),
        (C324, "pma", 8, 6.5, [11.54, 13.73, 7.97]),
        (C324, "fma", 8, 6.5, [11.54, 13.73, 7.97]),
    ],
)
def test_states_reached_at_the_papers_operating_points(rng, name, algorithm, m, ebn0, measured):
    code, frames = Code.named(name), 300
    coded = code.encode(random_bits(rng, frames, 300), termination="truncated")
    decoder = Decoder(code, algorithm=algorithm, m=m, termination="truncated", details=True)
    decoder.decode(received(rng, code, coded, ebn0))
    modules = frames * 300 / code.inputs
    assert np.array(decoder.report.section_states) / modules == pytest.approx(measured, abs=0.1)


@pytest.mark.parametrize(
    ("name", "rates"),
    [
        (C744, {("mma", 7): 4.0e-4, ("pma", 10): 5.8e-4, ("fma", 11): 5.4e-4}),
        (C324, {("mma", 6): 1.2e-3, ("pma", 8): 2.1e-3, ("fma", 8): 2.1e-3}),
    ],
)
def test_error_rates_of_terminated_blocks_at_4_db(rng, name, rates):
    code, data = Code.named(name), random_bits(rng, 6000, 300)
    soft = received(rng, code, code.encode(data), 4)
    for (algorithm, m), rate in rates.items():
        errors = (Decoder(code, algorithm=algorithm, m=m).decode(soft) != data).mean(axis=1)
        # The reference has a standard error of 5%.
        spread = np.hypot(errors.std() / np.sqrt(len(errors)), 0.05 * rate)
        assert abs(errors.mean() - rate) < 3 * spread, algorithm


def test_64_of_16384_states_lose_under_0_2_db_on_a_systematic_code(rng):
    code, data = Code.from_poly2trellis(15, [40000, 67115]), random_bits(rng, 3000, 256)
    coded, errors = code.encode(data), []
    # Below the operating point, where a short run has errors enough to compare.
    for options, ebn0 in [({"algorithm": "viterbi"}, 2.5), ({"algorithm": "ma", "m": 64}, 2.7)]:
        soft = received(np.random.default_rng(1), code, coded, ebn0)
        errors.append((Decoder(code, **options).decode(soft) != data).sum())
    assert 100 < errors[1] < errors[0]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_workspace_grows_with_m_and_not_with_the_states(algorithm):
    def size(code, m):
        return Decoder(code, algorithm=algorithm, m=m).workspace_bytes

    short = TAP_CODES["K=11"]
    assert size(LONG, 32) == pytest.approx(size(short, 32), abs=64)
    assert size(LONG, 32) < size(LONG, 64) < 2 * size(LONG, 32)
    assert size(short, HUGE) == size(short, 2 * short.states)
    assert StreamDecoder(LONG, algorithm=algorithm, m=16).workspace_bytes < 2**14


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_streams_in_any_chunks_and_with_a_tail(rng, algorithm):
    codes = [Code.from_matrix(matrices.random_matrix(rng, *shape)) for shape in SHAPES * 3]
    for code in [*TAP_CODES.values(), Code.named(C744), *codes]:
        data = random_bits(rng, 900 * code.inputs)
        decoder = StreamDecoder(code, algorithm=algorithm, m=32, start_state=0)
        clean = antipodal(code.encode(data))
        assert np.array_equal(stream_bits(decoder, clean, termination="zero"), data), code
        noise = to_int8(rng.integers(-128, 128, clean.size))
        decoder = StreamDecoder(code, algorithm=algorithm, m=5)
        pieces = [decoder.push(piece) for piece in np.array_split(noise, 23)]
        assert np.array_equal(
            np.concatenate([*pieces, decoder.flush()]), stream_bits(decoder, noise)
        )


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("code", [LONG, *TAP_CODES.values()], ids=["K=15", *TAP_CODES])
def test_a_stream_joined_part_way_locks_on(rng, code, algorithm):
    data = random_bits(rng, 1800)
    soft = received(rng, code, code.encode(data), 7)[int(300 / code.rate) :]
    bits = stream_bits(StreamDecoder(code, algorithm=algorithm, m=32), soft, termination="zero")
    assert np.array_equal(bits[32:], data[332:])


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_stream_regains_its_path_after_each_splice(rng, algorithm):
    data = random_bits(rng, 3, 2000)
    soft = received(rng, LONG, LONG.encode(data, termination="truncated"), 7).ravel()
    bits = stream_bits(StreamDecoder(LONG, algorithm=algorithm, m=16, start_state=0), soft)
    assert np.array_equal(bits.reshape(3, -1)[:, 500:-32], data[:, 500:-32])


def test_a_locked_stream_works_in_proportion_to_m(rng):
    data, m = random_bits(rng, 200_000), 32
    first, rest = np.split(received(rng, LONG, LONG.encode(data), 6), [40_000])
    decoder = StreamDecoder(LONG, algorithm="ma", m=m)
    decoder.push(first)
    decoder.push(rest)
    assert decoder.report.expansions < 1.5 * m * rest.size / 2
