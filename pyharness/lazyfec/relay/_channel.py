"""The public face of a relay link."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from lazyfec._base.arguments import real
from lazyfec.relay._description import describe, sample_unit
from lazyfec.relay._detector import Detector, Indices
from lazyfec.relay._export import header
from lazyfec.relay._link import Link, Values
from lazyfec.relay._report import Report
from lazyfec.relay._samples import Pairs, to_pairs
from lazyfec.relay._simulator import simulate
from lazyfec.relay._whitening import FLOATING_POINT, Whitening, least_noise, whiten

_KEPT_DETECTORS = 8


class Channel(Link):
    """A source, a destination, and a half-duplex relay that amplifies and forwards.

    The relay listens for `period` samples from sample 0, then forwards them for as many. Symbols
    have unit energy. The arguments are kept as attributes, which cannot change.

    Args:
        h_sd: The taps from the source to the destination, by delay.
        h_sr: From the source to the relay. Leave it and `h_rd` out for a link without a relay.
        h_rd: From the relay to the destination.
        period: From 1 to 4096.
        noise_destination: The variance of the complex noise there.
        noise_relay: Likewise.
        gain: The relay's; by default that which gives it unit power while it forwards.
        modulation: "bpsk", "qpsk" or "8psk".
    """

    @cached_property
    def _whitening(self) -> Whitening:
        return whiten(self, least_noise(self), FLOATING_POINT)

    @property
    def report(self) -> Report | None:
        """What the last `detect` did, or None before the first."""
        return vars(self).get("_report")

    @property
    def unit(self) -> float:
        """The int16 that stands for a received 1.0, unless another is asked for."""
        return sample_unit(self, None)

    def whitening(self, sample: int) -> Values:
        """Give W[n, n - d] by delay d, for sample n: the weights that make its noise white.

        W is the inverse of C's lower Cholesky factor. Weights lost in rounding are left off.
        """
        return self._whitening.rows[self._early(sample, self._whitening.lead)].copy()

    def whitened_taps(self, sample: int) -> Values:
        """Give (W H)[n, n - l] by delay l, for sample n."""
        weights = self.whitening(sample)
        reach = len(weights) + len(self._forwarded) - 1
        forwarding = self._forwarding(self._early(sample, reach * self._cycle), reach)
        return self._filtered_taps(weights, forwarding)

    def simulate(
        self, indices: ArrayLike, *, rng: int | np.random.Generator | None = None
    ) -> Values:
        """Send symbols, and return a sample for each and `tail` more. Leading axes are a batch."""
        return simulate(self, indices, np.random.default_rng(rng))

    def detect(
        self,
        received: ArrayLike,
        count: int | None = None,
        *,
        algorithm: str = "auto",
        work_limit: int | None = None,
        max_states: int | None = None,
        max_workspace: int | None = None,
    ) -> Indices:
        """Return the indices of `count` symbols, by default one a sample, and set `report`.

        `received` is at the scale of the taps, and may run on into the tail. Its leading axes are
        a batch. The options are those of `Detector`.
        """
        detectors: dict[str, Detector] = vars(self).setdefault("_detectors", {})
        # By their spelling, since 1.0 and True equal 1 but must be refused.
        key = repr((algorithm, work_limit, max_states, max_workspace))
        detector = detectors.get(key)
        if detector is None:
            detector = Detector(
                self,
                algorithm=algorithm,
                work_limit=work_limit,
                max_states=max_states,
                max_workspace=max_workspace,
            )
            if len(detectors) >= _KEPT_DETECTORS:
                detectors.clear()
            detectors[key] = detector
        indices, vars(self)["_report"] = detector._detect(received, count)
        return indices

    def quantize(self, received: ArrayLike, *, unit: float | None = None) -> Pairs:
        """Give the int16 that C takes, with a last axis for I and Q. Large samples saturate."""
        return to_pairs(received, sample_unit(self, unit))

    def to_c(self, name: str, *, unit: float | None = None) -> str:
        """Write a C header that defines `<name>_channel`, for samples in which 1.0 is `unit`."""
        return header(describe(self, unit), name)


Channel.__module__ = "lazyfec.relay"  # so that pickles name nothing private


def example(ebn0_db: float, period: int = 4) -> Channel:
    """Make the multitrellis paper's QPSK link, whose relay has a tenth of the destination's noise.

    Eb counts only the source's energy.
    """
    if not -300 <= real("ebn0_db", ebn0_db) <= 300:
        raise ValueError(f"ebn0_db must be from -300 to 300, not {ebn0_db}")
    noise = 10 ** (-float(ebn0_db) / 10) / 2
    return Channel(
        [1],
        [0.58, -0.58 + 0.58j],
        [1],
        period=period,
        noise_destination=noise,
        noise_relay=noise / 10,
    )
