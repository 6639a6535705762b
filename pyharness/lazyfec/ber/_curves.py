"""Groups the points of some runs into curves, and names each so that no two are alike."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from pathlib import PurePath
from typing import NamedTuple

from lazyfec._codes.options import describe
from lazyfec._families.registry import settings_for
from lazyfec.ber._link import Link
from lazyfec.ber._point import Point
from lazyfec.ber._record import Record

CHANNEL_NAMES = {"awgn": "AWGN", "bsc": "binary symmetric channel", "rayleigh": "Rayleigh fading"}


class Run(NamedTuple):
    """One code's results, and the name of the file that they came from, if any."""

    record: Record
    source: str = ""


class Curve(NamedTuple):
    """One algorithm's points in order of Eb/N0, and their name in the legend."""

    name: str
    run: Run
    points: list[Point]

    @property
    def link(self) -> Link:
        """What was simulated."""
        return self.run.record.settings.link


_Trait = Callable[[Curve], "str | None"]


def _frames(curve: Curve) -> str:
    return f"{curve.link.frame_bits}-bit frames"


def _channel(curve: Curve) -> str:
    return CHANNEL_NAMES[curve.link.channel]


# A legend always gives these where they vary, since a reader would take them to be common.
_CONDITIONS: tuple[_Trait, ...] = (_channel, _frames, lambda curve: curve.link.termination)
# It gives these only to tell curves apart.
_ORIGINS: tuple[_Trait, ...] = (
    lambda curve: curve.run.record.label or PurePath(curve.run.source).name,
    lambda curve: PurePath(curve.run.source).name,
    lambda curve: curve.run.source,
)


def _joined(parts: Iterable[str | None]) -> str:
    return ", ".join(filter(None, parts))


def _varies(trait: _Trait, curves: Iterable[Curve]) -> bool:
    return len({trait(curve) for curve in curves} - {None}) > 1


def _curves_of(run: Run) -> Iterable[Curve]:
    settings = run.record.settings
    points = sorted(run.record.points(), key=lambda point: point.ebn0_db)
    for algorithm in settings.algorithms if points else ():
        own = settings_for(settings.link.scheme, algorithm, settings.decoder_settings)
        name = f"{algorithm}, {describe(**own)}" if own else algorithm
        yield Curve(name, run, [point for point in points if point.algorithm == algorithm])


def _told_apart(curves: list[Curve]) -> list[Curve]:
    named = []
    for curve in curves:
        alike = [other for other in curves if other.name == curve.name]
        distinct = (each for each in _ORIGINS if len(set(map(each, alike))) == len(alike) > 1)
        origin = next(distinct, lambda _: None)(curve)
        remarks = _joined([origin, None if curve.run.record.complete else "unfinished"])
        named.append(curve._replace(name=f"{curve.name} ({remarks})") if remarks else curve)
    seen: Counter[str] = Counter()
    for index, curve in enumerate(named):
        seen[curve.name] += 1
        if seen[curve.name] > 1:
            named[index] = curve._replace(name=f"{curve.name} #{seen[curve.name]}")
    return named


def curves_of(runs: Sequence[Run]) -> list[Curve]:
    """Give a curve for each algorithm of each run that has begun."""
    curves = [curve for run in runs for curve in _curves_of(run)]
    if not curves:
        raise ValueError("these results hold no frames yet, so there is nothing to plot")
    has_codes = _varies(lambda curve: curve.run.record.code, curves)
    conditions = [trait for trait in _CONDITIONS if _varies(trait, curves)]

    def name(curve: Curve) -> str:
        code = f"{curve.run.record.code}: " if has_codes else ""
        return code + _joined([curve.name, *(trait(curve) for trait in conditions)])

    return _told_apart([curve._replace(name=name(curve)) for curve in curves])


def title_of(curves: Sequence[Curve], *, with_frames: bool = False) -> str:
    """Give the runs' label if they share one, or else say what they have in common."""
    first, *others = {curve.run.record.label for curve in curves}
    if first and not others:
        return first
    traits: list[_Trait] = [lambda curve: curve.run.record.code, _channel]
    traits += [_frames] * with_frames
    return _joined(trait(curves[0]) for trait in traits if not _varies(trait, curves))
