"""`astar` finds a path of the least cost, or says that its nodes ran out."""

import numpy as np
import pytest

import lazyfec
from support import channels, exhaustive, library, matrices, model
from support.codes import SPECS, random_spec


@pytest.mark.parametrize("termination", ["zero", "truncated"])
def test_random_matrices_match_exhaustive_search(rng, termination):
    for _ in range(80):
        k = int(rng.integers(1, 5))
        degrees = rng.integers(0, 4, k)
        degrees[rng.integers(k)] = rng.integers(1, 4)
        matrix = matrices.random_matrix(rng, k, k + int(rng.integers(1, 5)), degrees)
        bits = k * int(rng.integers(1, 10 // k + 1))
        symbols = matrices.encode(matrix, np.zeros(bits), termination).size
        soft = (rng.integers(-128, 128, (12, symbols)) >> rng.integers(0, 8, (12, 1))).astype("i1")
        code = lazyfec.Code.from_matrix(matrix)
        decoder = lazyfec.Decoder(code, algorithm="astar", termination=termination, details=True)
        found = matrices.cost(matrices.encode(matrix, decoder.decode(soft), termination), soft)
        best = matrices.best_cost(matrix, soft, bits, termination)
        assert found.tolist() == best.tolist() == decoder.report.metric.tolist(), matrix
        assert decoder.report.ok.all()


@pytest.mark.parametrize("termination", ["zero", "truncated"])
def test_a_matrix_with_any_ends_matches_viterbi(rng, termination):
    for _ in range(60):
        matrix = matrices.random_matrix(rng, 3, 4, rng.permutation([0, 1, 3]))
        code = lazyfec.Code.from_matrix(matrix)
        soft = rng.integers(-128, 128, (8, 4 * int(rng.integers(4, 30))), dtype=np.int8)
        start, end = ("unknown" if state > 15 else state for state in rng.integers(0, 24, 2))
        metrics = []
        for algorithm in ("astar", "viterbi"):
            decoder = lazyfec.Decoder(
                code, algorithm=algorithm, termination=termination, details=True
            )
            decoder.decode(soft, start_state=start, end_state=end)
            metrics.append(decoder.report.metric.tolist())
        assert metrics[0] == metrics[1], (matrix, start, end)


@pytest.mark.parametrize("termination", library.TERMINATIONS)
def test_tap_codes_match_exhaustive_search(rng, termination):
    drawn = [random_spec(rng, 3 + i % 4, 2 + i % 3, recursive=i % 5 == 0) for i in range(20)]
    for spec in [*SPECS.values(), *drawn]:
        if spec.feedback and termination == "tail-biting":
            continue
        bits = 8
        soft = channels.awkward_frames(rng, spec, bits, termination)
        decoder = library.decoder(spec, "astar", termination)
        found = model.encode(spec, decoder.decode(soft, bits=bits), termination)
        _, best = exhaustive.search(spec, soft, bits, termination)
        assert model.metric(soft, found).tolist() == best.tolist(), spec
        assert decoder.report.ok.all()


@pytest.mark.parametrize("termination", ["zero", "truncated"])
@pytest.mark.parametrize("start", [5, "unknown"])
@pytest.mark.parametrize("end", [6, "unknown"])
def test_numbered_and_unknown_ends_match_exhaustive_search(rng, termination, start, end):
    for name in ("gsm", "k4-recursive", "k5-recursive-punctured", "k4-no-newest-tap"):
        for bits in (1, 2, 7) if "unknown" in (start, end) else (4, 7):
            spec = SPECS[name]
            soft = channels.awkward_frames(rng, spec, bits, termination)
            decoder = library.decoder(spec, "astar", termination, details=True)
            decoder.decode(soft, bits=bits, start_state=start, end_state=end)
            _, best = exhaustive.search(spec, soft, bits, termination, start, end)
            assert decoder.report.metric.tolist() == best.tolist(), (name, bits)


@pytest.mark.parametrize(
    ("name", "termination", "bits", "ebn0"),
    [
        ("ccsds", "zero", 2048, 2),
        ("is95", "zero", 2048, 2),
        ("wifi-3/4", "truncated", 600, 2),
        ("lte", "tail-biting", 40, -30),
        ("k3-eight-outputs", "zero", 5000, -30),  # its costs wrap many times
    ],
)
def test_hard_frames_are_exact_with_no_option(rng, name, termination, bits, ebn0):
    _, soft = channels.noisy(rng, SPECS[name], (2, bits), ebn0, termination)
    metrics = []
    for algorithm in ("astar", "viterbi"):
        decoder = library.decoder(SPECS[name], algorithm, termination, details=True)
        decoder.decode(soft)
        assert decoder.report.ok.all()
        metrics.append(decoder.report.metric.tolist())
    assert metrics[0] == metrics[1]


def test_a_clean_frame_takes_one_expansion_a_step(rng):
    spec = random_spec(rng, 15, 3)
    spec = model.Spec(tuple("1" + taps[1:] for taps in spec.taps))
    data, soft = channels.noisy(rng, spec, (300,), 40)
    decoder = library.decoder(spec, "astar", details=True)
    library.assert_bits(decoder.decode(soft), data)
    report = decoder.report
    assert report.expansions == 314
    assert report.additions == report.states_reached == 2 * 300 + 14
    assert report.comparisons >= 300


def test_each_frame_of_a_batch_gives_up_alone_and_keeps_its_good_start(rng):
    spec = SPECS["ccsds"]
    data, soft = channels.noisy(rng, spec, (11, 100), 40)
    spoilt = np.array([0, 1, 0, 0, 0, 1, 1, 0, 0, 0, 1], bool)
    soft[spoilt, 120:] = rng.integers(-128, 128, soft[spoilt, 120:].shape)
    decoder = library.decoder(spec, "astar", max_nodes=400)
    decoded = decoder.decode(soft)
    assert decoder.report.ok.tolist() == (~spoilt).tolist()
    library.assert_bits(decoded[~spoilt], data[~spoilt])
    library.assert_bits(decoded[:, :40], data[:, :40])

    # A longer frame makes the decoder grow, which must change nothing.
    decoder.decode(np.zeros(8000, np.int8))
    library.assert_bits(decoder.decode(soft), decoded)
    assert decoder.report.ok.tolist() == (~spoilt).tolist()
