"""Reed-Solomon codes over bytes."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lazyfec._base.arguments import array, choice, integer_in
from lazyfec._base.native import BYTES, check, ffi, lib, workspace

_CCSDS_FIELD = 0x187
_BASES = {"conventional": "LFEC_BASIS_CONVENTIONAL", "dual": "LFEC_BASIS_DUAL"}


class Decoded(NamedTuple):
    """What `ReedSolomon.decode` returns.

    Attributes:
        data: The frames without their parity. A word that could not be corrected is as it came.
        ok: For each frame, whether all of its words are now codewords.
        corrected: For each frame, the bytes that were changed, those of the parity included.
    """

    data: NDArray[np.uint8]
    ok: NDArray[np.bool_]
    corrected: NDArray[np.int32]


def _byte_array(name: str, value: ArrayLike | bytes, length: int) -> NDArray[np.uint8]:
    is_bytes = isinstance(value, (bytes, bytearray))
    values = array(name, memoryview(value) if is_bytes else value)  # type: ignore[arg-type]
    if values.shape[-1] != length:
        raise ValueError(f"{name} must have {length} bytes a frame, not {values.shape[-1]}")
    if values.dtype.kind not in "ui":
        raise TypeError(f"{name} must be bytes, or integers from 0 to 255, not {values.dtype}")
    if values.dtype != np.uint8 and (others := values[(values < 0) | (values > 255)]).size:
        raise ValueError(f"{name} must be integers from 0 to 255, not {others[0]}")
    return values.astype(np.uint8, order="C")


@dataclass(frozen=True, init=False)
class ReedSolomon:
    """A Reed-Solomon code whose words are k bytes of data and then n - k of parity.

    By default it is CCSDS's code, shortened to n. With a = 0x02, the roots are a ** (root_step * j)
    for the n - k values of j from `first_root` up.

    >>> code = ReedSolomon(37, 5)
    >>> frame = code.encode(b"hello")
    >>> frame[:16] = 0
    >>> data, ok, corrected = code.decode(frame)
    >>> bytes(data), bool(ok), int(corrected)
    (b'hello', True, 16)

    Args:
        n: The bytes of a word, at most 255. A shorter word has unsent zeros in front.
        k: The bytes of data in a word.
        field: A primitive polynomial of degree 8.
        first_root: In CCSDS's field, by default 128 - (n - k) // 2. Another field needs it given.
        root_step: By default 11 in CCSDS's field, and 1 in another.
        basis: "dual", the default in CCSDS's field, or "conventional", which any other field has.
        depth: The words that are interleaved in a frame: byte i belongs to word i % depth.
    """

    n: int
    k: int
    field: int
    first_root: int
    root_step: int
    basis: str
    depth: int

    def __init__(
        self,
        n: int,
        k: int,
        *,
        field: int = _CCSDS_FIELD,
        first_root: int | None = None,
        root_step: int | None = None,
        basis: str | None = None,
        depth: int = 1,
    ) -> None:
        n = integer_in("n", n, 2, 255)
        k = integer_in("k", k, 1, n - 1)
        field = integer_in("field", field, 0x100, 0x1FF)
        is_ccsds = field == _CCSDS_FIELD
        if first_root is None:
            if not is_ccsds:
                raise ValueError(f"the field {field:#x} needs a first_root, which is often 0 or 1")
            first_root = 128 - (n - k) // 2
        if root_step is None:
            root_step = 11 if is_ccsds else 1
        if math.gcd(integer_in("root_step", root_step, 1, 254), 255) != 1:
            raise ValueError(f"root_step must be no multiple of 3, 5 or 17, but is {root_step}")
        if basis is None:
            basis = "dual" if is_ccsds else "conventional"
        choice("basis", basis, _BASES)
        if basis == "dual" and not is_ccsds:
            raise ValueError(f"the dual basis belongs to the field 0x187, not to {field:#x}")
        vars(self).update(
            n=n,
            k=k,
            field=field,
            first_root=integer_in("first_root", first_root, 0, 254),
            root_step=int(root_step),
            basis=basis,
            depth=integer_in("depth", depth, 1, 255),
        )
        if not lib.lfec_reed_solomon_size(native_config(self)):
            raise ValueError(f"field must be a primitive polynomial such as 0x11d, not {field:#x}")

    def encode(self, data: ArrayLike | bytes) -> NDArray[np.uint8]:
        """Append the parity to k * depth bytes. Leading axes are a batch."""
        given = _byte_array("data", data, self.k * self.depth)
        frames = np.empty((*given.shape[:-1], self.n * self.depth), np.uint8)
        frames[..., : given.shape[-1]] = given
        check(self._call(lib.lfec_reed_solomon_encode, frames), repr(self))
        return frames

    def decode(self, frames: ArrayLike | bytes, *, erased: ArrayLike | None = None) -> Decoded:
        """Correct n * depth bytes, and return `(data, ok, corrected)`. Leading axes are a batch.

        A word is corrected if twice its errors plus its erasures is at most n - k. `erased` has the
        shape of `frames`, and is true for each byte that is unknown.
        """
        words = _byte_array("frames", frames, self.n * self.depth)
        flags = ffi.NULL
        if erased is not None:
            mask = array("erased", erased)
            if mask.dtype != np.bool_ or mask.shape != words.shape:
                raise ValueError(
                    f"erased must be booleans of the frames' shape, {words.shape}, "
                    f"not {mask.dtype} of the shape {mask.shape}"
                )
            flags = ffi.from_buffer(BYTES, np.ascontiguousarray(mask))
        counts = np.empty((*words.shape[:-1], self.depth), np.int32)
        target = ffi.from_buffer("int32_t[]", counts)
        status = self._call(lib.lfec_reed_solomon_decode, words, flags, target)
        if status != lib.LFEC_ERROR_UNCORRECTABLE:
            check(status, repr(self))
        return Decoded(
            np.ascontiguousarray(words[..., : self.k * self.depth]),
            np.asarray((counts >= 0).all(axis=-1)),
            np.asarray(counts.clip(min=0).sum(axis=-1, dtype=np.int32)),
        )

    def _call(self, function: Any, frames: NDArray[np.uint8], *others: Any) -> int:
        # The tables take microseconds to make, and a call that has its own needs no lock.
        config, handle = native_config(self), ffi.new("lfec_reed_solomon **")
        size = lib.lfec_reed_solomon_size(config)
        memory = workspace(size)
        check(lib.lfec_reed_solomon_init(handle, config, memory, size), repr(self))
        return int(function(handle[0], ffi.from_buffer(BYTES, frames), frames.size, *others))


def native_config(code: ReedSolomon) -> Any:
    """Return the code as a pointer to C's `lfec_reed_solomon_config`."""
    fields = {**vars(code), "basis": getattr(lib, _BASES[code.basis])}
    return ffi.new("lfec_reed_solomon_config *", fields)
