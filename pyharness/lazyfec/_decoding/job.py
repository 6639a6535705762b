"""A job is one configured C decoder. A backend runs it: here the host, in `boards` a board."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any, NamedTuple, TypeVar

from lazyfec._base.catalogue import Catalogue
from lazyfec._base.exclusive import Exclusive
from lazyfec._base.native import ffi, lib, workspace
from lazyfec._codes.options import kernel_field

_Report = TypeVar("_Report")
_VERBS = (
    "decode",
    "push",
    "flush",
    "reset",
    "delay",
    "latency",
    "lock",
    "states_reached",
    "candidates",
)
_IRREGULAR = {"lfec_decoder_decode": "lfec_decode_batch"}
_HANDLES = {"lfec_cck": "lfec_cck_demodulator", "lfec_relay": "lfec_relay_detector"}


class Order(NamedTuple):
    """What a job is to run. `prefix` begins its C functions' names; `code` is what it decodes."""

    catalogue: Catalogue
    prefix: str
    algorithm: str
    kernel: str | None = None
    code: Any = None


@cache
def _interface(prefix: str) -> tuple[Any, Any, Any, dict[str, Any]]:
    """Give the type that init fills in, the functions size and init, and the verbs that C has."""
    names = {verb: _IRREGULAR.get(name := f"{prefix}_{verb}", name) for verb in _VERBS}
    verbs = {verb: getattr(lib, name) for verb, name in names.items() if hasattr(lib, name)}
    handle = ffi.typeof(f"{_HANDLES.get(prefix, prefix)} **")
    return handle, getattr(lib, f"{prefix}_size"), getattr(lib, f"{prefix}_init"), verbs


class Job:
    """A C decoder in this process. Its verbs are the C functions, without their first argument.

    Attributes:
        kernel: For the config's field of that name.
        exclusive: Guards each public call.
        packs: Whether a stream's bits leave in whole bytes, so that a flush may bring more.
    """

    decode: Callable[..., int]
    push: Callable[..., int]
    flush: Callable[..., int]
    reset: Callable[..., int]
    delay: Callable[[], int]
    latency: Callable[[], int]
    lock: Callable[..., int]
    states_reached: Callable[[int], int]
    candidates: Callable[..., int]
    memory: Any = None
    _handle: Any = None
    workspace_bytes = 0
    packs = False

    def __init__(self, order: Order) -> None:
        self.order, self.kernel, self.exclusive = order, kernel_field(order.kernel), Exclusive()

    def configure(self, *configs: Any, allocate: Callable[[int], Any] = workspace) -> int:
        """Start afresh, and give the library's status. After a refusal the job is as it was."""
        handle_type, measure, init, verbs = _interface(self.order.prefix)
        handle, size = ffi.new(handle_type), measure(*configs)
        fits = self.memory is not None and size == self.workspace_bytes
        memory = self.memory if fits else allocate(size)
        status: int = init(handle, *configs, memory, size)
        if not status:
            self.memory, self.workspace_bytes = memory, size
            if self._handle != handle[0]:
                self._handle = handle[0]
                for verb, function in verbs.items():
                    setattr(self, verb, partial(function, self._handle))
        return status

    def settle(self, _batch: Sequence[int] | None, /) -> None:
        """End a public call that decoded frames in this shape, or with None part of a stream."""

    def costed(self, report: _Report) -> _Report:
        """Add what the last settled call cost, if the backend can tell."""
        return report

    def placed(self, description: str) -> str:
        """Add to a decoder's repr where it runs."""
        return description


# `Job` itself is the host's.
Backend = Callable[[Order], Job]
