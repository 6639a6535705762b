"""The channels that links really have, and a count of the frames that a decoder loses on them.

Each channel is run where exact Viterbi loses a few frames in a hundred, since a ratio of errors
says little where nearly all frames are lost. It is also run a little above that, where a decoder
takes its short cuts and a floor of errors would show.
"""

import zlib
from dataclasses import dataclass
from functools import cache

import numpy as np

from support import channels, impairments, library, model
from support.codes import SPECS

CHANNELS = {
    "white": impairments.gaussian(32),
    "faint": impairments.gaussian(4),
    "clipped": impairments.gaussian(127),
    "hard-1": impairments.hard(1),
    "hard-32": impairments.hard(32),
    "hard-127": impairments.hard(127),
    "three-level": impairments.three_level(100),
    "fast-fading": impairments.fading(1),
    "slow-fading": impairments.fading(10),
    "unweighted-fading": impairments.fading(100, weighted=False),
    "multipath": impairments.multipath,
    "impulses": impairments.occasional_impulses,
    "erasures": impairments.erased(0.02, 2),
    "level-steps": impairments.changing_level(100),
}
CODES = {
    **{name: SPECS[name] for name in ["gsm", "ccsds", "is95", "lte", "is95-1/3", "wifi-3/4"]},
    "wifi-5/6": SPECS["wifi-5/6"],
    "dab": model.Spec(("1011011", "1111001", "1100101", "1011011")),
}
# Steps with the tail. They are whole periods of every pattern, so frames end to end are a stream.
FORMS = {"short": 120, "long": 1500, "stream": 300}
LOST_SHARE = 0.08
MARGINS = (0.0, 1.0)  # dB


@dataclass(frozen=True)
class Transmission:
    spec: model.Spec
    form: str
    data: np.ndarray  # a frame a row, without its tail
    soft: np.ndarray

    def lost(self, decoded):
        """Which frames are wrong, given a batch of frames or a whole stream."""
        frames, bits = self.data.shape
        return (decoded.reshape(frames, -1)[:, :bits] != self.data).any(axis=1)

    def lost_by(self, algorithm, **options):
        if self.form == "stream":
            stream = library.stream(self.spec, algorithm, start_state=0, **options)
            return self.lost(library.drain(stream, self.soft.ravel()))
        return self.lost(library.decoder(self.spec, algorithm, **options).decode(self.soft))


def _send(spec, channel, form, ebn0, frames, seed):
    rng = np.random.default_rng(zlib.crc32(f"{spec} {channel} {form} {seed}".encode()))
    data = channels.random_bits(rng, frames, FORMS[form] - spec.memory)
    soft = CHANNELS[channel](rng, spec, model.encode(spec, data), ebn0)
    return Transmission(spec, form, data, soft)


@cache
def working_level(spec, channel, form):
    """The Eb/N0 at which Viterbi loses about LOST_SHARE of the frames, by bisection."""
    low, high = -2.0, 30.0
    while high - low > 0.3:
        middle = (low + high) / 2
        if _send(spec, channel, form, middle, 50, "level").lost_by("viterbi").mean() > LOST_SHARE:
            low = middle
        else:
            high = middle
    return high


def transmit(spec, channel, form, steps, margin=0.0):
    """About `steps` steps of frames through a channel, `margin` dB above its working level."""
    level = working_level(spec, channel, form) + margin
    return _send(spec, channel, form, level, steps // FORMS[form], margin)


@dataclass(frozen=True)
class Losses:
    """Frames lost by a decoder and by Viterbi, on the same symbols."""

    theirs: int = 0
    exact: int = 0
    differing: int = 0  # lost by only one of the two

    @classmethod
    def of(cls, theirs, exact):
        return cls(int(theirs.sum()), int(exact.sum()), int((theirs != exact).sum()))

    def __add__(self, other):
        return Losses(
            self.theirs + other.theirs, self.exact + other.exact, self.differing + other.differing
        )

    def within(self, ratio):
        """Allows three standard errors, to which only the differing frames contribute."""
        return self.theirs <= ratio * self.exact + 3 * self.differing**0.5
