"""A relay link's parameters, and the taps and noise covariance that follow from them."""

from __future__ import annotations

import math
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lazyfec._base.arguments import array, brief, choice, integer, integer_in, one_axis, real
from lazyfec._base.native import lib

Values = NDArray[np.complex128]

ORDERS = {"bpsk": 2, "qpsk": 4, "8psk": 8}

# With these, no whitened tap lies past LFEC_RELAY_MAX_SPAN.
_MOST_TAPS = {"h_sd": 4096, "h_sr": 4096, "h_rd": 256}
_LARGEST = 1e100  # of an amplitude or its inverse, so that powers stay finite


def _not_negative(name: str, value: Any, highest: float) -> float:
    number = real(name, value)
    if number < 0:
        raise ValueError(f"{name} must be 0 or more, not {number}")
    if number > highest:
        raise ValueError(f"{name} must be at most {highest}, not {number}")
    return number


def _path(name: str, value: ArrayLike) -> Values:
    """Accept one tap or a list of them. Trailing zeros are dropped, so none may be left."""
    is_one = isinstance(value, (int, float, complex, np.number))
    given = array(name, np.atleast_1d(value) if is_one else value)
    if given.dtype.kind not in "iufc":
        raise TypeError(f"{name} must be numbers such as [1, 0.5j], not {brief(value)}")
    one_axis(name, given)
    if not given.size:
        raise ValueError(f"{name} is empty: give at least one tap, such as [1]")
    if not np.isfinite(given).all():
        raise ValueError(f"{name} must be finite, not {given[~np.isfinite(given)][0]}")
    taps = trimmed(given.astype(np.complex128))
    if len(taps) > _MOST_TAPS[name]:
        raise ValueError(f"{name} must have at most {_MOST_TAPS[name]} taps, not {len(taps)}")
    if taps.size and not 1 / _LARGEST <= np.abs(taps).max() <= _LARGEST:
        raise ValueError(
            f"the largest tap of {name} must be from {1 / _LARGEST} to {_LARGEST}, "
            f"not {np.abs(taps).max()}"
        )
    taps.flags.writeable = False
    return taps


def trimmed(values: Values) -> Values:
    """Drop trailing zeros."""
    return values[: np.flatnonzero(values).max(initial=-1) + 1]


def energy(values: Values) -> float:
    """Sum the squared magnitudes."""
    return float(np.vdot(values, values).real)


