"""`lazyfec ber --framing`: the packets that are lost at each effort."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import closing
from dataclasses import asdict

import typer

from lazyfec._base.printable import printable
from lazyfec._cli.ber_table import UNREPEATABLE, bound_text, rate_text
from lazyfec._cli.display import show_json, show_plain
from lazyfec._cli.files import interruptible
from lazyfec.ber._packet_loss import Limits, Loss, PacketLink, simulate_loss
from lazyfec.ber._plot import Mark, plot_loss

_TAKEN = {
    *("framing", "ebn0", "channel", "seed", "frame_errors", "max_bits", "max_seconds"),
    *("workers", "label", "plot", "as_json"),
}
_ROW = "{:8} {:>8} {:>9} {:>7} {:>5} {:>9} {:>15}"
_HEADINGS = "effort", "Eb/N0 dB", "packets", "lost", "wrong", "loss", "95% interval"


def refuse_other_options(context: typer.Context) -> None:
    """Refuse the options that are for simulating a code alone."""
    for option in context.command.params:
        value = context.params[option.name or ""]
        if option.name not in _TAKEN and (value if option.multiple else value != option.default):
            advice = ": to keep the counts, redirect --json" * (option.name == "output")
            raise ValueError(f"{option.opts[0]} does not go with --framing{advice}")


def _row(loss: Loss) -> str:
    low, high = loss.bounds
    level = f"{loss.ebn0_db:g}{UNREPEATABLE * (not loss.repeatable)}"
    rates = bound_text(high), "-"
    if loss.lost:
        rates = rate_text(loss.rate), f"{rate_text(low, 1)}..{rate_text(high, 1)}"
    return _ROW.format(loss.effort, level, loss.packets, loss.lost, loss.wrong, *rates)


def _print(lines: Iterable[str]) -> None:
    show_plain("".join(f"{printable(line)}\n" for line in lines))


def _fields(loss: Loss) -> dict[str, object]:
    low, high = loss.bounds
    return {**asdict(loss), "loss": loss.rate, "loss_low": low, "loss_high": high}


@interruptible()
def run(
    link: PacketLink,
    levels: list[float],
    limits: Limits,
    *,
    workers: int | None,
    label: str | None,
    plot: str | None,
    as_json: bool,
) -> None:
    """Simulate, and print each Eb/N0's rows as it ends."""
    name = link.framing._name
    about = (
        f"{name}, {link.channel} channel, {link.payload_bits // 8}-byte payloads "
        f"at rate {float(link.rate):.3f}, seed {link.seed}"
    )
    losses: list[Loss] = []
    with closing(simulate_loss(link, levels, limits, workers)) as points:
        if not as_json:
            _print([*filter(None, [label]), about, _ROW.format(*_HEADINGS)])
        try:
            for point in points:
                losses += point
                if not as_json:
                    _print(map(_row, point))
        except typer.Exit:  # The reader has gone.
            raise
        except RuntimeError as error:  # a lost worker
            raise ValueError(str(error)) from None
    if as_json:
        show_json(list(map(_fields, losses)))
    elif not all(loss.repeatable for loss in losses):
        _print([f"{UNREPEATABLE} Ended by --max-seconds, so not repeatable."])
    if plot is not None:
        curves: dict[str, list[Mark]] = {}
        for loss in sorted(losses, key=lambda loss: loss.ebn0_db):
            curves.setdefault(loss.effort, []).append(Mark(loss.ebn0_db, loss.rate, *loss.bounds))
        plot_loss(label, name, link.channel, curves, plot)
