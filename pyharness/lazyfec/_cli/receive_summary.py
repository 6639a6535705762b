"""What `receive` tells on standard error: its counts, and advice if it finds nothing."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from lazyfec._base.arguments import Soft
from lazyfec._cli.summary import Commentary
from lazyfec._files.formats import Recording
from lazyfec.packets import Framing, Receiver
from lazyfec.packets._file import named_files

_SAMPLE_SYMBOLS = 1 << 20


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


class PacketSummary(Commentary):
    """The commentary of `receive`."""

    def __init__(
        self, receiver: Receiver, recording: Recording, output: str, *, quiet: bool
    ) -> None:
        super().__init__(recording, output, quiet=quiet)
        self.packets = 0
        self._receiver = receiver
        self._symbols = 0
        self._sample = bytearray()  # the start of the input, to try other framings on

    def counted(self, pieces: Iterable[Soft]) -> Iterator[Soft]:
        """Pass symbols on, and show the progress."""
        for symbols in pieces:
            self._sample += symbols[: _SAMPLE_SYMBOLS - len(self._sample)].tobytes()
            self._symbols += symbols.size
            self._show_progress()
            yield symbols

    def _fitting_names(self) -> Iterator[str]:
        sample = memoryview(self._sample).cast("b")
        for name in named_files():
            receiver = Receiver(Framing.named(name), effort="fast")
            if receiver.push(sample) or receiver.flush():
                yield name

    def _advice(self) -> str:
        receiver = self._receiver
        if name := next(self._fitting_names(), None):
            return f", but --framing {name} finds some"
        if missed := receiver._counts.missed:
            harder = "--effort thorough or " * (receiver._effort == "fast")
            return (
                f", but {_counted(missed, 'marker')} with no valid frame: check the framing's "
                "sizes, scrambler, code and checks; if the signal is weak, or its noise comes in "
                f"impulses, try {harder}--clip 32"
            )
        frame = receiver._framing._frame_symbols
        short = f"; the input may be too short, as a frame has up to {frame} symbols"
        return (
            " and no clear marker: check --framing (`lazyfec framings` lists them), --input-format "
            "and that there is one number for each symbol, or try `lazyfec identify`"
            f"{short * (self._symbols < frame)}{self._audio_hint}"
        )

    def _warn_of_noise(self) -> None:
        if not self.packets:
            self.warn(f"found no packet{self._advice()}")

    def _closing_line(self) -> str:
        counts = self._receiver._counts
        parts = [f"received {_counted(self.packets, 'packet')} from {self._symbols} symbols"]
        if self._receiver._effort != "fast":
            parts.append(f"{counts.recovered} recovered by the extra effort")
        if counts.missed:
            parts.append(f"{_counted(counts.missed, 'marker')} with no valid frame")
        return ", ".join([*parts, f"{self._symbols / self._seconds() / 1e6:.3g} Msymbol/s"])
