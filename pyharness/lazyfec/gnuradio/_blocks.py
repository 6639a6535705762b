"""The public blocks. Each is a scaler and a second stage, which run on a thread each."""

from __future__ import annotations

import inspect
import os
from typing import Any

from gnuradio import blocks, gr
from lazyfec import packets
from lazyfec._base.arguments import brief, integer_in
from lazyfec._codes.code import Code
from lazyfec._decoding.stream_decoder import StreamDecoder
from lazyfec.gnuradio._scaler import Scaler
from lazyfec.gnuradio._stages import BitStage, PacketStage
from lazyfec.packets._file import named_files

# Each call from the scheduler into Python costs as much as decoding thousands of symbols.
_BUFFER_SYMBOLS = 1 << 19
_MOST_BUFFER_SYMBOLS = 1 << 24


class _Block(gr.hier_block2):  # type: ignore[misc]
    """Floats go into a scaler, and on to the stage that a subclass attaches."""

    def __init__(self, name: str, outputs: int, scale: float | None, buffer_symbols: int) -> None:
        symbols = integer_in("buffer_symbols", buffer_symbols, 1, _MOST_BUFFER_SYMBOLS)
        floats, octets = gr.io_signature(1, 1, 4), gr.io_signature(outputs, outputs, outputs)
        super().__init__(name, floats, octets)
        self._scaler = Scaler(scale, symbols)

    def _attach(self, stage: Any, sink: Any) -> None:
        self._stage = stage
        self.connect(self, self._scaler, stage, sink)

    def set_max_noutput_items(self, count: int) -> None:
        """Limit the items of each call, as on a block that is not hierarchical."""
        self._scaler.set_max_noutput_items(count)
        self._stage.set_max_noutput_items(count)

    def to_basic_block(self) -> Any:
        """Give the C++ block, and have the flowgraph that is connecting it keep this one alive.

        GNU Radio holds no reference to a Python block, and crashes if it calls one that is gone.
        """
        frame = inspect.currentframe()
        while frame := frame and frame.f_back:
            if frame.f_globals.get("__name__") != gr.hier_block2.__module__:
                break
            owner = frame.f_locals.get("self")
            if owner is not None and owner is not self:
                vars(owner).setdefault("_lazyfec_blocks", set()).add(self)
        return self._impl.to_basic_block()


class Decoder(_Block):
    """Decodes a stream of floats, where positive means 1, into a stream of bytes, a bit each.

    Args:
        code: A `lazyfec.Code`, or a preset's name.
        scale: A fixed factor from the input to int8; by default the level is followed.
        buffer_symbols: The symbols that each buffer before, in and after the block has room for.
        options: Those of `lazyfec.StreamDecoder`, such as `algorithm` and `sync`.
    """

    def __init__(
        self,
        code: Code | str,
        *,
        scale: float | None = None,
        buffer_symbols: int = _BUFFER_SYMBOLS,
        **options: Any,
    ) -> None:
        super().__init__("lazyfec_decoder", 1, scale, buffer_symbols)
        decoder = StreamDecoder(Code.named(code) if isinstance(code, str) else code, **options)
        rate = decoder.code.rate / (8 if options.get("packed") else 1)
        self._attach(BitStage(self._scaler, decoder, rate), self)


class Receiver(_Block):
    """Turns a stream of floats, where positive means 1, into PDUs on the message port `out`.

    Args:
        framing: A `lazyfec.packets.Framing`, a framing's name, or the path of its file.
        effort: "thorough" or "fast", as for `lazyfec.packets.Receiver`.
        scale: A fixed factor from the input to int8; by default the level is followed.
        buffer_symbols: The symbols that each buffer before and in the block has room for.
    """

    def __init__(
        self,
        framing: packets.Framing | str | os.PathLike[str],
        *,
        effort: str = "thorough",
        scale: float | None = None,
        buffer_symbols: int = _BUFFER_SYMBOLS,
    ) -> None:
        super().__init__("lazyfec_receiver", 0, scale, buffer_symbols)
        receiver = packets.Receiver(_chosen(framing), effort=effort)
        self._attach(PacketStage(self._scaler, receiver), blocks.null_sink(1))
        self.message_port_register_hier_out("out")
        self.msg_connect(self._stage, "out", self, "out")


def _chosen(framing: packets.Framing | str | os.PathLike[str]) -> packets.Framing:
    """Find the framing that is meant. A name comes before a file of that name."""
    if not isinstance(framing, (str, os.PathLike)):
        return framing
    names = named_files()
    if isinstance(framing, str) and framing in names:
        return packets.Framing.named(framing)
    if not os.path.isfile(framing):
        raise ValueError(
            f"framing {brief(os.fspath(framing))} is no file, "
            f"and none of the names {', '.join(names)}"
        )
    return packets.Framing.load(framing)
