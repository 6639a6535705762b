"""Input that is built to make an adaptive decoder slow."""

import numpy as np

from support import channels, model
from support.codes import SPECS


def slow_inputs(rng, bits, half_decibels, periods):
    """Frames that tempt the clean stage or the search into work that is then wasted."""
    spec = SPECS["ccsds"]
    coded = model.encode(spec, channels.random_bits(rng, bits))
    clean, step = channels.antipodal(coded), np.arange(len(coded)) // spec.outputs
    noise = 32 * rng.standard_normal(len(coded))

    def at(ebn0):
        return 32 * channels.received(rng, spec, coded, ebn0)

    inputs = {"noise": noise, "silence": 0 * noise, "hard noise": 127 * np.sign(noise)}
    for level in half_decibels:
        inputs[f"{level / 2} dB"] = at(level / 2)
    for share in (0.2, 0.35, 0.5):
        inputs[f"{share} erased"] = at(8) * (rng.random(len(coded)) >= share)
    for share in (0.25, 0.5, 0.9):
        inputs[f"{share} clean, then noise"] = np.where(step < share * bits, clean, noise)
        inputs[f"{share} at 5 dB, then noise"] = np.where(step < share * bits, at(5), noise)
    for period in periods:
        phase = step % period
        inputs[f"bursts every {period}"] = np.where(phase >= period - 16, noise, clean)
        inputs[f"bursts at 5 dB every {period}"] = np.where(phase >= period - 16, noise, at(5))
        inputs[f"half noise every {period}"] = np.where(phase >= period // 2, noise, clean)
        inputs[f"strong errors every {period}"] = np.where(
            phase == period // 2, -4.0 * clean, clean
        )
    return {label: channels.to_int8(soft) for label, soft in inputs.items()}
