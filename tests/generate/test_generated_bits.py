"""Generated decoders for seeded random codes, under the sanitizers, beside the library."""

import os
from dataclasses import replace

import numpy as np
import pytest

import lazyfec
from support import channels, generated, library, model
from support.codes import SPECS, random_spec
from support.generated import NOTHING

ROUNDS = int(os.environ.get("LAZYFEC_GENERATED_ROUNDS", "1"))
KERNELS = {
    "loop": {"optimize": "size"},
    "words": {"optimize": "speed", "target": "cortex-m0"},
    "halves": {"optimize": "speed", "target": "cortex-m4"},
}
TUNINGS = KERNELS | {"roomy": {"optimize": "speed", "target": "rv32imc"}}
PATTERNS = ["1110", "111001", "11011", "1111111100111", "1" * 31 + "0", "110111" * 6 + "1"]

every_kernel = pytest.mark.parametrize("kernel", KERNELS)
every_termination = pytest.mark.parametrize("termination", library.TERMINATIONS)


def any_spec(rng, constraint_length, streams=False):
    while True:
        spec = random_spec(rng, constraint_length, int(rng.choice([2, 2, 2, 3, 3, 4, 6, 8])))
        if rng.integers(3) == 0:
            spec = replace(spec, puncture=str(rng.choice(PATTERNS)))
        try:
            (library.stream if streams else library.decoder)(spec, "viterbi")
        except ValueError:  # a catastrophic pattern
            continue
        return spec


def lengths(rng, spec, termination, most):
    least = spec.memory if termination == "tail-biting" else 0
    return [*range(least, least + 10), *rng.integers(least, most, 8).tolist(), 42, 48, most]


def decoded(program, frames, letter="d"):
    """Each frame is (bits, symbols)."""
    answers = program.ask([(letter, bits, symbols) for bits, symbols in frames])
    assert {result for result, _ in answers} == {0}
    return [data for _, data in answers]


def exactly(spec, termination, bits, soft):
    if bits == 0:
        return NOTHING
    return np.packbits(library.decoder(spec, "viterbi", termination).decode(soft, bits=bits))


def check_exact(rng, program, spec, termination, most):
    frames = [
        (bits, soft)
        for bits in lengths(rng, spec, termination, most)
        if bits or termination == "zero"
        for soft in channels.awkward_frames(rng, spec, bits, termination)
    ]
    for (bits, soft), data in zip(frames, decoded(program, frames)):
        library.assert_bits(data, exactly(spec, termination, bits, soft), (spec, bits, soft))
    hard = decoded(program, [(bits, np.packbits(soft < 0)) for bits, soft in frames], "h")
    for (bits, soft), data in zip(frames, hard):
        expected = exactly(spec, termination, bits, channels.antipodal(soft < 0))
        library.assert_bits(data, expected, (spec, bits))


@pytest.mark.filterwarnings("ignore:.*from_bits")
@pytest.mark.parametrize("kernel", TUNINGS)
@pytest.mark.parametrize("constraint_length", range(3, 10))
@pytest.mark.parametrize("turn", range(ROUNDS))
def test_viterbi_gives_the_librarys_bits(rng, tmp_path, kernel, constraint_length, turn):
    spec = any_spec(rng, constraint_length)
    termination = library.TERMINATIONS[(list(TUNINGS).index(kernel) + constraint_length + turn) % 3]
    most = 60 if termination == "tail-biting" else 700
    options = {"max_bits": most, "termination": termination, **TUNINGS[kernel]}
    program = generated.Program(tmp_path, library.code(spec), **options)
    check_exact(rng, program, spec, termination, most)

    data = [channels.random_bits(rng, bits) for bits in lengths(rng, spec, termination, most)[1:]]
    encoded = program.ask([("e", len(bits), np.packbits(bits)) for bits in data])
    counted = program.ask([("s", len(bits), NOTHING) for bits in data])
    for bits, (result, packed), (symbols, _) in zip(data, encoded, counted):
        coded = model.encode(spec, bits, termination)
        assert (result, symbols) == (0, len(coded))
        library.assert_bits(packed, np.packbits(coded))
    assert program.ask([("m", 0, NOTHING)])[0][0] == generated.stated_ram(program.source)


@pytest.mark.filterwarnings("ignore:.*from_bits")
@pytest.mark.parametrize(
    ("compiler", "emulator"),
    [
        (["arm-linux-gnueabihf-gcc", "-O2", "-static", "-mcpu=cortex-a7+nosimd"], ["qemu-arm"]),
        (["powerpc-linux-gnu-gcc", "-O2", "-static"], ["qemu-ppc"]),
    ],
    ids=["dsp", "big-endian"],
)
@pytest.mark.parametrize("name", ["k3", "gsm", "ccsds", "is95-1/3"])
def test_other_cpus_give_the_same_bits(rng, tmp_path, compiler, emulator, name):
    spec, options = SPECS[name], {"max_bits": 300, "optimize": "speed"}
    program = generated.Program(tmp_path, library.code(spec), compiler, emulator, **options)
    check_exact(rng, program, spec, "zero", 300)

    options["algorithm"] = "auto"
    there = generated.Program(tmp_path, library.code(spec), compiler, emulator, **options)
    here = generated.Compiled(tmp_path / "host", library.code(spec), "-O0", **options)
    soft = np.concatenate([channels.noisy(rng, spec, (20, 300), db)[1] for db in (1, 3, 10)])
    frames = [(300, row) for row in soft]
    library.assert_bits(decoded(there, frames), np.packbits(here.decode(soft, 300), axis=1))


