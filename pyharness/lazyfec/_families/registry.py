"""The families of decoders. No other list of them exists in the package."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, cast

from lazyfec._base.arguments import brief, choice
from lazyfec._base.catalogue import Setting
from lazyfec._codes.code import presets
from lazyfec._decoding.job import Order
from lazyfec._families.binary import Uncoded
from lazyfec._families.cck import Cck
from lazyfec._families.convolutional import Convolutional
from lazyfec._families.family import Family
from lazyfec._families.relay import Relay
from lazyfec._families.wire import Wire

FAMILIES: tuple[type[Family], ...] = (Convolutional, Uncoded, Cck, Relay)

# The codes that are no presets.
NAMES = {name: family for family in FAMILIES for name in family.names}

# The settings that commands and simulations take. Families may share a name, and so an option.
SETTINGS: dict[str, Setting] = {
    setting.name: setting
    for family in FAMILIES
    for setting in family.catalogue.settings.values()
    if setting.help
}
PARAMETERS = {each.name: each for family in FAMILIES for each in family.parameters}


def scheme_of(code: object) -> Family:
    """Find the code that a name or an object stands for."""
    if isinstance(code, Family):
        return code
    for family in FAMILIES:
        if scheme := family.of(code):
            return scheme
    if isinstance(code, str):
        choice("code", code, dict.fromkeys([*presets(), *NAMES]))
    raise TypeError(
        f"code must be a Code, a relay.Channel or a name such as 'ccsds', not {brief(code)}"
    )


def listed_schemes() -> list[Family]:
    """Give the codes that are no presets, and that help may name."""
    return [scheme_of(name) for name, family in NAMES.items() if name not in family.unlisted]


def with_parameters(scheme: Family, given: Mapping[str, Any], dashes: str = "") -> Family:
    """Change a code by those of `given` that are parameters. `dashes` go before a refused name."""
    for name, parameter in PARAMETERS.items():
        if given.get(name) is None:
            continue
        if parameter not in scheme.parameters:
            codes = " or ".join(code for code in NAMES if parameter in NAMES[code].parameters)
            raise ValueError(f"{dashes}{name} is for {dashes}code {codes}")
        scheme = replace(cast("Any", scheme), **{name: parameter.field(given[name])})
    return scheme


def scheme_from_json(fields: Mapping[str, Any]) -> Family:
    """Read the code of a stored link."""
    for family in FAMILIES:
        if family.family == fields["family"] and (scheme := family.from_json(fields)):
            return scheme
    raise ValueError(
        f"unknown code {brief(fields['name'])} of the family {brief(fields['family'])}"
    )


def wire_of(order: Order) -> type[Wire]:
    """Find the messages that carry a job to a board."""
    return next(each.wire for each in FAMILIES if each.wire and each.catalogue is order.catalogue)


def given_settings(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Collect the settings that have a value, in the form in which files keep them."""
    given = (name for name in SETTINGS if settings.get(name) is not None)
    return {name: SETTINGS[name].stored(settings[name]) for name in given}


def settings_for(scheme: Family, algorithm: str, settings: Mapping[str, Any]) -> dict[str, Any]:
    """Pick those that an algorithm takes, and refuse any that its whole family lacks."""
    given = {name: value for name, value in settings.items() if value is not None}
    for name in given:
        choice("setting", name, SETTINGS)
        if name not in scheme.catalogue.settings:
            raise ValueError(f"no algorithm of {scheme.name} takes {name}: leave it out")
        if (other := SETTINGS[name].requires) and other not in given:
            raise ValueError(f"{name} does nothing without {other}: give both")
        if algorithm in scheme.generated and not SETTINGS[name].in_config:
            raise ValueError(f"{name} is for the library's algorithms, not for {algorithm}")
    return scheme.catalogue.taken_by(algorithm, given)
