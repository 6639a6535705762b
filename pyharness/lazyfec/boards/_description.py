"""What a board says of itself, and what its counter's ticks mean."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from lazyfec.boards._errors import BoardError

COUNTERS = {1: "cycles", 2: "timer", 3: "tsc", 4: "clock"}

_NS_PER_SECOND = 10**9


@dataclass(frozen=True)
class Description:
    """A board and its firmware.

    Attributes:
        board: The board that the firmware was built for. An embedded server may leave this,
            the target and the flags empty.
        target: Its CPU target.
        compiler: What built the firmware.
        flags: The compiler's flags, cut short if they are long.
        version: That of the C library in the firmware.
        memory_bytes: What is free for a workspace, symbols and bits together.
        counter: "cycles", "timer", "tsc" (x86's time-stamp counter) or "clock" (the system's).
        counter_hz: Its rate, or None if the board does not know it.
        unit: What counts are given in: "cycles", "instructions", "tsc" or "ns".
        conditions: What else bears on the counts, such as "data cache on" or "core 3".
    """

    board: str
    target: str
    compiler: str
    flags: str
    version: str
    memory_bytes: int
    counter: str
    counter_hz: int | None
    unit: str
    conditions: str = ""


def counting(counter: str, hz: int, icount_shift: int | None) -> tuple[str, Fraction]:
    """Give the unit and how much of it a tick is. Only a cycle counter gives cycles."""
    if counter in ("cycles", "tsc") and icount_shift is None:
        return counter, Fraction(1)
    if counter == "clock":
        return "ns", Fraction(1)
    if counter != "timer" or not hz:
        raise BoardError(
            f"cannot tell what a tick of the board's counter ({counter}, {hz} Hz) is worth: "
            "the firmware must give its timer's rate"
        )
    if icount_shift is None:
        return "ns", Fraction(_NS_PER_SECOND, hz)
    return "instructions", Fraction(_NS_PER_SECOND, hz << icount_shift)