def patchy(rng, coded):
    """Clean, but for weak wrong symbols here and there, and a stretch of light noise."""
    soft = channels.antipodal(coded, 1) * rng.uniform(28, 36, len(coded))
    noisy = slice(*np.sort(rng.integers(len(coded) + 1, size=2)))
    soft[noisy] *= rng.uniform(0.3, 1.5, len(soft[noisy]))
    soft[rng.random(len(soft)) < rng.choice([0, 0.002, 0.02])] *= -0.02
    return channels.to_int8(soft * rng.choice([0.5, 1, 2.3]))


@every_kernel
@every_termination
@pytest.mark.parametrize("constraint_length", [4, 7, 9])
@pytest.mark.parametrize("turn", range(ROUNDS))
def test_auto_fits_as_well_as_viterbi(rng, tmp_path, kernel, termination, constraint_length, turn):
    spec, most = any_spec(rng, constraint_length), int(rng.choice([100, 700, 3000]))
    options = {"max_bits": most, "termination": termination, **KERNELS[kernel]}
    program = generated.Program(tmp_path, library.code(spec), algorithm="auto", **options)
    sizes = [bits for bits in lengths(rng, spec, termination, most) if bits] * 3
    coded = [model.encode(spec, channels.random_bits(rng, bits), termination) for bits in sizes]
    for letter, softs in [
        ("d", [patchy(rng, c) for c in coded]),
        ("h", map(channels.antipodal, coded)),
    ]:
        frames = list(zip(sizes, softs))
        given = [(bits, np.packbits(soft < 0) if letter == "h" else soft) for bits, soft in frames]
        for (bits, soft), data in zip(frames, decoded(program, given, letter)):
            paths = np.unpackbits([data, exactly(spec, termination, bits, soft)], axis=1)
            assert not paths[:, bits:].any()
            ours, best = model.metric(soft, model.encode(spec, paths[:, :bits], termination))
            assert ours == best, (spec, bits, letter)
    # Whatever the input, it stays within its buffers.
    for bits in (most // 3, most):
        decoded(
            program,
            [(bits, soft) for soft in channels.awkward_frames(rng, spec, bits, termination)],
        )


def drained(program, soft, cuts):
    pushes = [("p", len(chunk), chunk) for chunk in np.split(soft, cuts)]
    junk = [("r", 0, NOTHING), ("p", len(soft), soft[::-1].copy()), ("f", 0, NOTHING)]
    answers = program.ask([*junk, *pushes, ("f", 0, NOTHING)])[len(junk) :]
    assert all(bits % 8 == 0 for bits, _ in answers[:-1])
    return np.concatenate([np.unpackbits(data)[:bits] for bits, data in answers])


@every_kernel
@pytest.mark.parametrize("algorithm", ["viterbi", "auto"])
@pytest.mark.parametrize("constraint_length", [3, 7, 8])
@pytest.mark.parametrize("turn", range(ROUNDS))
def test_streams(rng, tmp_path, kernel, algorithm, constraint_length, turn):
    spec, termination = (
        any_spec(rng, constraint_length, streams=True),
        [None, "zero"][rng.integers(2)],
    )
    options = {"algorithm": algorithm, "termination": termination, **KERNELS[kernel]}
    program = generated.Program(tmp_path, library.code(spec), stream=True, **options)
    ending = {"termination": termination} if termination else {}
    for bits in (0, 3, 100, int(rng.integers(400, 700)), 5000):
        data = channels.random_bits(rng, bits)
        soft = patchy(rng, model.encode(spec, data, start_state=int(rng.integers(spec.states))))
        expected = library.drain(library.stream(spec, "viterbi"), soft, **ending)
        library.assert_bits(drained(program, soft, []), expected, (spec, bits))
    noisy = np.concatenate([channels.noisy(rng, spec, (1500,), db)[1] for db in (3, -5, 9, 2)])
    whole = drained(program, noisy, [])
    for cuts in (np.sort(rng.integers(len(noisy), size=30)), np.arange(1500)):
        library.assert_bits(drained(program, noisy, cuts), whole)


@pytest.mark.parametrize("algorithm", ["viterbi", "auto"])
def test_refusals_write_nothing(tmp_path, algorithm):
    options = {"max_bits": 400, "termination": "tail-biting", "algorithm": algorithm}
    program = generated.Program(tmp_path, lazyfec.Code.named("lte"), **options)
    answers = program.ask([(letter, bits, NOTHING) for bits in (5, 401) for letter in "dhe"])
    assert [result for result, _ in answers] == [14, 14, 14, 15, 15, 15]
    assert all((data == 0xA5).all() for _, data in answers)
    compiled = generated.Compiled(tmp_path, lazyfec.Code.named("lte"), "-O0", **options)
    assert compiled.library.radio_decode(None, b"", 0, b"") == 1
    assert compiled.library.radio_encode(b"", 0, None) == 1
