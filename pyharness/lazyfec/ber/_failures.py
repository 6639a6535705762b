"""Keeps failing frames in a JSON file, which holds all that it takes to decode them again."""

from __future__ import annotations

import base64
import json
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lazyfec._base.arguments import Bits, brief, choice, integer_in, listed, real
from lazyfec._base.atomic import FilePath, replacing
from lazyfec._families.registry import given_settings
from lazyfec.ber._lineup import Entry
from lazyfec.ber._link import Link
from lazyfec.ber._record import Record
from lazyfec.ber._settings import FORMAT_VERSIONS, SEVERAL_CODES, checked_name
from lazyfec.ber._trials import MOST_EBN0_DB, SIMULATION_VERSION, Trial
from lazyfec.ber._versions import version_number

FORMAT = "lazyfec-failures"


@dataclass(frozen=True)
class FailedFrame:
    """A frame's data, packed, what the decoders were given, and the version that failed on it."""

    ebn0_db: float
    number: int
    data: Bits
    received: NDArray[Any]
    library_version: str


@dataclass(frozen=True)
class Failures:
    """One code's failing frames, and how they were decoded."""

    entry: Entry
    frames: list[FailedFrame]


def _frames_again(record: Record) -> Iterator[dict[str, Any]]:
    link, settings = record.settings.link, record.settings.to_json()
    for level, tally in record.by_ebn0():
        if not tally.failures:
            continue
        algorithms, seed = settings["algorithms"], settings["seed"]
        trial = Trial(link, algorithms, level, seed, None, given_settings(settings))
        for number in tally.failures:
            data, received = trial.frame(number)
            samples = received.astype(link.scheme.sample_type).tobytes()
            yield {
                "ebn0_db": level,
                "frame": number,
                "library_version": tally.library_version,
                "data": np.packbits(data).tobytes().hex(),
                "received": base64.b64encode(samples).decode(),
            }


def _part(record: Record) -> dict[str, Any]:
    settings = record.stored_settings()
    if not settings["keep_failures"]:
        raise ValueError("this run kept no failing frames: simulate with keep_failures=10")
    if settings["simulation_version"] != SIMULATION_VERSION:
        raise ValueError(
            f"lazyfec {settings['library_version']} made this run with other noise, "
            "so only it can make the frames again"
        )
    return {"settings": settings, "frames": list(_frames_again(record))}


def save_failures(records: Sequence[Record], path: FilePath) -> None:
    """Make a run's failing frames again from their numbers, and write them."""
    first, *others = records
    document = {
        "format": FORMAT,
        "format_version": SEVERAL_CODES if others else first.settings.format_version,
        "label": first.label,
        **({"runs": list(map(_part, records))} if others else _part(first)),
    }
    with replacing(path) as file:
        file.write(json.dumps(document, indent=1).encode() + b"\n")


def _frame(link: Link, fields: Mapping[str, Any]) -> FailedFrame:
    number = integer_in("frame", fields["frame"], 0, 2**64)
    level = real("ebn0_db", fields["ebn0_db"])
    if abs(level) > MOST_EBN0_DB:
        raise ValueError(f"frame {number} has an Eb/N0 of {level} dB")
    data = np.frombuffer(bytes.fromhex(fields["data"]), np.uint8)
    if data.size != (size := (link.frame_bits + 7) // 8):
        raise ValueError(f"frame {number} has {data.size} bytes of data, not {size}")
    kind = np.dtype(link.scheme.sample_type)
    samples = np.frombuffer(base64.b64decode(fields["received"], validate=True), kind)
    shape = link.scheme.received_shape(link.frame_bits, link.termination, samples.size)
    if samples.size != np.prod(shape):
        raise ValueError(f"frame {number} has {samples.size} received values, not {np.prod(shape)}")
    version = fields.get("library_version", "0.1.0")  # which wrote none
    version_number(version)
    received = samples.astype(kind.newbyteorder("=")).reshape(shape)
    return FailedFrame(level, number, data, received, version)


def _failures(document: Mapping[str, Any]) -> Failures:
    settings = document["settings"]
    link = Link.from_json(settings["link"])
    known = {name: name for name in link.every_algorithm}
    names = listed("algorithms", settings["algorithms"], "['viterbi']")
    algorithms = [
        choice("algorithm", name, known) for name in names or [link.scheme.default_algorithm]
    ]
    frames = [_frame(link, fields) for fields in listed("frames", document["frames"], "[]")]
    code = checked_name(settings.get("code", link.name))
    return Failures(Entry(code, link, tuple(algorithms), given_settings(settings)), frames)


def load_failures(path: FilePath) -> dict[str, Failures]:
    """Read what `save_failures` wrote, by the codes' names. Any other file raises ValueError."""
    name = os.fspath(path)
    try:
        document = json.loads(Path(path).read_bytes())
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ValueError(f"{name} is not a whole file from `lazyfec ber --save-failures`")
    if (version := document.get("format_version")) not in FORMAT_VERSIONS:
        raise ValueError(
            f"{name} has format version {brief(version)}, and this lazyfec reads up to version "
            f"{FORMAT_VERSIONS[-1]}: upgrade lazyfec"
        )
    try:
        parts = listed("runs", document["runs"], "[]") if version == SEVERAL_CODES else [document]
        found = {each.entry.name: each for each in map(_failures, parts)}
    except KeyError as error:
        raise ValueError(f"{name} is damaged: it lacks {error}") from None
    except (ValueError, TypeError, OverflowError) as error:
        raise ValueError(f"{name} is damaged: {error}") from None
    if not 0 < len(found) == len(parts):
        raise ValueError(f"{name} is damaged: it does not have one run for each code")
    return found
