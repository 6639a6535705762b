"""`generate --check --list-size`, against brute force."""

import itertools
import subprocess

import numpy as np
import pytest

import lazyfec
from support import channels, generated, library, model
from support.codes import SPECS

CHECK_FAILED = 255


@pytest.mark.parametrize("termination", library.TERMINATIONS)
@pytest.mark.parametrize(("name", "size"), [("gsm", 1), ("k3", 40), ("wifi-3/4", 25), ("lte", 63)])
def test_the_first_listed_path_that_passes_is_returned(rng, tmp_path, termination, name, size):
    spec, crc, bits = SPECS[name], lazyfec.Crc(6, 0x2F, init=0x15, xor_out=3), 13
    options = {"max_bits": bits, "termination": termination, "check": crc, "list_size": size}
    program = generated.Program(tmp_path, library.code(spec), optimize="speed", **options)
    everything = np.array(list(itertools.product([0, 1], repeat=bits)), np.uint8)
    coded, passes = model.encode(spec, everything, termination), crc.holds(everything)
    soft = rng.integers(-128, 128, (150, coded.shape[1])).astype(np.int8)
    results = set()
    for frame, (result, packed) in zip(soft, program.ask([("d", bits, row) for row in soft])):
        metrics = model.metric(frame, coded)
        ours, best = int.from_bytes(packed.tobytes(), "big") >> 3, metrics[passes].min()
        if result == 0:
            assert passes[ours]
            assert metrics[ours] == best
            assert (metrics < best).sum() < size
        else:
            assert (result, metrics[ours]) == (CHECK_FAILED, metrics.min())
            assert (metrics <= best).sum() > size
        results.add(result)
    assert results == {0, CHECK_FAILED}


@pytest.mark.parametrize("check", ["wifi", "gsm-control", "m17", "lte-2-ports"])
def test_a_list_recovers_frames_that_viterbi_loses(rng, tmp_path, check):
    spec, crc, bits = SPECS["ccsds"], lazyfec.Crc.named(check), 240
    options = {"max_bits": bits, "algorithm": "auto", "check": check, "list_size": 64}
    program = generated.Program(tmp_path, library.code(spec), **options)
    data = crc.append(channels.random_bits(rng, 150, bits - crc.width))
    soft = channels.to_int8(32 * channels.received(rng, spec, model.encode(spec, data), 1.7))
    answers = program.ask([("d", bits, row) for row in soft] + [("h", 8, generated.NOTHING)])
    assert answers.pop()[0] == 14
    right = (np.array([packed for _, packed in answers]) == np.packbits(data, axis=1)).all(axis=1)
    assert [result == 0 for result, _ in answers] == right.tolist()
    lost = (library.decoder(spec, "viterbi").decode(soft) != data).any(axis=1)
    assert 2 * (~right).sum() < lost.sum()


@pytest.mark.parametrize("termination", ["zero", "tail-biting"])
def test_a_list_adds_little_flash(tmp_path, termination):
    def flash(**options):
        options.update(max_bits=240, termination=termination, optimize="speed")
        source = generated.write(tmp_path, lazyfec.Code.named("m17-lsf"), **options)
        flags = ["-O2", "-mcpu=cortex-m4", "-ffunction-sections", "-nostartfiles"]
        link = ["-Wl,--gc-sections,-e,radio_decode", "-o", tmp_path / "elf"]
        subprocess.run(["arm-none-eabi-gcc", *flags, source, *link], check=True)
        return int(subprocess.check_output(["arm-none-eabi-size", tmp_path / "elf"]).split()[6])

    assert 0 < flash(check="m17", list_size=64) - flash() <= 2500
