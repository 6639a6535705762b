"""Fills in a decoder's configuration, and explains why the library refuses one."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from lazyfec._base.arguments import boolean
from lazyfec._base.memory import memory_limit, shortage
from lazyfec._base.native import failure, ffi, lib, workspace
from lazyfec._codes.code import Code, native_code
from lazyfec._codes.options import CATALOGUE, kernel_field

# The refusals that another algorithm may not share.
_UNSUITED = {
    lib.LFEC_ERROR_NEEDS_FANO,
    lib.LFEC_ERROR_NEEDS_TAPS,
    lib.LFEC_ERROR_FRAMES_ONLY,
    lib.LFEC_ERROR_ENDS,
    lib.LFEC_ERROR_M,
}
_TRIAL_BITS = 64


def new_config(
    code: Code,
    algorithm: str,
    kernel: str | None,
    details: bool,
    settings: Mapping[str, Any] | None = None,
    *,
    stream: bool = False,
) -> Any:
    """Start an lfec_config with what frames and streams share. It borrows from `code`."""
    config = ffi.new("lfec_config *")
    config.code = native_code(code)
    config.algorithm = CATALOGUE.native(algorithm)
    config.kernel = kernel_field(kernel)
    config.flags = lib.LFEC_UNPACKED | (lib.LFEC_DETAILS if boolean("details", details) else 0)
    for name, value in CATALOGUE.fields(algorithm, settings or {}, stream=stream).items():
        setattr(config, name, value)
    return config


def suitable_algorithms(config: Any, *, stream: bool, ends: Any = None) -> list[str]:
    """Ask the library which algorithms take this code and these ends. Nothing is allocated.

    `ends` is an lfec_frame whose termination and states, where set, override the config's.
    """
    trial = ffi.new("lfec_config *", config[0])
    trial.max_bits = 0 if stream else _TRIAL_BITS
    if ends is not None:
        for name in ("termination", "start_state", "end_state"):
            setattr(trial, name, getattr(ends, name) or getattr(config, name))
    size = lib.lfec_stream_size if stream else lib.lfec_decoder_size

    def suits(algorithm: str) -> bool:
        trial.algorithm = CATALOGUE.native(algorithm)
        for name in CATALOGUE.config_fields:
            setting = CATALOGUE.settings[name]
            setattr(trial, name, int(bool(setting.needed) and algorithm in setting.algorithms))
        return bool(size(trial))

    return list(filter(suits, CATALOGUE.algorithms))


def refusal(status: int, given: str, config: Any, *, stream: bool, ends: Any = None) -> ValueError:
    """Describe a refusal, with the algorithms that would work if it is the algorithm's."""
    error = failure(status, given)
    if status not in _UNSUITED and (stream or status != lib.LFEC_ERROR_BOUNDED):
        return error
    names = suitable_algorithms(config, stream=stream, ends=ends)
    case = "as a stream" if stream else "and termination"
    advice = f"use {', '.join(names)}" if names else "there is no algorithm"
    return ValueError(f"{error}. For this code {case}, {advice}")


def _most_that_fit(config: Any, field: str, highest: int, memory_bytes: int) -> int:
    """Find the greatest value of a field whose frame decoder fits, or 0."""
    trial = ffi.new("lfec_config *", config[0])
    low, high = 0, highest
    while low < high:
        middle = (low + high + 1) // 2
        setattr(trial, field, middle)
        fits = 0 < lib.lfec_decoder_size(trial) <= memory_bytes
        low, high = (middle, high) if fits else (low, middle - 1)
    return low


def frame_workspace(config: Any, size: int) -> Any:
    """Allocate a frame decoder's memory, or say what would fit."""
    with suppress(MemoryError):
        return workspace(size)
    room = min(size, memory_limit()) // 2  # the rest is for the symbols, and for Python
    most = {
        field: _most_that_fit(config, field, getattr(config, field), room)
        for field in ("max_bits", "m", "max_nodes")
    }
    longest = most.pop("max_bits")
    options = [f"frames of up to {longest} bits"] if longest else []
    options += [f"{name}={value}" for name, value in most.items() if value]
    advice = f"use {', or '.join([*options, 'a stream'])}"
    raise shortage(f"the workspace for frames of {config.max_bits} bits", size, advice)


def nodes_that_fit(code: Code, bits: int, memory_bytes: int) -> int | None:
    """Give astar's most nodes in so much memory, or None if its default fits or nothing does."""
    config = new_config(code, "astar", None, details=False)
    config.max_bits = bits
    if 0 < lib.lfec_decoder_size(config) <= memory_bytes:
        return None
    return _most_that_fit(config, "max_nodes", memory_bytes, memory_bytes) or None
