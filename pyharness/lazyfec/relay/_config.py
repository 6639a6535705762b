"""Translates a relay detector's options into C's terms, and explains what C refuses."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from lazyfec._base.arguments import brief
from lazyfec._base.catalogue import Catalogue, Setting
from lazyfec._base.native import failure, ffi, lib, text
from lazyfec._codes import options
from lazyfec.relay._description import describe
from lazyfec.relay._link import Link

_ALL = ("auto", "folded", "mlse", "mva", "mva+", "lazy")
CATALOGUE = Catalogue(
    "lfec_relay_",
    _ALL,
    Setting("delay", _ALL, highest=lib.LFEC_RELAY_MAX_DELAY, frames=False),
    Setting("work_limit", ("auto", "lazy")),
    Setting("max_states", _ALL, highest=lib.LFEC_RELAY_MAX_STATES),
    Setting("max_workspace", _ALL),
)


class Config:
    """A link, an algorithm and its limits. Blocks of any length, or a stream, can be planned."""

    def __init__(
        self, link: Link, algorithm: str, settings: Mapping[str, Any], *, stream: bool
    ) -> None:
        if not isinstance(link, Link):
            raise TypeError(f"link must be a lazyfec.relay.Channel, not {brief(link)}")
        CATALOGUE.native(algorithm)
        self.algorithm, self._fields = (
            algorithm,
            CATALOGUE.fields(algorithm, settings, stream=stream),
        )
        self.description = describe(link)

    def __str__(self) -> str:
        return options.describe(algorithm=self.algorithm, **self._fields)

    def plan(self, symbols: int) -> tuple[Any, Any]:
        """Give the lfec_relay_config and its summary for a block, or a stream if `symbols` is 0."""
        status, config, summary = self._summarise(self.algorithm, symbols)
        if status == lib.LFEC_ERROR_TOO_LARGE:
            raise ValueError(f"{self._excess(summary, symbols)}; {self._others(symbols)}")
        if status == lib.LFEC_ERROR_TAP_PATTERN:
            reason = "its states' symbols have too many taps for a 32-bit metric"
            if self.algorithm != "folded":
                reason = text(lib.lfec_status_message(status)).split(";")[0]
            raise ValueError(
                f"{self.algorithm} cannot serve this link's taps: {reason}; {self._others(symbols)}"
            )
        if status:
            raise failure(status, str(self))
        return config, summary

    def _summarise(self, algorithm: str, symbols: int) -> tuple[int, Any, Any]:
        config = ffi.new("lfec_relay_config *", self._fields)
        config.channel = self.description.native
        config.algorithm = CATALOGUE.native(algorithm)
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
        for name in CATALOGUE.algorithms:
            status, _, summary = self._summarise(name, symbols)
            if not status:
                fitting.append(name if summary.exact else f"{name} (approximate)")
        if not fitting:
            return "no detector fits: raise the limit"
        return f"these would fit: {', '.join(fitting)}"
