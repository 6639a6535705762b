"""Shares one run's algorithms and options out among its codes.

Each goes to the codes that can take it. What none can take goes to them anyway, so that it is
refused in the words that a run of one code would use.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from lazyfec._base.arguments import brief, warn
from lazyfec._families.family import Family
from lazyfec._families.registry import scheme_of
from lazyfec.ber._link import Link, make_link
from lazyfec.ber._settings import checked_algorithms, checked_name

_PROBE_EBN0_DB = 6.0  # Whether a decoder suits a code does not depend on the noise.


class Entry(NamedTuple):
    """One code of a run, with its own algorithms and their settings."""

    name: str
    link: Link
    algorithms: tuple[str, ...]
    settings: dict[str, Any]


def named_schemes(codes: Any) -> dict[str, Family]:
    """Interpret one code, a list of codes, or a mapping from names to codes."""
    schemes: dict[str, Family] = {}
    if isinstance(codes, Mapping):
        schemes = {checked_name(name): scheme_of(code) for name, code in codes.items()}
    else:
        for code in codes if isinstance(codes, (list, tuple)) else [codes]:
            scheme = scheme_of(code)
            name = str(code) if isinstance(code, str) else scheme.name
            if name in schemes:
                raise ValueError(
                    f"two codes are called {brief(name)}: give each once, or name them in a dict"
                )
            schemes[name] = scheme
    if not schemes:
        raise ValueError("there is no code to simulate: give at least one")
    return schemes


def takers(schemes: Mapping[str, Family], *tests: Callable[[str], object]) -> list[str]:
    """Name the codes that pass the first test that any passes, or else all of them."""
    passing = (list(filter(test, schemes)) for test in tests)
    return next(filter(None, passing), list(schemes))


def links_of(
    schemes: Mapping[str, Family], termination: str | None, period: int | None, **common: Any
) -> dict[str, Link]:
    """Make each code's link. The channel and the frames' length are common to all."""
    terminated = takers(schemes, lambda name: schemes[name].termination)
    periodic = takers(schemes, lambda name: schemes[name].parameters)
    return {
        name: make_link(
            scheme,
            termination=termination if name in terminated else None,
            period=period if name in periodic else None,
            **common,
        )
        for name, scheme in schemes.items()
    }


def _refusal(link: Link, algorithm: str, given: Mapping[str, Any]) -> str | None:
    own = {name: given[name] for name in given if name in link.scheme.catalogue.settings}
    try:
        link.receiver(algorithm, own, _PROBE_EBN0_DB)
    except ValueError as error:
        return str(error)
    return None


def _shared_algorithms(
    links: Mapping[str, Link], wanted: Sequence[str], given: Mapping[str, Any]
) -> dict[str, list[str]]:
    """Give each code those that suit it. A family that has none of them gets an empty list."""
    chosen: dict[str, list[str]] = {name: [] for name in links}
    skipped: list[tuple[str, str, str]] = []
    for algorithm in wanted:
        owners = [name for name, link in links.items() if algorithm in link.every_algorithm]
        refusals = {name: _refusal(links[name], algorithm, given) for name in owners if owners[1:]}
        for name in owners or links:
            if (refusal := refusals.get(name)) and not all(refusals.values()):
                skipped.append((name, algorithm, refusal))
            else:
                chosen[name].append(algorithm)
    for name, _, refusal in skipped:
        if not chosen[name]:
            raise ValueError(f"{name} can run none of the algorithms, so add one for it: {refusal}")
    for name, algorithm, refusal in skipped:
        warn(f"{algorithm} is left out for {name}: {refusal}")
    return chosen


def line_up(
    links: Mapping[str, Link],
    algorithms: Any,
    settings: Mapping[str, Any],
    earlier: Mapping[str, Entry] | None = None,
) -> list[Entry]:
    """Share out the algorithms and settings, in place of those of any `earlier` entries."""
    given = {name: value for name, value in settings.items() if value is not None}
    entries = earlier or {
        name: Entry(name, link, (link.scheme.default_algorithm,), {})
        for name, link in links.items()
    }
    known = {key: value for each in entries.values() for key, value in each.settings.items()}
    wanted = () if algorithms is None else checked_algorithms(algorithms)
    shared = _shared_algorithms(links, wanted, known | given)
    chosen = {name: tuple(shared[name]) or entries[name].algorithms for name in links}
    schemes = {name: link.scheme for name, link in links.items()}

    def recipients(setting: str) -> list[str]:
        found = {name: scheme.catalogue.settings.get(setting) for name, scheme in schemes.items()}
        users = {name: {*chosen[name]} & {*each.algorithms} for name, each in found.items() if each}
        return takers(schemes, users.get, found.get)

    def own(name: str) -> dict[str, Any]:
        return entries[name].settings | {
            key: value for key, value in given.items() if name in recipients(key)
        }

    return [Entry(name, link, chosen[name], own(name)) for name, link in links.items()]
