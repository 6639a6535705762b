"""What the Python blocks inside the public ones share."""

from __future__ import annotations

import ctypes
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from gnuradio import gr
from lazyfec._base.native import ffi

WORK_DONE = -1

_BYTE_POINTER = ffi.typeof("uint8_t *")
_address = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


def _view(capsule: object, count: int, kind: np.dtype[Any]) -> NDArray[Any]:
    memory = ffi.cast(_BYTE_POINTER, _address(capsule, None))
    return np.frombuffer(ffi.buffer(memory, count * kind.itemsize), kind)


class StreamBlock(gr.basic_block):  # type: ignore[misc]
    """A block that tells a new run from the rest of one that `lock` interrupted.

    GNU Radio calls `start` for both, but only a new run has a new `detail`.
    """

    def __init__(self, name: str, takes: DTypeLike, gives: DTypeLike) -> None:
        super().__init__(name, [takes], [gives])
        self._takes, self._gives = np.dtype(takes), np.dtype(gives)
        self._run = None

    def handle_general_work(
        self, room: int, counts: list[int], inputs: list[object], outputs: list[object]
    ) -> int:
        """Do as GNU Radio's own does, which is slow because it makes a class for each array."""
        given = _view(inputs[0], counts[0], self._takes)
        return int(self.general_work([given], [_view(outputs[0], room, self._gives)]))

    def start(self) -> bool:
        # Each call from the block's thread would otherwise make a thread state for Python, and
        # map and unmap its stack, which takes longer than most calls' work.
        self._thread_state = ctypes.pythonapi.PyGILState_Ensure()
        if (run := self.detail()) is not self._run:
            self._run = run
            self._begin_stream()
        return True

    def stop(self) -> bool:
        ctypes.pythonapi.PyGILState_Release(self._thread_state)
        return True

    def _begin_stream(self) -> None:
        raise NotImplementedError