class Link:
    """The checked, unchanging part of a Channel."""

    h_sd: Values
    h_sr: Values | None
    h_rd: Values | None
    period: int
    noise_destination: float
    noise_relay: float
    gain: float
    modulation: str

    _cycle: int  # the samples after which the link repeats
    _forwarded: Values  # gain * h_rd; one zero without a relay
    _heard: Values  # h_sr; likewise

    def __init__(
        self,
        h_sd: ArrayLike,
        h_sr: ArrayLike | None = None,
        h_rd: ArrayLike | None = None,
        *,
        period: int = 4,
        noise_destination: float,
        noise_relay: float = 0.0,
        gain: float | None = None,
        modulation: str = "qpsk",
    ) -> None:
        direct = _path("h_sd", h_sd)
        if not direct.size:
            raise ValueError("h_sd is all zero: symbols that the relay misses would be lost")
        if (h_sr is None) != (h_rd is None):
            raise ValueError("give both h_sr and h_rd, or neither for a link without a relay")
        heard = _path("h_sr", 0 if h_sr is None else h_sr)
        onward = _path("h_rd", 0 if h_rd is None else h_rd)
        period = integer("period", period)
        if period < 1:
            raise ValueError(f"period must be at least 1, not {period}")
        noise_destination = _not_negative("noise_destination", noise_destination, _LARGEST**2)
        noise_relay = _not_negative("noise_relay", noise_relay, _LARGEST**2)
        gain = None if gain is None else _not_negative("gain", gain, _LARGEST)
        choice("modulation", modulation, ORDERS)

        relayed = bool(heard.size and onward.size and gain != 0)
        if relayed:
            integer_in("period", period, 1, lib.LFEC_RELAY_MAX_PERIOD)
            level = math.sqrt(energy(heard) + noise_relay)
            gain = 1 / level if gain is None else gain
            if gain * math.sqrt(energy(onward)) * max(level, 1) > _LARGEST * 1e20:
                raise ValueError(f"a gain of {gain} makes the relayed power overflow: scale down")
        silent = np.zeros(1, np.complex128)
        vars(self).update(
            h_sd=direct,
            h_sr=heard if relayed else None,
            h_rd=onward if relayed else None,
            period=period,
            noise_destination=noise_destination,
            noise_relay=noise_relay,
            gain=gain if relayed else 0.0,
            modulation=modulation,
            _cycle=2 * period if relayed else 1,
            _forwarded=onward * (gain or 0) if relayed else silent,
            _heard=heard if relayed else silent,
        )

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"a Channel cannot change: make a new one with another {name}")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"a Channel cannot change, so {name} cannot be deleted")

    def __getstate__(self) -> dict[str, Any]:
        paths = {"h_sd": self.h_sd, "h_sr": self.h_sr, "h_rd": self.h_rd}
        others = ("period", "noise_destination", "noise_relay", "gain", "modulation")
        return {
            **{name: taps.tolist() for name, taps in paths.items() if taps is not None},
            **{name: getattr(self, name) for name in others},
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        Link.__init__(self, **state)

    def __repr__(self) -> str:
        arguments = (f"{name}={value!r}" for name, value in self.__getstate__().items())
        return f"Channel({', '.join(arguments)})"

    @property
    def order(self) -> int:
        """The number of symbols. That of index k is exp(2j * pi * k / order)."""
        return ORDERS[self.modulation]

    @property
    def tail(self) -> int:
        """The samples that may still hold a block's symbols after its last one was sent."""
        relayed = self.period + len(self._heard) + len(self._forwarded) - 1 if self.gain else 0
        return max(len(self.h_sd), relayed) - 1

    def taps(self, sample: int) -> Values:
        """Give H[n, n - l] by delay l, for sample n: what each symbol adds to it."""
        forwarding = self._forwarding(self._early(sample), len(self._forwarded))
        return self._filtered_taps(np.ones(1, np.complex128), forwarding)

    def covariance(self, sample: int) -> Values:
        """Give C[n, n - d] by delay d, for sample n: E[w[n] * conj(w[n - d])] of the noise."""
        forwarding = self._forwarding(self._early(sample), len(self._forwarded))
        return self._covariance(forwarding, self.noise_destination)

    def _early(self, sample: int, lead: int | None = None) -> int:
        """Find the like of a sample in the lead or the cycle after it."""
        number = integer("sample", sample)
        if number < 0:
            raise ValueError(f"sample must be 0 or more, not {number}")
        lead = self._start_up if lead is None else lead
        return number if number < lead else lead + number % self._cycle

    @property
    def _start_up(self) -> int:
        """The samples, in whole cycles, that lack the echo of a burst before the first."""
        return -(-(len(self._forwarded) - 1) // self._cycle) * self._cycle

    @property
    def _relayed_noise(self) -> float:
        """The most variance that the relay adds to a sample."""
        return self.noise_relay * energy(self._forwarded)

    def _forwarding(self, sample: int, count: int) -> NDArray[np.bool_]:
        """Tell whether the relay sends at this sample, and at each earlier one in turn."""
        times = np.arange(sample, sample - count, -1)
        return (times >= 0) & (times % self._cycle >= min(self.period, self._cycle))

    def _covariance(self, forwarding: NDArray[np.bool_], noise_destination: float) -> Values:
        path = math.sqrt(self.noise_relay) * self._forwarded
        row = np.correlate(path * forwarding, path, "full")[len(path) - 1 :].astype(np.complex128)
        row[0] = row[0].real + noise_destination
        return row

    def _filtered_taps(self, weights: Values, forwarding: NDArray[np.bool_]) -> Values:
        """Give the taps of a weighted sum of samples; `forwarding` spans the weights and h_rd."""
        taps = np.zeros(len(weights) + self.tail, np.complex128)
        taps[: len(weights) + len(self.h_sd) - 1] = np.convolve(weights, self.h_sd)
        if self.gain:
            relayed = np.convolve(np.convolve(weights, self._forwarded) * forwarding, self._heard)
            taps[self.period : self.period + len(relayed)] += relayed
        return taps
