"""The report says what ran, and its counts equal re-encoding and comparing."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import lazyfec
from support import channels, library, model
from support.codes import SPECS

every_algorithm = pytest.mark.parametrize("algorithm", library.ALGORITHMS)


def counts(report):
    return np.array([report.compared, report.corrected, report.metric], np.int64)


def expected_counts(soft, coded):
    corrected = model.contradicted(soft, coded).sum(axis=-1)
    return np.array([(soft != 0).sum(axis=-1), corrected, model.metric(soft, coded)])


@every_algorithm
@pytest.mark.parametrize(
    ("name", "termination"),
    [
        ("ccsds", "zero"),
        ("gsm", "truncated"),
        ("wifi-3/4", "zero"),
        ("lte", "tail-biting"),
        ("k5-recursive-punctured", "zero"),
    ],
)
@pytest.mark.parametrize("bits", [41, 1500])
def test_details_equal_re_encoding(rng, algorithm, name, termination, bits):
    spec = SPECS[name]
    frames = channels.awkward_frames(rng, spec, bits, termination)
    decoder = library.decoder(spec, algorithm, termination, details=True)
    decoded = decoder.decode(frames, bits=bits)
    coded = model.encode(spec, decoded, termination)
    assert_array_equal(counts(decoder.report), expected_counts(frames, coded))
    plain = library.decoder(spec, algorithm, termination)
    library.assert_bits(plain.decode(frames, bits=bits), decoded)


@pytest.mark.parametrize("name", ["ccsds", "k4-recursive"])
def test_the_metric_follows_the_path_between_unknown_ends(rng, name):
    spec = SPECS[name]
    frames = channels.awkward_frames(rng, spec, 100)
    decoder = library.decoder(spec, "viterbi", details=True)
    decoder.decode(frames, start_state="unknown", end_state="unknown")
    _, least = model.viterbi(spec, frames, 100, "zero", "unknown", "unknown")
    assert_array_equal(decoder.report.metric, least)


@every_algorithm
def test_erasures_are_neither_compared_nor_corrected(rng, algorithm):
    spec = SPECS["ccsds"]
    soft = channels.antipodal(model.encode(spec, channels.random_bits(rng, 194)), 20)
    soft[[30, 130, 230]] *= -1
    soft[[70, 71, 170, 270, 399]] = 0
    decoder = library.decoder(spec, algorithm, details=True)
    decoder.decode(soft)
    assert counts(decoder.report).tolist() == [395, 3, 60]


@every_algorithm
def test_per_frame_fields_have_the_shape_of_the_batch(rng, algorithm):
    spec = SPECS["gsm"]
    data, soft = channels.noisy(rng, spec, (2, 3, 50), 8)
    decoder = library.decoder(spec, algorithm, details=True)
    library.assert_bits(decoder.decode(soft), data)
    assert_array_equal(decoder.report.ok, np.ones((2, 3), bool), strict=True)
    assert_array_equal(counts(decoder.report), expected_counts(soft, model.encode(spec, data)))


@pytest.mark.parametrize("kernel", lazyfec.kernels())
def test_the_report_names_the_kernel(rng, kernel):
    spec = SPECS["ccsds"]
    _, soft = channels.noisy(rng, spec, (2048,), 4)
    decoder = library.decoder(spec, "viterbi", kernel=kernel)
    stream = library.stream(spec, "viterbi", kernel=kernel)
    decoder.decode(soft)
    stream.push(soft)
    assert decoder.report.kernel == stream.report.kernel == kernel


def test_viterbi_counts_all_states_of_the_last_call_only(rng):
    spec = SPECS["ccsds"]
    decoder = library.decoder(spec, "viterbi")
    for frames in (5, 1):
        decoder.decode(channels.noisy(rng, spec, (frames, 50), 4)[1])
        assert decoder.report.expansions == frames * 56 * spec.states


@every_algorithm
@pytest.mark.parametrize("name", ["ccsds", "wifi-3/4"])
def test_a_streams_reports_add_up_to_the_whole(rng, algorithm, name):
    spec = SPECS[name]
    data, soft = channels.noisy(rng, spec, (9000,), 7)
    stream = library.stream(spec, algorithm, start_state=0, details=True)
    pieces, total = [], 0
    for chunk in np.array_split(soft, 13):
        pieces.append(stream.push(chunk))
        total += counts(stream.report)
    pieces.append(stream.flush(termination="zero"))
    total += counts(stream.report)
    library.assert_bits(np.concatenate(pieces), data)
    assert_array_equal(total, expected_counts(soft, model.encode(spec, data)))
