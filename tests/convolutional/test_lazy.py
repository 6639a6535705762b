"""The work of `lazy` follows the noise, and its bits depend on nothing but the input."""

import numpy as np
import pytest

from support import channels, library, model
from support.codes import SPECS, random_spec

MOST_EXPANSIONS_AT_6_DB = 1.15


@pytest.mark.parametrize("name", ["ccsds", "is95"])
@pytest.mark.parametrize("shape", [(1000, 256), (128, 2048), (1, 1_000_000)], ids=str)
def test_frames_at_6_db_take_about_one_expansion_a_bit(rng, name, shape):
    data, soft = channels.noisy(rng, SPECS[name], shape, 6)
    decoder = library.decoder(SPECS[name], "lazy")
    assert np.count_nonzero(decoder.decode(soft) != data) <= 10
    assert 1 <= decoder.report.expansions / data.size <= MOST_EXPANSIONS_AT_6_DB


@pytest.mark.parametrize("name", ["ccsds", "is95"])
def test_streams_at_6_db_take_about_one_expansion_a_bit(rng, name):
    _, soft = channels.noisy(rng, SPECS[name], (1_000_000,), 6, "truncated")
    stream = library.stream(SPECS[name], "lazy")
    for index, chunk in enumerate(np.split(soft, 5)):
        decoded = stream.push(chunk)
        assert 0.99 <= stream.report.expansions / len(decoded) <= MOST_EXPANSIONS_AT_6_DB, index


def test_work_falls_with_the_noise(rng):
    spec = SPECS["ccsds"]
    decoder = library.decoder(spec, "lazy")
    work = []
    for ebn0 in (2, 4, 6, 40):
        decoder.decode(channels.noisy(rng, spec, (32, 2048), ebn0)[1])
        work.append(decoder.report.expansions / (32 * 2054))
    assert work[0] > work[1] > work[2] > work[3]
    assert work[3] == pytest.approx(1, abs=0.005)


@pytest.mark.parametrize(
    ("name", "termination"),
    [
        (name, termination)
        for name, spec in SPECS.items()
        for termination in library.TERMINATIONS
        if not (spec.feedback and termination == "tail-biting")
    ],
)
def test_every_kernel_gives_the_same_bits(rng, name, termination):
    spec = SPECS[name]
    scalar = library.decoder(spec, "lazy", termination, kernel="scalar")
    for bits in (9, 70, 300 if termination == "tail-biting" else 3000):
        frames = channels.awkward_frames(rng, spec, bits, termination)
        expected = scalar.decode(frames, bits=bits)
        library.assert_every_kernel_gives(expected, spec, "lazy", termination, frames, bits=bits)


@pytest.mark.parametrize("algorithm", ["lazy", "auto"])
@pytest.mark.parametrize("name", ["gsm", "ccsds", "is95"])
def test_pure_noise_gets_a_nearly_best_path_for_bounded_work(rng, algorithm, name):
    spec, bits = SPECS[name], 20_000
    noise = rng.integers(-128, 128, (bits + spec.memory) * spec.outputs, dtype=np.int8)
    decoder = library.decoder(spec, algorithm)
    found = model.metric(noise, model.encode(spec, decoder.decode(noise)))
    least = model.metric(noise, model.encode(spec, library.decoder(spec, "viterbi").decode(noise)))
    assert np.all(decoder.report.ok)
    assert least <= found <= 1.05 * least
    assert decoder.report.expansions <= 2 * spec.states * bits


@pytest.mark.parametrize("name", ["ccsds", "is95"])
@pytest.mark.parametrize("gap", ["noise", "silence"])
def test_the_search_resumes_after_a_gap(rng, name, gap):
    spec = SPECS[name]
    data, soft = channels.noisy(rng, spec, (200_000,), 8)
    soft[20_000:24_000] = rng.integers(-128, 128, 4000) if gap == "noise" else 0
    outside = np.r_[:9_900, 12_100 : len(data)]
    decoder = library.decoder(spec, "lazy")
    library.assert_bits(decoder.decode(soft)[outside], data[outside])
    # Staying with Viterbi to the end would cost nearly every state of every step.
    assert decoder.report.expansions < 0.2 * spec.states * len(data)
    library.assert_bits(library.drain(library.stream(spec, "lazy"), soft)[outside], data[outside])


@pytest.mark.parametrize("algorithm", ["lazy", "auto"])
@pytest.mark.parametrize("constraint_length", range(3, 16))
def test_every_size_of_code_round_trips_between_given_states(rng, algorithm, constraint_length):
    for outputs in range(2, 9):
        spec = random_spec(rng, constraint_length, outputs, recursive=outputs % 3 == 0)
        start, end = rng.integers(spec.states, size=2).tolist()
        data = channels.random_bits(rng, 120)
        soft = np.where(model.encode(spec, data, "zero", start, end), -128, 127).astype(np.int8)
        decoded = library.decoder(spec, algorithm).decode(soft, start_state=start, end_state=end)
        library.assert_bits(decoded, data, spec)
