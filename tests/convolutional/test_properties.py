"""Properties that hold for any code and any input."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import lazyfec
from support import channels, library, model
from support.codes import SPECS, STANDARD, random_spec

generators = st.integers(0, 2**32 - 1).map(np.random.default_rng)
algorithms = st.sampled_from(library.ALGORITHMS)
kernels = st.sampled_from(lazyfec.kernels())
patterns = st.text("01", max_size=12).map("1".__add__)
codes = st.builds(random_spec, generators, st.integers(3, 9), st.integers(2, 8), st.booleans())


@st.composite
def frames(draw):
    """A code, a termination, a length, and any symbols at all."""
    spec = replace(draw(codes), puncture=draw(st.none() | patterns))
    termination = draw(st.sampled_from(["zero", "truncated"]))
    bits = draw(st.integers(1, 120))
    symbols = int(spec.sent(bits + spec.tail(termination)).sum())
    soft = draw(
        arrays(np.int8, symbols)
        | generators.map(lambda rng: rng.integers(-128, 128, symbols, dtype=np.int8))
    )
    return spec, termination, bits, soft


@given(frames(), kernels)
def test_viterbi_equals_the_model(frame, kernel):
    spec, termination, bits, soft = frame
    decoded = library.decoder(spec, "viterbi", termination, kernel=kernel).decode(soft, bits=bits)
    library.assert_bits(decoded, model.viterbi(spec, soft, bits, termination)[0])


@given(frames(), algorithms, kernels)
def test_any_input_decodes_to_the_path_that_is_reported(frame, algorithm, kernel):
    spec, termination, bits, soft = frame
    decoder = library.decoder(spec, algorithm, termination, kernel=kernel, details=True)
    decoded = decoder.decode(soft, bits=bits)
    assert decoder.report.ok
    assert decoder.report.metric == model.metric(soft, model.encode(spec, decoded, termination))


@given(frames(), generators)
def test_flipping_signs_by_a_codeword_keeps_the_best_metric(frame, rng):
    spec, termination, bits, soft = frame
    soft = np.maximum(soft, -127)
    codeword = model.encode(replace(spec, invert=()), channels.random_bits(rng, bits), termination)
    decoder = library.decoder(spec, "viterbi", termination, details=True)
    decoder.decode(np.array([soft, soft * channels.antipodal(codeword, 1)]), bits=bits)
    assert decoder.report.metric[0] == decoder.report.metric[1]


@pytest.mark.filterwarnings("ignore:the input holds only 0s and 1s")
@given(frames(), st.integers(2, 127))
def test_hard_input_gives_the_same_bits_at_any_amplitude(frame, amplitude):
    spec, termination, bits, soft = frame
    decoder = library.decoder(spec, "viterbi", termination)
    expected = decoder.decode(np.sign(soft), bits=bits)
    library.assert_bits(decoder.decode(np.sign(soft) * amplitude, bits=bits), expected)


@given(frames())
def test_puncturing_is_erasure(frame):
    spec, termination, bits, soft = frame
    sent = spec.sent(bits + spec.tail(termination))
    full = np.zeros(len(sent), np.int8)
    full[sent] = soft
    decoder = library.decoder(replace(spec, puncture=None), "viterbi", termination)
    punctured = decoder.decode(soft, bits=bits, puncture=spec.puncture)
    library.assert_bits(punctured, decoder.decode(full))


@given(codes, algorithms, kernels, st.integers(1, 300), generators)
def test_symbols_of_the_right_sign_decode_whatever_their_size(spec, algorithm, kernel, bits, rng):
    data = channels.random_bits(rng, bits)
    signs = channels.antipodal(model.encode(spec, data), 1)
    soft = signs * rng.integers(1, 128, len(signs), dtype=np.int8)
    library.assert_bits(library.decoder(spec, algorithm, kernel=kernel).decode(soft), data)


@given(algorithms, st.integers(-60, 60), st.sampled_from([np.float32, np.float64]), generators)
def test_floats_at_any_scale_give_the_bits_of_their_quantized_form(algorithm, power, dtype, rng):
    spec = SPECS["ccsds"]
    data = channels.random_bits(rng, 2000)
    floats = channels.received(rng, spec, model.encode(spec, data), 2).astype(dtype)
    decoder = library.decoder(spec, algorithm)
    expected = decoder.decode(lazyfec.quantize(floats))
    assert np.mean(expected != data) < 0.1
    library.assert_bits(decoder.decode(floats * 2.0**power), expected)


@given(
    st.sampled_from(list(STANDARD.values())),
    algorithms,
    st.none() | st.integers(10, 200),
    st.lists(st.integers(0, 3000), max_size=20).map(sorted),
    st.integers(-3, 8),
    generators,
)
def test_a_stream_may_be_cut_anywhere(spec, algorithm, delay, cuts, ebn0, rng):
    _, soft = channels.noisy(rng, spec, (1500,), ebn0, "truncated")
    stream = library.stream(spec, algorithm, delay=delay)
    library.assert_bits(library.drain(stream, soft, cuts), library.drain(stream, soft))
