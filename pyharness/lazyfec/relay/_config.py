"""Translates a relay detector's options into C's terms, and explains what C refuses."""

from __future__ import annotations

from typing import Any

from lazyfec._base.arguments import brief, choice, integer_in
from lazyfec._base.native import failure, ffi, lib, text
from lazyfec._codes.options import describe as list_options
from lazyfec.relay._description import describe
from lazyfec.relay._link import Link

# The symbol that stands for each algorithm in C.
ALGORITHMS = {
    name: f"lfec_relay_{name.replace('+', '_plus')}"
    for name in ("auto", "folded", "mlse", "mva", "mva+", "lazy")
}

_UINT32_MAX = 2**32 - 1
_HIGHEST = {
    "delay": lib.LFEC_RELAY_MAX_DELAY,
    "work_limit": _UINT32_MAX,
    "max_states": lib.LFEC_RELAY_MAX_STATES,
    "max_workspace": _UINT32_MAX,
}


class Config:
    """A link, an algorithm and its limits. Blocks of any length, or a stream, can be planned."""

    def __init__(self, link: Link, algorithm: str, **options: int | None) -> None:
        if not isinstance(link, Link):
            raise TypeError(f"link must be a lazyfec.relay.Channel, not {brief(link)}")
        choice("algorithm", algorithm, ALGORITHMS)
        self._algorithm = algorithm
        self._fields = {
            name: integer_in(name, value, 1, _HIGHEST[name])
            for name, value in options.items()
            if value is not None
        }
        if "work_limit" in self._fields and algorithm not in ("lazy", "auto"):
            raise ValueError(f"work_limit is for 'lazy' and 'auto', not {algorithm!r}")
        self.description = describe(link)

    def __str__(self) -> str:
        return list_options(algorithm=self._algorithm, **self._fields)

    def plan(self, symbols: int) -> tuple[Any, Any]:
        """Give the lfec_relay_config and its summary for a block, or a stream if `symbols` is 0."""
        status, config, summary = self._summarise(self._algorithm, symbols)
        if status == lib.LFEC_ERROR_TOO_LARGE:
            raise ValueError(f"{self._excess(summary, symbols)}; {self._others(symbols)}")
        if status == lib.LFEC_ERROR_TAP_PATTERN:
            reason = "its states' symbols have too many taps for a 32-bit metric"
            if self._algorithm != "folded":
                reason = text(lib.lfec_status_message(status)).split(";")[0]
            raise ValueError(
                f"{self._algorithm} cannot serve this link's taps: {reason}; "
                f"{self._others(symbols)}"
            )
        if status:
            raise failure(status, str(self))
        return config, summary

    def _summarise(self, algorithm: str, symbols: int) -> tuple[int, Any, Any]:
        config = ffi.new("lfec_relay_config *", self._fields)
        config.channel = self.description.native
        config.algorithm = ffi.addressof(lib, ALGORITHMS[algorithm])
        config.max_symbols = symbols
        summary = ffi.new("lfec_relay_summary *")
        return lib.lfec_relay_summarise(config, summary), config, summary

    def _excess(self, summary: Any, symbols: int) -> str:
        trellis = f"{text(summary.algorithm)} needs 2^{summary.state_bits} states"
        if not summary.workspace:
            limit = self._fields.get("max_states", lib.LFEC_RELAY_DEFAULT_STATES)
            return f"{trellis} on this link, past max_states={limit}"
        limit = self._fields.get("max_workspace", lib.LFEC_RELAY_DEFAULT_WORKSPACE)
        task = {0: "a stream", 1: "the shortest block"}.get(symbols, f"{symbols} symbols")
        return f"{trellis} and {summary.workspace} bytes for {task}, past max_workspace={limit}"

    def _others(self, symbols: int) -> str:
        fitting = []
        for name in ALGORITHMS:
            status, _, summary = self._summarise(name, symbols)
            if not status:
                fitting.append(name if summary.exact else f"{name} (approximate)")
        if not fitting:
            return "no detector fits: raise the limit"
        return f"these would fit: {', '.join(fitting)}"
