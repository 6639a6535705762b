"""All that decides a run's counts, checked before any work starts."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any

from lazyfec._base.arguments import brief, integer_in, listed, real
from lazyfec._families.registry import SETTINGS
from lazyfec.ber._link import Link
from lazyfec.ber._trials import Trial

# Where no budget is given, bits end a quick decoder's point repeatably, and time a slow one's.
DEFAULT_MAX_BITS = 10**9
DEFAULT_MAX_SECONDS = 60.0
# Of results and failing frames. The second has checks, and the third has several codes.
FORMAT_VERSIONS = (1, 2, 3)
SEVERAL_CODES = FORMAT_VERSIONS[2]
_LARGEST_COUNT = 2**63 - 1
_MOST_FAILURES = 10**6


@dataclass(frozen=True)
class Settings:
    """What a run simulates, with what, and when each point ends."""

    link: Link
    algorithms: tuple[str, ...]
    ebn0_db: tuple[float, ...]
    decoder_settings: dict[str, Any]
    seed: int
    frame_errors: int
    max_bits: int | None
    max_seconds: float | None
    keep_failures: int
    kernel: str | None
    library_version: str
    simulation_version: int

    @property
    def has_check(self) -> bool:
        """Whether the frames end in a CRC."""
        return "check" in self.decoder_settings

    @property
    def format_version(self) -> int:
        """That of a file of this code alone: the oldest that can hold it."""
        return FORMAT_VERSIONS[self.has_check]

    def trial(self, index: int) -> Trial:
        """Prepare to simulate the Eb/N0 at `index`."""
        level, given = self.ebn0_db[index], self.decoder_settings
        return Trial(self.link, self.algorithms, level, self.seed, self.kernel, given)

    def to_json(self) -> dict[str, Any]:
        """Give the settings as plain data."""
        first = {
            "link": self.link.to_json(),
            "algorithms": list(self.algorithms),
            "ebn0_db": list(self.ebn0_db),
        }
        rest = {name: value for name, value in vars(self).items() if name not in first}
        given = rest.pop("decoder_settings")
        names = (name for name, each in SETTINGS.items() if each.in_config or self.has_check)
        return first | {name: given.get(name) for name in names} | rest

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Settings:
        """Undo to_json."""
        own = (field.name for field in fields(cls) if field.name != "decoder_settings")
        # A file lacks the decoder settings that are newer than it is.
        values: dict[str, Any] = {name: data.get(name) for name in SETTINGS}
        values |= {name: data[name] for name in own}
        values["link"] = Link.from_json(data["link"])
        return checked_settings(**values)


def _count(name: str, value: Any) -> int:
    """Accept a positive integer, also when written as 1e9."""
    whole = isinstance(value, float) and math.isfinite(value) and value.is_integer()
    return integer_in(name, int(value) if whole else value, 1, _LARGEST_COUNT)


def _distinct(name: str, values: list[Any]) -> tuple[Any, ...]:
    if not values:
        raise ValueError(f"{name} is empty: give at least one")
    seen = set()
    for value in values:
        if value in seen:
            raise ValueError(f"{name} has {brief(value)} twice: give each once")
        seen.add(value)
    return tuple(values)


def checked_algorithms(algorithms: Any) -> tuple[str, ...]:
    """Accept a name, or a list of different names."""
    names = [algorithms] if isinstance(algorithms, str) else algorithms
    names = listed("algorithms", names, "['viterbi', 'lazy']")
    for name in names:
        if not isinstance(name, str):
            raise TypeError(f"an algorithm is a name such as 'viterbi', not {brief(name)}")
    return _distinct("algorithms", [str(name) for name in names])


def _ratios(ebn0_db: Any) -> tuple[float, ...]:
    values = [ebn0_db] if isinstance(ebn0_db, Real) else listed("ebn0_db", ebn0_db, "[2, 3, 4]")
    # Adding 0.0 turns -0.0 into 0.0.
    return _distinct("ebn0_db", [real("each ebn0_db", value) + 0.0 for value in values])


def budgets(max_bits: Any, max_seconds: Any) -> tuple[Any, Any]:
    """Give the default budgets of a point, unless either is set."""
    if max_bits is None and max_seconds is None:
        max_bits, max_seconds = DEFAULT_MAX_BITS, DEFAULT_MAX_SECONDS
    if max_seconds is not None and real("max_seconds", max_seconds) <= 0:
        raise ValueError(f"max_seconds must be above 0, not {max_seconds}")
    return max_bits, max_seconds


def checked_settings(
    *,
    link: Link,
    algorithms: Any,
    ebn0_db: Any,
    seed: Any,
    frame_errors: Any,
    max_bits: Any,
    max_seconds: Any,
    keep_failures: Any,
    kernel: str | None,
    library_version: str,
    simulation_version: int,
    **limits: Any,
) -> Settings:
    """Check what does not depend on this CPU, and fill in the budgets. Trials check the rest."""
    max_bits, max_seconds = budgets(max_bits, max_seconds)
    return Settings(
        link=link,
        algorithms=checked_algorithms(algorithms),
        ebn0_db=_ratios(ebn0_db),
        seed=integer_in("seed", seed, 0, 2**64 - 1),
        frame_errors=_count("frame_errors", frame_errors),
        max_bits=None if max_bits is None else _count("max_bits", max_bits),
        max_seconds=None if max_seconds is None else float(max_seconds),
        keep_failures=integer_in("keep_failures", keep_failures, 0, _MOST_FAILURES),
        kernel=kernel,
        library_version=library_version,
        simulation_version=simulation_version,
        decoder_settings={
            name: SETTINGS[name].stored(value)
            for name, value in limits.items()
            if value is not None
        },
    )


def _text(what: str, text: Any) -> str:
    if not isinstance(text, str):
        raise TypeError(f"{what} must be a string, not {brief(text)}")
    if any(letter == "\0" or "\ud800" <= letter <= "\udfff" for letter in text):
        raise ValueError(f"{what} must be valid Unicode text without NUL, not {brief(text)}")
    return text


def checked_label(label: Any) -> str | None:
    """Accept text that both file formats can hold."""
    return None if label is None else _text("label", label)


def checked_name(name: Any) -> str:
    """Accept what a code is called in a run."""
    if not _text("a code's name", name):
        raise ValueError("a code's name must not be empty")
    return str(name)


def differences(saved: Mapping[str, Any], given: Mapping[str, Any]) -> Iterator[str]:
    """Say how two runs' plain settings differ."""
    for name in {**saved, **given}:
        old, new = saved.get(name), given.get(name)
        if isinstance(old, dict) and isinstance(new, dict):
            yield from (f"{name}.{difference}" for difference in differences(old, new))
        elif old != new:
            yield f"{name} is {old!r} there and {new!r} here"
