"""Quantises a link into the rows and terms that C reads."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from lazyfec._base.arguments import real
from lazyfec._base.native import ffi, lib
from lazyfec.relay._link import Link, Values
from lazyfec.relay._whitening import FIXED_POINT, least_noise, noise_memory, whiten

ROW = np.dtype([("first", np.uint32), ("taps", np.uint16), ("weights", np.uint16)])
TERM = np.dtype([("delay", np.uint16), ("i", np.int16), ("q", np.int16)])

_INT16_MAX = 32767
_HEADROOM = 6 * math.sqrt(0.5)  # six deviations of I or Q, where the variance is 1
_LEAST_PEAK = 8  # what the strongest sample must come to at a unit of the user's
_CUT_VARIANCE = 1e-3  # the most that an endless filter's dropped weights would add to a sample
# Between the rows' gains. The first keeps the metric of the noisiest samples fine enough; where
# the relayed signal is the stronger it may rise to the second, which keeps their weights so.
_GAIN_RATIOS = (32.0, 256.0)


@dataclass(frozen=True, eq=False)
class Description:
    """An lfec_relay_channel, and `unit`: the int16 that stands for a received 1.0."""

    order: int
    period: int
    lead: int
    shift: int
    approximate: bool
    rows: NDArray[np.void]
    terms: NDArray[np.void]
    simpler: Description | None
    unit: float

    @cached_property
    def native(self) -> Any:
        """The struct, which is valid as long as this object lives."""
        fields = {
            "format": lib.LFEC_RELAY_FORMAT,
            "order": self.order,
            "period": self.period,
            "lead": self.lead,
            "shift": self.shift,
            "approximate": self.approximate,
            "rows": ffi.cast("lfec_relay_row *", self.rows.ctypes.data),
            "row_count": len(self.rows),
            "terms": ffi.cast("lfec_relay_term *", self.terms.ctypes.data),
            "term_count": len(self.terms),
            "simpler": self.simpler.native if self.simpler else ffi.NULL,
        }
        # Two threads may get here at once, and both must be given the struct that is kept.
        return vars(self).setdefault("_struct", ffi.new("lfec_relay_channel *", fields))


class _Kind(NamedTuple):
    """What the samples that share a row have in common."""

    weights: Values
    forwarding: NDArray[np.bool_]


def _relayed_peak(link: Link) -> float:
    return float(np.abs(link._forwarded).sum() * np.abs(link._heard).sum())


def sample_unit(link: Link, wanted: float | None) -> float:
    """Check the int16 that is to stand for 1.0, or find the greatest that noise leaves room for."""
    signal = float(np.abs(link.h_sd).sum()) + _relayed_peak(link)
    peak = signal + _HEADROOM * math.sqrt(link.noise_destination + link._relayed_noise)
    if wanted is None:
        return _INT16_MAX / peak
    unit, lowest, highest = real("unit", wanted), _LEAST_PEAK / peak, _INT16_MAX / signal
    if not lowest <= unit <= highest:
        raise ValueError(
            f"unit must be from {lowest:.6g} to {highest:.6g} for this link's samples to suit "
            f"int16, not {unit}"
        )
    return unit


def _design_noise(link: Link) -> float:
    """Give the least variance at the destination that keeps the rows' gains within reach."""
    least, most = _GAIN_RATIOS
    advantage = _relayed_peak(link) / float(np.abs(link.h_sd).sum())
    ratio = min(max(least * advantage, least), most)
    return max(least_noise(link), link._relayed_noise / ratio**2)


def _cut(weights: Values, variance: float) -> Values:
    remaining = np.cumsum(np.abs(weights[::-1]) ** 2) * variance
    return weights[: max(1, np.count_nonzero(remaining > _CUT_VARIANCE))]


def _kinds(link: Link, filters: list[Values], lead: int) -> tuple[list[_Kind], list[int]]:
    """List the distinct rows, and each sample's place in that list."""
    longest = max(map(len, filters)) + len(link._forwarded) - 1
    # The cycle's rows stand for every later one too, so they must see no start.
    later = link._cycle * longest
    early = link._forwarding(lead - 1, lead + longest)
    cyclic = link._forwarding(later + link._cycle - 1, link._cycle + longest)
    places: dict[tuple[bytes, bytes], int] = {}
    kinds: list[_Kind] = []
    chosen = []
    for sample, weights in enumerate(filters):
        times = early[lead - 1 - sample :] if sample < lead else cyclic[len(filters) - 1 - sample :]
        forwarding = times[: len(weights) + len(link._forwarded) - 1]
        chosen.append(places.setdefault((weights.tobytes(), forwarding.tobytes()), len(kinds)))
        if chosen[-1] == len(kinds):
            kinds.append(_Kind(weights, forwarding))
    return kinds, chosen


