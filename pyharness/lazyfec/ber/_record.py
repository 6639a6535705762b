"""The state of a run, and its translation to and from the plain data that files hold."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from typing import Any

from lazyfec._base.arguments import brief, integer_in
from lazyfec.ber._point import Point, points_at
from lazyfec.ber._settings import SEVERAL_CODES, Settings, checked_label, checked_name
from lazyfec.ber._tally import Tally
from lazyfec.ber._trials import Counts
from lazyfec.ber._versions import version_number

FORMAT = "lazyfec-ber"
# What files call those fields of Counts that are times.
_TIMES = {"decode_seconds": "decode_seconds", "seconds": "cpu_seconds"}
ROW_FIELDS = {
    *(field.name for kind in (Point, Counts, Tally) for field in fields(kind)),
    *_TIMES.values(),
} - {"counts", "code"}
CHECK_FIELDS = {"undetected_errors"}  # which only a run with a check has


@dataclass(frozen=True)
class Record:
    """One code's name and settings, the run's label, and a tally for each Eb/N0."""

    code: str
    settings: Settings
    label: str | None
    tallies: tuple[Tally, ...]
    added_columns: tuple[tuple[str, ...], ...] = ()  # by a user to a CSV file, the heading first

    @property
    def complete(self) -> bool:
        """Whether every point has ended."""
        return all(tally.stopped_by for tally in self.tallies)

    @property
    def row_count(self) -> int:
        """How many points there are, begun or not."""
        return len(self.tallies) * len(self.settings.algorithms)

    def by_ebn0(self) -> Iterator[tuple[float, Tally]]:
        """Pair each Eb/N0 with its tally."""
        return zip(self.settings.ebn0_db, self.tallies)

    def points(self) -> list[Point]:
        """Give the points that have begun, by Eb/N0 and then by algorithm."""
        points = (points_at(self.code, self.settings, *pair) for pair in self.by_ebn0())
        return [point for at_one_level in points for point in at_one_level]

    def stored_settings(self) -> dict[str, Any]:
        """Give the settings as plain data, with the code's name unless that is the link's."""
        is_usual = self.code == self.settings.link.name
        return self.settings.to_json() | ({} if is_usual else {"code": self.code})

    def rows(self) -> list[dict[str, Any]]:
        """Give a row for every point, begun or not."""
        return [row for pair in self.by_ebn0() for row in _rows(self.settings, *pair)]


def to_document(records: Sequence[Record]) -> dict[str, Any]:
    """Give all that a results file holds."""
    first, *others = records
    document = {
        "format": FORMAT,
        "format_version": SEVERAL_CODES if others else first.settings.format_version,
        "label": first.label,
        "complete": all(record.complete for record in records),
    }
    if not others:
        return document | {"settings": first.stored_settings(), "points": first.rows()}
    return document | {
        "codes": [record.code for record in records],
        "settings": {record.code: record.settings.to_json() for record in records},
        "points": [{"code": record.code, **row} for record in records for row in record.rows()],
    }


def from_document(document: Mapping[str, Any]) -> list[Record]:
    """Undo to_document. Damage raises KeyError, TypeError or ValueError."""
    label, stored, rows = checked_label(document["label"]), document["settings"], document["points"]
    if document["format_version"] != SEVERAL_CODES:
        return [_record(stored.get("code"), stored, label, rows)]
    codes = list(dict.fromkeys(row["code"] for row in rows))
    if not codes or codes != document["codes"]:
        raise ValueError(f"its points are not those of the codes {brief(document['codes'])}")
    return [
        _record(checked_name(code), stored[code], label, [r for r in rows if r["code"] == code])
        for code in codes
    ]


def _record(
    code: Any, stored: Mapping[str, Any], label: str | None, rows: Sequence[Mapping[str, Any]]
) -> Record:
    settings = Settings.from_json(stored)
    width = len(settings.algorithms)
    expected = [(ebn0, name) for ebn0 in settings.ebn0_db for name in settings.algorithms]
    if [(row["ebn0_db"], row["algorithm"]) for row in rows] != expected:
        raise ValueError(f"its points are not the {len(expected)} that its settings describe")
    tallies = (_tally(settings, rows[at : at + width]) for at in range(0, len(rows), width))
    name = settings.link.name if code is None else checked_name(code)
    return Record(name, settings, label, tuple(tallies))


def _rows(settings: Settings, ebn0_db: float, tally: Tally) -> Iterator[dict[str, Any]]:
    points = points_at("", settings, ebn0_db, tally)
    blank = dict.fromkeys(field.name for field in fields(Point))
    absent = {"code"} if settings.has_check else {"code", *CHECK_FIELDS}
    for index, (algorithm, counts) in enumerate(zip(settings.algorithms, tally.counts)):
        row = {
            **(points[index].to_json() if points else blank),
            "algorithm": algorithm,
            "ebn0_db": ebn0_db,
            **{_TIMES.get(name, name): value for name, value in asdict(counts).items()},
            "seconds": tally.seconds,
            "batch_frames": tally.batch_frames,
            "failures": list(tally.failures),
            "library_version": tally.library_version,
        }
        yield {name: row[name] for name in row if name not in absent}


def _natural(name: str, value: Any, lowest: int = 0) -> int:
    return integer_in(name, value, lowest, 2**127)


def _time(name: str, value: Any) -> float:
    if not isinstance(value, (int, float)) or not 0 <= value < math.inf:
        raise ValueError(f"{name} must be a time, not {brief(value)}")
    return float(value)


def _counts(row: Mapping[str, Any], settings: Settings) -> Counts:
    frame_bits, absent = settings.link.frame_bits, () if settings.has_check else CHECK_FIELDS
    values: dict[str, Any] = {name: _time(key, row[key]) for name, key in _TIMES.items()}
    whole = (field.name for field in fields(Counts) if field.name not in {*_TIMES, *absent})
    counts = Counts(**values, **{name: _natural(name, row[name]) for name in whole})
    errors = counts.bit_errors
    if not (
        counts.bits == counts.frames * frame_bits
        and max(counts.frame_errors, counts.given_up) <= counts.frames
        and counts.undetected_errors <= counts.frame_errors
        and errors <= counts.squared_errors <= errors * frame_bits
        and errors**2 <= counts.squared_errors * counts.frame_errors
        and (not counts.bits or math.isclose(row["ber"], errors / counts.bits, rel_tol=0.01))
    ):
        raise ValueError(f"the counts at {row['ebn0_db']} dB contradict each other")
    return counts


def _tally(settings: Settings, rows: Sequence[Mapping[str, Any]]) -> Tally:
    first = rows[0]
    version = first.get("library_version", settings.library_version)  # 0.1.0 wrote none
    version_number(version)
    tally = Tally(
        library_version=version,
        batch_frames=_natural("batch_frames", first["batch_frames"], lowest=1),
        counts=tuple(_counts(row, settings) for row in rows),
        failures=tuple(_natural("each failure", frame) for frame in first["failures"]),
        seconds=_time("seconds", first["seconds"]),
        stopped_by=first["stopped_by"],
    )
    reached = tally.limit_reached(settings)
    if (
        any(counts.frames != tally.batches * tally.batch_frames for counts in tally.counts)
        or any(frame >= tally.counts[0].frames for frame in tally.failures)
        or tally.stopped_by not in ([reached] if reached else [None, "time"])
    ):
        raise ValueError(f"the point at {first['ebn0_db']} dB contradicts its settings")
    return tally
