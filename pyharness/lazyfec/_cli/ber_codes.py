"""Turns the options of `lazyfec ber` and `lazyfec replay` into each code's algorithms."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from lazyfec._cli import options
from lazyfec._cli.messages import tell
from lazyfec._families.family import Family
from lazyfec._families.registry import given_settings, scheme_of, with_parameters
from lazyfec.ber._lineup import Entry, line_up, takers
from lazyfec.ber._link import Link


def chosen_schemes(
    names: Sequence[str],
    parameters: Mapping[str, Any],
    *,
    puncture: str | None,
    **own_code: str | None,
) -> dict[str, Family]:
    """Interpret each --code, and then --taps or --matrix with --invert and --feedback."""
    taps, matrix, invert, feedback = map(own_code.get, ("taps", "matrix", "invert", "feedback"))
    has_own = taps is not None or matrix is not None or not names
    presets = {name: scheme_of(name) for name in names}
    punctured = [name for name, scheme in presets.items() if scheme.code]
    schemes: dict[str, Family] = {}
    for name, scheme in presets.items():
        pattern = puncture if name in punctured or not (punctured or has_own) else None
        strays = (None, None) if has_own else (invert, feedback)  # which are then refused
        if pattern is not None or any(option is not None for option in strays):
            scheme = options.chosen_scheme(name, None, *strays, pattern, None)
        schemes[name if pattern is None else f"{name} punctured {pattern}"] = scheme
    given = list(names)
    if has_own:
        scheme = options.chosen_scheme(None, taps, invert, feedback, puncture, matrix)
        schemes.setdefault(scheme.name, scheme)
        given += [scheme.name] * (puncture is None)
    for name in dict.fromkeys(name for name in given if given.count(name) > 1):
        tell(f"the code {name} was given more than once, and runs once")
    changed = takers(schemes, lambda name: schemes[name].parameters)
    return {
        name: with_parameters(scheme, parameters, "--") if name in changed else scheme
        for name, scheme in schemes.items()
    }


def chosen_entries(
    links: Mapping[str, Link],
    algorithm: str | None,
    settings: Mapping[str, Any],
    saved: Mapping[str, Entry] | None = None,
) -> list[Entry]:
    """Interpret --algorithm and the decoders' settings, which replace any that were `saved`."""
    given, names = given_settings(settings), None
    if algorithm is not None:
        known = [name for link in links.values() for name in link.every_algorithm]
        first, *others = (link.scheme for link in links.values())
        what = "algorithm" if others else f"algorithm for {next(iter(links))}"
        names = options.chosen_algorithms(first, algorithm, [], what, known, others)
        names = list(dict.fromkeys(names)) if saved else names  # A replay lets a repeat pass.
    entries = line_up(links, names, given, saved)
    for entry in entries:
        own = {name: value for name, value in given.items() if name in entry.settings}
        options.check_settings(entry.link.scheme, own, entry.algorithms, saved=[*entry.settings])
    return entries


def with_generated(entries: list[Entry], generated: bool, optimize: str | None) -> list[Entry]:
    """Interpret --generated and --optimize, which add to the algorithms of the codes they suit."""
    suited = [entry for entry in entries if entry.link.scheme.generated] or entries
    scheme = suited[0].link.scheme
    if not (goal := options.generated_goal(scheme, generated, optimize)):
        return entries
    twins = {twin: name for name, (twin, aim) in scheme.generated.items() if aim == goal}
    added = {each.name: [twins[a] for a in each.algorithms if a in twins] for each in suited}
    if not any(added.values()):
        algorithms = dict.fromkeys(name for entry in suited for name in entry.algorithms)
        raise ValueError(
            f"--generated is for --algorithm {', '.join(twins)}, not {', '.join(algorithms)}"
        )
    return [
        entry._replace(algorithms=(*entry.algorithms, *added.get(entry.name, ())))
        for entry in entries
    ]
