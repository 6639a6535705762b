"""Channels for error-rate tests. Each turns coded frames into int8 symbols."""

import numpy as np

from support.channels import antipodal, received, to_int8


def gaussian(amplitude):
    return lambda rng, spec, coded, ebn0: to_int8(amplitude * received(rng, spec, coded, ebn0))


def hard(amplitude):
    return lambda rng, spec, coded, ebn0: antipodal(received(rng, spec, coded, ebn0) < 0, amplitude)


def _held(values, length, coded):
    """Each value for `length` symbols, in the shape of `coded`."""
    return values.astype(np.float32).repeat(length)[: coded.size].reshape(coded.shape)


def erased(share, length=1):
    """A share of the symbols is lost, in bursts of the given length."""

    def channel(rng, spec, coded, ebn0):
        kept = _held(rng.random(coded.size // length + 1) >= share, length, coded)
        return to_int8(32 * kept * received(rng, spec, coded, ebn0))

    return channel


def fading(length, weighted=True):
    """Rayleigh fades. A demodulator that knows the gain weights each symbol by it."""

    def channel(rng, spec, coded, ebn0):
        gain = _held(rng.rayleigh(0.5**0.5, coded.size // length + 1), length, coded)
        return to_int8(32 * (gain if weighted else 1) * received(rng, spec, coded, ebn0, gain))

    return channel


def changing_level(length):
    """Signal and noise jump together between faint and loud."""

    def channel(rng, spec, coded, ebn0):
        level = _held(rng.choice([4, 12, 32, 90], coded.size // length + 1), length, coded)
        return to_int8(level * received(rng, spec, coded, ebn0))

    return channel


def impulses(rng, spec, coded, ebn0):
    """A faint signal, in which one symbol in 300 is full scale, of either sign."""
    soft = to_int8(8 * received(rng, spec, coded, ebn0))
    hits = rng.integers(coded.size, size=coded.size // 300)
    soft.flat[hits] = rng.choice([-128, 127], len(hits))
    return soft


def occasional_impulses(rng, spec, coded, ebn0):
    """One symbol in 500 has noise of ten times the deviation."""
    clean = antipodal(coded, 1)
    noise = received(rng, spec, coded, ebn0) - clean
    return to_int8(16 * (clean + noise * np.where(rng.random(coded.shape) < 0.002, 10, 1)))


def three_level(amplitude):
    """A slicer with a dead zone."""

    def channel(rng, spec, coded, ebn0):
        values = received(rng, spec, coded, ebn0)
        return to_int8(amplitude * np.sign(values) * (np.abs(values) > 0.3))

    return channel


def multipath_floats(rng, spec, coded, ebn0):
    """48 OFDM carriers, interleaved as in 802.11a, through 4 Rayleigh taps for each frame."""
    taps = rng.normal(0, 8**-0.5, (len(coded), 4, 2)) @ [1, 1j]
    carriers = np.abs(np.fft.fft(taps, 64)[:, :48]).astype(np.float32)
    place = np.arange(coded.shape[1]) % 48
    gain = carriers[:, 3 * (place % 16) + place // 16]
    return gain * received(rng, spec, coded, ebn0, gain)


def multipath(rng, spec, coded, ebn0):
    return to_int8(24 * multipath_floats(rng, spec, coded, ebn0))
