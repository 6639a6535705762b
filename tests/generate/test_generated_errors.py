"""The generated `auto` beside exact Viterbi, on the battery of channels."""

import numpy as np
import pytest

from support import battery, channels, generated, impairments, library, model
from support.codes import SPECS

MOST_ERRORS = 1.15


def check(losses):
    """Each part within sampling error, and their sum without that allowance."""
    assert {key: part for key, part in losses.items() if not part.within(MOST_ERRORS)} == {}
    total = sum(losses.values(), battery.Losses())
    assert total.exact > 300
    assert total.theirs <= MOST_ERRORS * total.exact


@pytest.mark.parametrize("name", battery.CODES)
def test_the_battery(tmp_path, name):
    spec, losses = battery.CODES[name], {}
    # Optimising for size makes Viterbi dearest, and so leaves the most to the search.
    options = {"algorithm": "auto", "optimize": "speed" if spec.memory > 6 else "size"}
    frames = generated.Compiled(tmp_path / "frames", library.code(spec), max_bits=1500, **options)
    stream = generated.Compiled(tmp_path / "stream", library.code(spec), stream=True, **options)
    for channel in battery.CHANNELS:
        for form in battery.FORMS:
            for margin in battery.MARGINS:
                sent = battery.transmit(spec, channel, form, 90_000, margin)
                bits = sent.data.shape[1]
                ours = (
                    stream.drain(sent.soft) if form == "stream" else frames.decode(sent.soft, bits)
                )
                losses[channel, form, margin] = battery.Losses.of(
                    sent.lost(ours), sent.lost_by("viterbi")
                )
    check(losses)


@pytest.mark.parametrize(
    ("termination", "bits"), [("zero", 2040), ("truncated", 300), ("tail-biting", 300)]
)
def test_every_amplitude(rng, tmp_path, termination, bits):
    spec, losses = SPECS["ccsds"], {}
    options = {"max_bits": bits, "termination": termination, "optimize": "speed"}
    decoder = generated.Compiled(tmp_path, library.code(spec), algorithm="auto", **options)
    for amplitude in (8, 11, 16, 24, 45, 64, 90, 127):
        data = channels.random_bits(rng, 1_500_000 // bits, bits)
        soft = impairments.gaussian(amplitude)(
            rng, spec, model.encode(spec, data, termination), 3.2
        )
        exact = library.decoder(spec, "viterbi", termination).decode(soft)
        lost = (np.any(bits != data, axis=1) for bits in (decoder.decode(soft, bits), exact))
        losses[amplitude] = battery.Losses.of(*lost)
    check(losses)
