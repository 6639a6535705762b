"""Turns bits into the chips of a first-order Reed-Muller code, and back."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lazyfec._base.arguments import Bits, array, bit_array, boolean, choice, integer, integer_in
from lazyfec._base.exclusive import Exclusive
from lazyfec._base.native import BYTES, check, ffi, lib, workspace
from lazyfec._codes.options import describe
from lazyfec.cck._chips import chip_array, to_integers
from lazyfec.cck._options import tangent_terms

_ALGORITHMS = {name: f"lfec_reed_muller_{name}" for name in ("exact", "fht", "majority", "hybrid")}


@dataclass(frozen=True)
class Report:
    """What one call did.

    Attributes:
        words: The words decoded, over the whole batch.
        fallbacks: Those that majority logic left to the transform.
    """

    words: int
    fallbacks: int

    @property
    def fallback_share(self) -> float:
        """The share of the words that fell back; 0 if there were none."""
        return self.fallbacks / self.words if self.words else 0.0


def _new_config(q: int, m: int) -> Any:
    if integer("q", q) not in (2, 4):
        raise ValueError(f"q must be 2 or 4, not {q}")
    fields = {"q": int(q), "m": integer_in("m", m, 2, 6), "flags": lib.LFEC_UNPACKED}
    return ffi.new("lfec_reed_muller_config *", fields)


def _word_bits(config: Any) -> int:
    return int((config.m + 1) * config.q // 2)


def _whole_words(count: int, unit: str, per_word: int) -> int:
    if count % per_word:
        raise ValueError(
            f"{count} {unit} are no whole number of words: give a multiple of {per_word}"
        )
    return count // per_word


def _samples(chips: ArrayLike, q: int) -> NDArray[Any]:
    """Accept what CCK does, and real chips too if q is 2. The last axis is then I and Q."""
    values = array("chips", chips)
    is_narrow = values.dtype.kind == "i" and values.itemsize <= 2
    # No word is as short as 2 chips, so such an axis can only be I and Q.
    if q == 2 and values.dtype.kind in "if" and values.shape[-1] != 2:
        if is_narrow:
            values = np.stack([values, np.zeros_like(values)], axis=-1)
        else:
            values = values.astype(np.result_type(values.dtype, np.complex64))
    return chip_array(values)


def encode(bits: ArrayLike, *, q: int, m: int) -> NDArray[np.complex64]:
    """Turn bits into complex chips of magnitude 1. Leading axes are a batch.

    A word is the digits c0 to cm, each in log2(q) bits with the highest first. Its chip i is turned
    by c0 + c1 i0 + c2 i1 + ... steps of 1/q turn, where i0 is the lowest bit of i.
    """
    config, data = _new_config(q, m), bit_array(bits)
    *batch, count = data.shape
    words = _whole_words(count, "bits", _word_bits(config))
    samples = np.empty((*batch, 2 * words << config.m), np.int8)
    source, target = ffi.from_buffer(BYTES, data), ffi.from_buffer(samples)
    status = lib.lfec_reed_muller_encode(config, 1, source, data.size, target, samples.size // 2)
    check(status, f"{count} bits")
    return samples.astype(np.float32).view(np.complex64)


class Decoder:
    """Decodes any number of words, and reports how many needed the transform.

    Chips are complex at any scale, or int8 or int16 with a last axis of 2 for I and Q. If q is 2,
    they may also be real.

    Args:
        q: The number of phases, 2 or 4.
        m: From 2 to 6; a word has 2 ** m chips.
        algorithm: "exact", "fht", "majority" or "hybrid".
        coherent: Whether the carrier's phase is known to be 0, give or take steps of 1/q turn.
        tan_theta: The Hybrid's threshold, from 0 to 1: by default 2/3 if q is 4, and 1 if q is 2.
            It is rounded to a fraction with terms up to 31.
    """

    def __init__(
        self,
        *,
        q: int,
        m: int,
        algorithm: str = "exact",
        coherent: bool = False,
        tan_theta: float | None = None,
    ) -> None:
        config = self._config = _new_config(q, m)
        config.algorithm = ffi.addressof(lib, choice("algorithm", algorithm, _ALGORITHMS))
        config.tangent_numerator, config.tangent_denominator = tangent_terms(algorithm, tan_theta)
        self._flags = config.flags | lib.LFEC_COHERENT * boolean("coherent", coherent)
        self._settings = describe(
            q=q, m=m, algorithm=algorithm, coherent=coherent or None, tan_theta=tan_theta
        )
        self._exclusive = Exclusive()
        self._report: Report | None = None

    def __repr__(self) -> str:
        return f"Decoder({self._settings})"

    @property
    def report(self) -> Report | None:
        """What the last decode did, or None before the first."""
        return self._report

    def decode(self, chips: ArrayLike) -> Bits:
        """Return the bits of a whole number of words. Leading axes are a batch."""
        config = self._config
        samples = _samples(chips, config.q)
        *batch, count, _ = samples.shape
        words = _whole_words(count, "chips", 1 << config.m)
        samples = to_integers(samples, 1 << config.m)
        bits = np.empty((*batch, words * _word_bits(config)), np.uint8)
        source, target = ffi.from_buffer(samples), ffi.from_buffer(BYTES, bits)
        handle = ffi.new("lfec_reed_muller_decoder **")
        report = ffi.new("lfec_reed_muller_report *")
        with self._exclusive:
            config.flags = self._flags | (lib.LFEC_CHIPS_INT16 if samples.itemsize == 2 else 0)
            size = lib.lfec_reed_muller_size(config)
            memory = workspace(size)
            check(lib.lfec_reed_muller_init(handle, config, memory, size), repr(self))
            status = lib.lfec_reed_muller_decode(
                handle[0], source, samples.size // 2, target, bits.size, report
            )
            check(status, f"{count} chips")
            self._report = Report(report.words, report.fallbacks)
        return bits


def decode(
    chips: ArrayLike,
    *,
    q: int,
    m: int,
    algorithm: str = "exact",
    coherent: bool = False,
    tan_theta: float | None = None,
) -> Bits:
    """Turn chips into bits. Leading axes are a batch. The options are those of `Decoder`."""
    decoder = Decoder(q=q, m=m, algorithm=algorithm, coherent=coherent, tan_theta=tan_theta)
    return decoder.decode(chips)
