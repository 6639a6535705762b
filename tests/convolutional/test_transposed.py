"""The transposed kernel, which runs only where a batch or a long input can fill its lanes."""

from dataclasses import replace

import numpy as np
import pytest

import lazyfec
from support import channels, library, model
from support.codes import SPECS, random_spec

# With and without room for the longer hop, on both sides of each limit.
SHAPES = [
    (3, 7),
    (5, 4),
    (5, 6),
    (6, 5),
    (7, 3),
    (7, 4),
    (7, 5),
    (8, 3),
    (8, 4),
    (9, 3),
    (10, 2),
    (10, 3),
    (10, 8),
]


def symmetric(spec):
    return replace(spec, taps=tuple(f"1{taps[1:-1]}1" for taps in spec.taps))


def usable(spec):
    try:
        return bool(library.code(spec))
    except ValueError:  # catastrophic
        return False


RANDOM = {f"k{k}-n{n}": random_spec(np.random.default_rng([k, n]), k, n) for k, n in SHAPES}
CODES = {
    **SPECS,
    **RANDOM,
    **{f"{name}-symmetric": symmetric(s) for name, s in RANDOM.items() if usable(symmetric(s))},
    "dab": model.Spec(("1011011", "1111001", "1100101", "1011011")),
    # Nearly all outputs are alike, so survivors trail by as much as any can.
    "k7-alike": model.Spec(("1111111",) * 3 + ("1111101",)),
    "k9-alike": model.Spec(("111111111",) * 2 + ("111111101",)),
}
every_code = pytest.mark.parametrize("name", CODES)


def full_scale(rng, spec, bits, termination):
    """Frames that jump from one codeword to another, which leaves the best path far behind."""
    coded = model.encode(spec, channels.random_bits(rng, 2, 10, bits), termination)
    second = np.cumsum(rng.random(coded.shape[1:]) < 0.02, axis=1) % 2
    return np.where(np.where(second, *coded), -128, 127).astype(np.int8)


@every_code
@pytest.mark.parametrize("termination", ["zero", "truncated"])
def test_batches_give_the_models_bits(rng, name, termination):
    spec = CODES[name]
    for bits, start in [
        (48, "unknown"),
        (int(rng.integers(60, 200)), int(rng.integers(spec.states))),
    ]:
        awkward = [channels.awkward_frames(rng, spec, bits, termination) for _ in range(3)]
        soft = np.concatenate([*awkward, full_scale(rng, spec, bits, termination)])
        expected, _ = model.viterbi(spec, soft, bits, termination, start)
        for frames in (len(soft), 9, 19):  # which leave lanes idle
            frame = {"bits": bits, "start_state": start}
            library.assert_every_kernel_gives(
                expected[:frames], spec, "viterbi", termination, soft[:frames], **frame
            )


@pytest.mark.parametrize(
    "name", ["k3", "gsm", "ccsds", "wifi-5/6", "dab", "k7-n5", "k5-silent-step"]
)
def test_slices_give_the_scalar_kernels_bits(rng, name):
    spec, bits = CODES[name], 70_000
    for soft in [*channels.awkward_frames(rng, spec, bits), full_scale(rng, spec, bits, "zero")[0]]:
        expected = library.decoder(spec, "viterbi", kernel="scalar").decode(soft, bits=bits)
        library.assert_every_kernel_gives(expected, spec, "viterbi", "zero", soft, bits=bits)
        streams = [library.stream(spec, "viterbi", kernel=kernel) for kernel in lazyfec.kernels()]
        for stream in streams[:-1]:
            library.assert_bits(library.drain(stream, soft), library.drain(streams[-1], soft))


def test_seams_that_never_close(rng):
    """Under a catastrophic pattern, passes from different starts never come to agree."""
    spec = replace(SPECS["gsm"], puncture="10")
    _, soft = channels.noisy(rng, spec, (40_000,), 5)
    expected, _ = model.viterbi(spec, soft[None], 40_000)
    library.assert_every_kernel_gives(expected[0], spec, "viterbi", "zero", soft, bits=40_000)


@pytest.mark.parametrize("kernel", lazyfec.kernels())
@pytest.mark.parametrize(("termination", "bits"), [("zero", 900), ("tail-biting", 70)])
def test_a_batch_does_not_change_autos_bits(rng, kernel, termination, bits):
    spec = SPECS["ccsds"]
    levels = rng.choice([1, 5, 8, 11], 80)
    soft = np.array([channels.noisy(rng, spec, (bits,), db, termination)[1] for db in levels])
    decoder = library.decoder(spec, "auto", termination, kernel=kernel)
    library.assert_bits(decoder.decode(soft), np.array([decoder.decode(frame) for frame in soft]))
