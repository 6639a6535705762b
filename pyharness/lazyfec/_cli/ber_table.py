"""Turns simulated points into the cells of a table."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from lazyfec._base.printable import printable
from lazyfec._codes.crc import as_crc, check_room
from lazyfec._families.registry import FAMILIES
from lazyfec.ber._interval import unseen_share

if TYPE_CHECKING:
    from lazyfec.ber import Point
    from lazyfec.ber._lineup import Entry

UNREPEATABLE = "*"


class Column(NamedTuple):
    """A heading of two lines, the usual width, what makes a cell, and whether that is a name."""

    heading: tuple[str, str]
    width: int
    cell: Callable[[Point], str]
    is_name: bool = False


def rate_text(value: float, digits: int = 2) -> str:
    """Spell a rate, such as 1.25e-3."""
    mantissa, exponent = f"{value:.{digits}e}".split("e")
    return f"{mantissa}e{int(exponent)}"


def bound_text(value: float) -> str:
    """Round up to two figures, so that a bound stays one."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return f"< {rate_text(math.ceil(round(value / unit, 9)) * unit, 1)}"


def _figure(value: float) -> str:
    return f"{value:.0f}" if value >= 99.95 else f"{value:#.3g}" if value >= 0.1 else f"{value:.2g}"


def _speed(bits_per_second: float) -> str:
    return _figure(bits_per_second / 1e6)


def _ber(point: Point) -> str:
    return bound_text(point.ber_high) if point.is_upper_bound else rate_text(point.ber)


def _fer(point: Point) -> str:
    return rate_text(point.fer) if point.frame_errors else bound_text(unseen_share(point.frames))


def _interval(point: Point) -> str:
    if point.is_upper_bound:
        return "-"
    return f"{rate_text(point.ber_low, 1) if point.ber_low else 0}..{rate_text(point.ber_high, 1)}"


def _work(point: Point) -> str:
    is_counted = not any(point.algorithm in family.generated for family in FAMILIES)
    return _figure(point.work_per_bit) if is_counted else "-"


def _level(point: Point) -> str:
    return f"{point.ebn0_db:g}{'' if point.repeatable else UNREPEATABLE}"


_FIGURES = {
    "level": Column(("Eb/N0", "dB"), 6, _level),
    "bits": Column(("", "bits"), 11, lambda point: str(point.bits)),
    "bit errors": Column(("bit", "errors"), 7, lambda point: str(point.bit_errors)),
    "frames": Column(("", "frames"), 8, lambda point: str(point.frames)),
    "frame errors": Column(("frame", "errors"), 6, lambda point: str(point.frame_errors)),
    "ber": Column(("", "BER"), 8, _ber),
    "interval": Column(("BER's 95%", "interval"), 15, _interval),
    "fer": Column(("", "FER"), 8, _fer),
    "work": Column(("work", "/bit"), 7, _work),
    "decoding": Column(("decode", "Mb/s"), 7, lambda point: _speed(point.decoder_bits_per_second)),
    "speed": Column(("run", "Mb/s"), 7, lambda point: _speed(point.bits_per_second)),
}
# What a narrow terminal goes without, first to last.
_DISPENSABLE = ("bits", "decoding", "fer", "speed", "frames", "work", "interval")


def columns_of(entries: Sequence[Entry]) -> dict[str, Column]:
    """Give a run's columns, with room for its names. Only a comparison has one for the code."""
    widest = max(8, *(len(name) for entry in entries for name in entry.algorithms))
    names = {"algorithm": Column(("", "decoder"), widest, lambda point: point.algorithm, True)}
    if len(entries) > 1:
        widest = max(4, *(len(entry.name) for entry in entries))
        names = {"code": Column(("", "code"), widest, lambda point: point.code, True), **names}
    return names | _FIGURES


def columns_within(width: int, columns: dict[str, Column], points: Sequence[Point]) -> list[Column]:
    """Choose the columns that fit, with one space between them."""
    needs = {
        name: max(map(len, [*column.heading, *map(column.cell, points)]))
        for name, column in columns.items()
    }
    for name in _DISPENSABLE:
        if sum(needs.values()) + len(needs) - 1 > width:
            del needs[name]
    return [columns[name] for name in needs]


def _line(cells: Sequence[str], columns: Sequence[Column]) -> str:
    return " ".join(
        cell.ljust(column.width) if column.is_name else cell.rjust(column.width)
        for cell, column in zip(cells, columns)
    ).rstrip()


def plain_headings(columns: Sequence[Column]) -> list[str]:
    """Give the lines that stand over those of `plain_line`."""
    return [_line(row, columns) for row in zip(*(column.heading for column in columns))]


def plain_line(point: Point, columns: Sequence[Column]) -> str:
    """Lay a point out without knowing those to come."""
    return _line([column.cell(point) for column in columns], columns)


def _about(entry: Entry, seed: int) -> tuple[str, ...]:
    link, settings = entry.link, entry.settings
    about = (
        f"{link.channel} channel, {link.frame_bits}-bit frames, seed {seed}; "
        f"work in {link.scheme.work_unit}"
    )
    if "check" not in settings:
        return (about,)
    crc = as_crc(settings["check"])
    charge_db = 10 * math.log10(link.frame_bits / check_room(crc, link.frame_bits))
    return (
        about,
        f"check {settings['check']}, list of {settings.get('list_size', 1)}",
        f"The check's {crc.width} bits are not charged to Eb/N0; "
        f"to charge them, add {charge_db:.2f} dB.",
    )


def title(entries: Sequence[Entry], label: str | None, seed: int) -> list[str]:
    """Say what is simulated. A label's control characters never reach the terminal."""
    alike: dict[tuple[str, ...], list[str]] = {}
    for entry in entries:
        alike.setdefault(_about(entry, seed), []).append(entry.name)
    lines = [printable(label)] if label else []
    for (first, *rest), names in alike.items():
        codes = " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
        lines += [f"{codes}, {first}", *rest]
    return lines


def _lost_frames(point: Point, with_code: bool) -> str:
    level = f"{point.ebn0_db:g} dB" + f" on {point.code}" * with_code
    if point.undetected_errors is None:
        return f"Frames that {point.algorithm} gave up at {level}: {point.given_up}."
    return (
        f"Frame errors of {point.algorithm} at {level}: "
        f"{point.frame_errors - point.undetected_errors} detected, "
        f"{point.undetected_errors} undetected."
    )


def notes(points: Sequence[Point], columns: dict[str, Column]) -> list[str]:
    """Explain the marks, and say what the table has no room for."""
    lines = []
    if any(point.is_upper_bound for point in points):
        lines.append("< No errors were seen: an upper bound. A larger --max-bits lowers it.")
    if not all(point.repeatable for point in points):
        lines.append(f"{UNREPEATABLE} Ended by --max-seconds, so not repeatable.")
    return lines + [
        _lost_frames(point, "code" in columns)
        for point in points
        if point.given_up or point.undetected_errors is not None
    ]
