"""Runs a simulation from its arguments to its results."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import lazyfec
from lazyfec._base.arguments import boolean, brief, warn
from lazyfec._base.atomic import FilePath, check_writable, in_use
from lazyfec._base.catalogue import check_keywords, with_keywords
from lazyfec._families.registry import SETTINGS
from lazyfec.ber import _checkpoint, _cluster, _local, _storage
from lazyfec.ber._lineup import Entry, line_up, links_of, named_schemes
from lazyfec.ber._progress import Progress, progress_of
from lazyfec.ber._record import Record
from lazyfec.ber._results import Results
from lazyfec.ber._schedule import Schedule
from lazyfec.ber._settings import Settings, checked_label, checked_settings
from lazyfec.ber._tally import Tally
from lazyfec.ber._tasks import Performer, Pool
from lazyfec.ber._trials import SIMULATION_VERSION, Counts

_CHECKPOINT_SECONDS = 2.0
_PROGRESS_SECONDS = 0.2


@with_keywords({name: each.annotation for name, each in SETTINGS.items()}, after="period")
def simulate(
    code: Any,
    algorithms: str | Iterable[str] | None = None,
    ebn0_db: float | Iterable[float] = (0, 1, 2, 3, 4),
    *,
    channel: str | None = None,
    frame_bits: int | None = None,
    termination: str | None = None,
    period: int | None = None,
    kernel: str | None = None,
    seed: int = 0,
    frame_errors: int = 100,
    max_bits: float | None = None,
    max_seconds: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    label: str | None = None,
    output: FilePath | None = None,
    resume: bool = False,
    keep_failures: int = 0,
    progress: Callable[[Progress], object] | None = None,
    **decoder_settings: Any,
) -> Results:
    """Measure the error rates of `algorithms`, which all see the same noise, at each Eb/N0.

    `code` is a Code, a preset's name, "uncoded", "cck-11", "cck-5.5", "relay" or a relay.Channel.
    A list of these, or a dict from names of your own to them, runs each code in turn, with the
    counts that it has alone. Each algorithm and setting then goes to the codes that can take it.

    With `check`, each frame's last bits are its CRC. They count as data, so they are not charged
    to Eb/N0.

    A point ends when every algorithm has `frame_errors`, or at `max_bits` or `max_seconds`. If
    neither budget is given they are 1e9 bits and 60 s. Unless time ends a point, its counts
    depend on the settings alone, and not on `workers` (by default, all cores) or `scheduler`
    (a Dask cluster's address).

    `output`, a .json or .csv file, is written every two seconds, and `resume` carries on from it.
    If an earlier lazyfec wrote it, an unfinished point whose decoder has changed starts again, with
    a UserWarning.
    `progress` is called a few times a second, and once at the end.
    """
    check_keywords(decoder_settings, SETTINGS)
    links = links_of(
        named_schemes(code), termination, period, channel=channel, frame_bits=frame_bits
    )
    return simulate_entries(
        line_up(links, algorithms, decoder_settings),
        ebn0_db=ebn0_db,
        kernel=kernel,
        seed=seed,
        frame_errors=frame_errors,
        max_bits=max_bits,
        max_seconds=max_seconds,
        workers=workers,
        scheduler=scheduler,
        label=label,
        output=output,
        resume=resume,
        keep_failures=keep_failures,
        progress=progress,
    )


def simulate_entries(
    entries: Sequence[Entry],
    *,
    workers: int | None,
    scheduler: str | None,
    label: str | None,
    output: FilePath | None,
    resume: bool,
    progress: Callable[[Progress], object] | None,
    **common: Any,
) -> Results:
    """Do as `simulate` does, once the codes have their algorithms. `common` settings go to all."""
    common |= {"library_version": lazyfec.__version__, "simulation_version": SIMULATION_VERSION}
    settings = {
        name: checked_settings(link=link, algorithms=algorithms, **common, **own)
        for name, link, algorithms, own in entries
    }
    workers = _checked_workers(workers, scheduler)
    if progress is not None and not callable(progress):
        raise TypeError(f"progress must be a function, not {brief(progress)}")
    if boolean("resume", resume) and output is None:
        raise ValueError("resume needs an output: name the results file to carry on")
    path = None if output is None else _storage.checked_path(output)
    label, saved = checked_label(label), {}
    if path:
        saved = _checkpoint.matched(_checkpoint.saved_run(path, resume), entries, path)
    records = _starting_records(settings, label, saved, path)
    if path and not all(record.complete for record in records):
        check_writable(path)
    for index, record in enumerate(records):
        if not record.complete:
            with closing(_pool(record.settings, workers, scheduler)) as pool:
                records[index] = _run(records, index, pool, path, progress)
    if progress:
        progress(progress_of(records))
    return Results(records)


def _checked_workers(workers: int | None, scheduler: str | None) -> int:
    if scheduler is not None:
        _cluster.check_address(scheduler)
        if workers is not None:
            raise ValueError("give workers or scheduler, not both: a cluster has its own workers")
    return _local.checked_workers(workers)


def _starting_records(
    settings: dict[str, Settings], label: str | None, saved: dict[str, Record], path: Path | None
) -> list[Record]:
    """Prove that every code can run before any does, and take over what was saved."""
    if label is None and saved:
        label = next(iter(saved.values())).label
    records, is_alone = [], len(settings) == 1
    for name, own in settings.items():
        try:
            record = _fresh_record(name, own, label, saved.get(name))
        except ValueError as error:
            if is_alone or str(error).startswith(name):
                raise
            raise ValueError(f"{name}: {error}") from None
        if name in saved and path:
            record = _checkpoint.resumed(saved[name], record, path, is_alone=is_alone)
        records.append(record)
    return records


def _fresh_record(name: str, settings: Settings, label: str | None, saved: Record | None) -> Record:
    """Fix the kernel, and make each point's trial."""
    if saved and settings.kernel is None and saved.settings.kernel in lazyfec.kernels():
        settings = replace(settings, kernel=saved.settings.kernel)
    nothing = (Counts.zero(),) * len(settings.algorithms)
    tallies = []
    for index in range(len(settings.ebn0_db)):
        trial = settings.trial(index)
        tallies.append(Tally(trial.batch_frames, nothing, settings.library_version))
    return Record(name, replace(settings, kernel=trial.kernel), label, tuple(tallies))


def _pool(settings: Settings, workers: int, scheduler: str | None) -> Pool:
    if scheduler is not None:
        return _cluster.DaskPool(settings, scheduler)
    return _local.local_pool(Performer(settings), workers)


def _run(
    records: Sequence[Record],
    index: int,
    pool: Pool,
    path: Path | None,
    progress: Callable[[Progress], object] | None,
) -> Record:
    """Take one code to its end. The file and the progress are those of all."""
    schedule = Schedule(records[index])

    def so_far() -> list[Record]:
        return [*records[:index], schedule.record(), *records[index + 1 :]]

    def save(last: bool = False) -> None:
        if path and not last and in_use(path):
            warn(f"{path} is open in another program, so progress is not saved until it is closed")
        elif path:
            _storage.write(so_far(), path)

    save()
    saved, shown = time.monotonic(), 0.0
    try:
        for _ in schedule.steps(pool):
            if time.monotonic() >= saved + _CHECKPOINT_SECONDS:
                save()
                saved = time.monotonic()
            if progress and time.monotonic() >= shown + _PROGRESS_SECONDS:
                progress(progress_of(so_far()))
                shown = time.monotonic()
    except BaseException:
        save(last=True)
        raise
    save(last=all(record.complete for record in so_far()))
    return schedule.record()
