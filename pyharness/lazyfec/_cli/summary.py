"""What a run on a recording tells on standard error: its progress, and a closing line."""

from __future__ import annotations

import sys
import time
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, TypeVar

from lazyfec._base.arguments import Bits
from lazyfec._cli.error_rate import ErrorRate
from lazyfec._cli.messages import tell
from lazyfec._files.formats import Recording
from lazyfec._files.source import STANDARD

if TYPE_CHECKING:
    from rich.progress import Progress

_SECONDS_BEFORE_BAR = 0.3

_Self = TypeVar("_Self", bound="Commentary")


def _progress_bar(total: int | None) -> Progress:
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.BarColumn(),
        progress.DownloadColumn(),
        progress.TransferSpeedColumn(),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    bar.add_task("", total=total)
    return bar


class Commentary(ABC):
    """Follows one run, and closes it with a line if it succeeds."""

    def __init__(self, recording: Recording, output: str, *, quiet: bool) -> None:
        self.quiet = quiet or sys.stderr is None
        self._source = recording.source
        is_wav = recording.format == "wav"
        self._audio_hint = "; a WAV file may be audio that still needs demodulating" * is_wav
        self._start = time.perf_counter()
        self._bar: Progress | None = None
        self._wants_bar = not self.quiet and sys.stderr.isatty()
        if output == STANDARD and sys.stdout is not None and sys.stdout.isatty():
            self._wants_bar = False  # it would draw over the output

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        if self._bar is not None:
            self._bar.stop()
        if failure is None:
            self._warn_of_noise()
            self.tell(self._closing_line())

    def tell(self, message: str) -> None:
        """Print a line, unless the user asked for quiet."""
        if not self.quiet:
            self.warn(message)

    def warn(self, message: str) -> None:
        """Print a line that casts doubt on the output."""
        tell(message)

    def _seconds(self) -> float:
        return max(time.perf_counter() - self._start, 1e-9)

    def _show_progress(self) -> None:
        if self._wants_bar and self._seconds() > _SECONDS_BEFORE_BAR:
            if self._bar is None:
                self._bar = _progress_bar(self._source.size)
                self._bar.start()
            self._bar.update(self._bar.task_ids[0], completed=self._source.position)

    @abstractmethod
    def _warn_of_noise(self) -> None: ...

    @abstractmethod
    def _closing_line(self) -> str: ...


class Summary(Commentary):
    """The commentary of `decode`."""

    def __init__(self, recording: Recording, output: str, *, quiet: bool) -> None:
        super().__init__(recording, output, quiet=quiet)
        self.errors = ErrorRate()
        self.locked_share: float | None = None  # of the input, with --sync
        self._bits = 0

    def counted(self, pieces: Iterable[Bits]) -> Iterator[Bits]:
        """Pass bits on, and show the progress."""
        for bits in pieces:
            self._bits += bits.size
            self._show_progress()
            yield bits

    def _warn_of_noise(self) -> None:
        audio = self._audio_hint
        if self.locked_share == 0:
            self.warn(f"found no lock, so the bits are only a guess: try `lazyfec identify`{audio}")
        elif self.errors.is_half_erased():
            self.warn(
                "every other symbol is zero, so the bits are only a guess: if real symbols were "
                "saved as complex, give a complex --input-format and --column I"
            )
        elif self.locked_share is None and (noise := self.errors.rate_of_noise()) is not None:
            self.warn(
                f"the symbols fit little or no better than noise, which has {noise:.1%} errors, so "
                "most bits are likely wrong: check the code, the alignment (--sync), the sign "
                "(--negate) and --input-format, or try `lazyfec identify`; "
                f"the signal may also be too weak, or fill only part of the input{audio}"
            )

    def _closing_line(self) -> str:
        speed = self._bits / self._seconds()
        unit, factor = ("Mbit/s", 1e6) if speed >= 1e6 else ("kbit/s", 1e3)
        parts = [f"decoded {self._bits} bits"]
        if self.locked_share is not None:
            parts.append(f"locked for {self.locked_share:.1%} of the input")
        if self.errors.compared:
            rate = self.errors.corrected / self.errors.compared
            parts.append(f"estimated channel error rate {rate:.2%}")
        return ", ".join([*parts, f"{speed / factor:.1f} {unit}"])
