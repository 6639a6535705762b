"""Slices, batches and reused memory change no bit, on any kernel."""

import numpy as np
import pytest

import lazyfec
from support import channels, library, model
from support.codes import SPECS

KERNELS = lazyfec.kernels()


def test_kernels_are_distinct_and_end_with_scalar():
    assert KERNELS[-1] == "scalar"
    assert len(set(KERNELS)) == len(KERNELS)


@pytest.mark.parametrize(
    ("name", "bits"), [*((name, 3001) for name in SPECS), ("ccsds", 20_011), ("gsm", 100_003)]
)
def test_long_frames_equal_the_model_alone_and_in_a_batch(rng, name, bits):
    spec = SPECS[name]
    frames = channels.awkward_frames(rng, spec, bits)
    expected, _ = model.viterbi(spec, frames, bits)
    library.assert_every_kernel_gives(expected, spec, "viterbi", "zero", frames, bits=bits)
    for frame, data in zip(frames, expected, strict=True):
        library.assert_every_kernel_gives(data, spec, "viterbi", "zero", frame, bits=bits)


@pytest.mark.parametrize("name", ["ccsds", "wifi-3/4", "lte", "is95", "k7-recursive"])
@pytest.mark.parametrize(
    ("termination", "ends"),
    [("zero", {}), ("truncated", {"start_state": "unknown"}), ("truncated", {"end_state": 5})],
    ids=["zero", "open", "given-end"],
)
def test_sliced_frames_equal_the_scalar_kernel(rng, name, termination, ends):
    spec = SPECS[name]
    scalar = library.decoder(spec, "viterbi", termination, kernel="scalar")
    lengths = [127, 250, 256, 506, 513, 1018, 1024, 2048, 4099]
    for bits in [*lengths, 100_000] if ends == {} else lengths:
        for frame in channels.awkward_frames(rng, spec, bits, termination):
            expected = scalar.decode(frame, **ends)
            library.assert_every_kernel_gives(expected, spec, "viterbi", termination, frame, **ends)


@pytest.mark.parametrize("algorithm", library.SAME_ON_EVERY_KERNEL)
@pytest.mark.parametrize("name", ["gsm", "wifi-3/4", "lte", "is95"])
@pytest.mark.parametrize(
    ("termination", "bits"), [("zero", 37), ("zero", 1001), ("truncated", 203), ("tail-biting", 42)]
)
def test_a_batch_of_any_size_equals_its_frames(rng, algorithm, name, termination, bits):
    spec = SPECS[name]
    frames = channels.awkward_frames(rng, spec, bits, termination)
    scalar = library.decoder(spec, algorithm, termination, kernel="scalar")
    expected = np.array([scalar.decode(frame) for frame in frames])
    for size in range(1, 10):
        rows = rng.permutation(len(frames))[:size]
        library.assert_every_kernel_gives(
            expected[rows], spec, algorithm, termination, frames[rows]
        )


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("algorithm", library.ALGORITHMS)
def test_earlier_calls_and_dirty_output_leave_no_trace(rng, kernel, algorithm):
    spec = SPECS["ccsds"]
    used = library.decoder(spec, algorithm, kernel=kernel)
    for bits in (100, 5000, 13, 700, 100):
        frames = channels.awkward_frames(rng, spec, bits)
        out = np.full((len(frames), bits), 0xFF, np.uint8)
        used.decode(frames, out=out)
        library.assert_bits(out, library.decoder(spec, algorithm, kernel=kernel).decode(frames))


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("algorithm", library.ALGORITHMS)
def test_input_needs_no_alignment_and_is_not_changed(rng, kernel, algorithm):
    spec = SPECS["ccsds"]
    data, soft = channels.noisy(rng, spec, (600,), 7)
    decoder = library.decoder(spec, algorithm, kernel=kernel)
    for offset in (1, 2, 3, 7, 15, 31, 63):
        shifted = np.concatenate([np.zeros(offset, np.int8), soft])[offset:]
        library.assert_bits(decoder.decode(shifted), data)
        assert np.array_equal(shifted, soft)
