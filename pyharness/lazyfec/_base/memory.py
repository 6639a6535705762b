"""Refuses what cannot fit in memory, before any of it is touched."""

from __future__ import annotations

import os
import sys

# Anything smaller is not worth the system calls.
SURELY_FITS = 1 << 24


def memory_limit() -> int:
    """Give the machine's memory in bytes, or the process's cap if that is lower."""
    if sys.platform == "win32":
        import ctypes

        status = (ctypes.c_uint64 * 8)(64)  # a MEMORYSTATUSEX, which begins with its size
        ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        return int(status[1])
    import resource

    physical = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    cap = resource.getrlimit(resource.RLIMIT_AS)[0]
    return physical if cap == resource.RLIM_INFINITY else min(physical, cap)


def shortage(what: str, size: int, advice: str) -> MemoryError:
    """Describe a need that cannot be met."""
    return MemoryError(
        f"{what} needs {size / 2**20:,.0f} MiB, and this process can have at most "
        f"{memory_limit() / 2**20:,.0f} MiB in all: {advice}"
    )


def require_memory(what: str, size: int, advice: str) -> None:
    """Raise unless so many bytes could be had. Linux would grant them, and kill us later."""
    if size > SURELY_FITS and size > memory_limit():
        raise shortage(what, size, advice)


def require_frame_memory(symbols: int) -> None:
    """Refuse a frame that the command line could not gather and convert."""
    advice = f"use frames of up to {memory_limit() // 4} symbols, or a stream"
    require_memory(f"a frame of {symbols} symbols", 2 * symbols, advice)
