"""Decides what an existing output file means for a run, without touching it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from lazyfec._base.arguments import warn
from lazyfec.ber import _storage
from lazyfec.ber._lineup import Entry
from lazyfec.ber._record import Record
from lazyfec.ber._settings import differences
from lazyfec.ber._versions import changed_since, version_number


def saved_run(path: Path, resume: bool) -> list[Record]:
    """Give the codes to carry on, if any. Refuse to replace anything but finished results."""
    if not path.exists() or path.stat().st_size == 0:
        return []
    if resume:
        return _storage.read(path)
    try:
        saved = _storage.read(path)
    except ValueError as error:
        raise FileExistsError(f"{error}; it is kept, so remove it or name another file") from None
    if not all(record.complete for record in saved):
        raise FileExistsError(
            f"{path} holds an unfinished run: resume it, remove it or name another file"
        )
    if saved[0].added_columns:
        raise FileExistsError(
            f"{path} has columns that lazyfec did not write; it is kept, "
            "so remove it or name another file"
        )
    return []


def matched(saved: Sequence[Record], entries: Sequence[Entry], path: Path) -> dict[str, Record]:
    """Find the saved record of each code that has one. Refuse to drop a code's counts."""
    if len(saved) == len(entries) == 1:
        return {entries[0].name: saved[0]}
    names = [entry.name for entry in entries]
    found = {record.code: record for record in saved if record.code in names}
    for record in saved:
        if record.code not in names:
            scheme = record.settings.link.scheme  # It may go by another of its names.
            twins = [e.name for e in entries if e.link.scheme == scheme and e.name not in found]
            if not twins:
                raise ValueError(
                    f"cannot resume {path} without {record.code}, whose counts would be lost: "
                    f"it holds {', '.join(each.code for each in saved)}. The file is unchanged"
                )
            found[twins[0]] = record
    return found


def resumed(saved: Record, fresh: Record, path: Path, *, is_alone: bool) -> Record:
    """Give the saved run, if it is the one that `fresh` would begin."""
    settings = replace(saved.settings, library_version=fresh.settings.library_version)
    found = list(differences(settings.to_json(), fresh.settings.to_json()))
    if fresh.label not in (None, saved.label):
        found.append(f"label is {saved.label!r} there and {fresh.label!r} here")
    if not found:
        old, new = ([tally.batch_frames for tally in run.tallies] for run in (saved, fresh))
        found = list(differences({"batch_frames": old}, {"batch_frames": new}))
    if found:
        whose = "" if is_alone else f" for {fresh.code}"
        raise ValueError(
            f"cannot resume {path} with other settings{whose}: {'; '.join(found)}. "
            "The file is unchanged"
        )
    saved = replace(saved, code=fresh.code)
    return saved if saved.complete else _upgraded(saved, fresh, path)


def _upgraded(saved: Record, fresh: Record, path: Path) -> Record:
    """Take over the unfinished points: this version must be able to add to their counts."""
    settings, then = fresh.settings, saved.settings.library_version
    now = settings.library_version
    if version_number(then) > version_number(now):
        raise ValueError(
            f"cannot resume {path}: lazyfec {then} wrote it, whose decoders may differ from those "
            f"of this {now}: upgrade lazyfec. The file is unchanged"
        )
    changed = changed_since(then, settings.link, settings.algorithms)
    tallies, restarted = [], []
    for (ebn0_db, tally), empty in zip(saved.by_ebn0(), fresh.tallies):
        if tally.stopped_by:
            tallies.append(tally)
        elif changed and tally.bits:
            tallies.append(empty)
            restarted.append(f"{ebn0_db:g}")
        else:
            tallies.append(replace(tally, library_version=now))
    if restarted:
        warn(
            f"{path}: {' and '.join(changed)} gave other bits in lazyfec {then}, so the unfinished "
            f"counts at {', '.join(restarted)} dB start again; finished points are kept"
        )
    return replace(saved, settings=settings, tallies=tuple(tallies))