def _terms(values: Values) -> NDArray[np.void]:
    delays = np.flatnonzero(values)
    terms = np.empty(len(delays), TERM)
    terms["delay"], terms["i"], terms["q"] = delays, values.real[delays], values.imag[delays]
    return terms


def _parts(values: Values) -> NDArray[np.float64]:
    return np.abs(values.view(np.float64))


def _greatest_scale(link: Link, kinds: list[_Kind], unit: float) -> float:
    """Give the integer for a whitened 1.0 at which taps, noise and weights all still fit."""
    scale = math.inf
    for kind in kinds:
        taps = link._filtered_taps(*kind)
        peak = max(_parts(taps).sum(), np.abs(taps).sum() + _HEADROOM)
        heaviest = _parts(kind.weights).max()
        scale = min(scale, lib.LFEC_RELAY_PEAK / peak, _INT16_MAX * unit / heaviest)
    return scale


def _quantise(
    link: Link, kinds: list[_Kind], unit: float
) -> tuple[int, list[tuple[NDArray[np.void], NDArray[np.void]]]]:
    """Give the shift, and each kind's taps and weights."""
    heaviest = max(_parts(kind.weights).max() for kind in kinds)
    scale = _greatest_scale(link, kinds, unit)
    while True:
        scale *= 0.998  # rounding may carry a row past the peak
        spare = math.floor(math.log2(_INT16_MAX * unit / (scale * heaviest)))
        shift = min(spare, lib.LFEC_RELAY_MAX_SHIFT)
        rows = []
        for kind in kinds:
            weights = np.rint(kind.weights * (scale / unit * 2**shift))
            # Taps that follow from the rounded weights leave no bias in the whitened sample.
            taps = np.rint(link._filtered_taps(weights * (unit / 2**shift), kind.forwarding))
            peak = _parts(taps).sum()
            if peak > lib.LFEC_RELAY_PEAK:
                scale *= lib.LFEC_RELAY_PEAK / peak
                break
            rows.append((_terms(taps), _terms(weights)))
        else:
            return shift, rows


def _build(link: Link, unit: float, *, diagonal: bool) -> Description:
    noise, cycle = _design_noise(link), link._cycle
    filters, lead, endless = whiten(link, noise, FIXED_POINT, diagonal=diagonal)
    if endless:
        filters = [_cut(weights, noise + link._relayed_noise) for weights in filters]
    kinds, chosen = _kinds(link, filters, lead)
    shift, quantised = _quantise(link, kinds, unit)

    keys = [(taps.tobytes(), weights.tobytes()) for taps, weights in quantised]
    samples = [keys[kind] for kind in chosen]
    while len(samples) > cycle and samples[-cycle:] == samples[-2 * cycle : -cycle]:
        del samples[-cycle:]
    shared: dict[tuple[bytes, bytes], tuple[int, int, int]] = {}
    stored = bytearray()
    for taps, weights in dict.fromkeys(samples):
        first, tap_count, weight_count = (len(x) // TERM.itemsize for x in (stored, taps, weights))
        shared[taps, weights] = (first, tap_count, weight_count)
        stored += taps + weights
    rows = np.array([shared[key] for key in samples], ROW)
    terms = np.frombuffer(stored, TERM).copy()
    rows.flags.writeable = terms.flags.writeable = False

    coloured = noise_memory(link) > 0
    return Description(
        order=link.order,
        period=cycle // 2,
        lead=len(rows) - cycle,
        shift=shift,
        approximate=endless or (diagonal and coloured) or noise > least_noise(link),
        rows=rows,
        terms=terms,
        simpler=_build(link, unit, diagonal=True) if coloured and not diagonal else None,
        unit=unit,
    )


_described: WeakKeyDictionary[Link, Description] = WeakKeyDictionary()


def describe(link: Link, unit: float | None = None) -> Description:
    """Quantise a link. That at the default unit is made once, and lives as long as the link."""
    if unit is not None:
        return _build(link, sample_unit(link, unit), diagonal=False)
    if link not in _described:
        _described.setdefault(link, _build(link, sample_unit(link, None), diagonal=False))
    return _described[link]
