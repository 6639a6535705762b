"""Writes a link's description as a C header."""

from __future__ import annotations

from lazyfec._base.native import lib, text
from lazyfec._codes.trellis_export import _array, check_name
from lazyfec.relay._description import Description


def _table(declaration: str, records: list[tuple[int, int, int]]) -> str:
    # Lines break only between records, since these hold no space until afterwards.
    items = ("{" + ",~".join(map(str, record)) + "}" for record in records)
    return _array(declaration, items).replace("~", " ")


def _definitions(description: Description, name: str) -> list[str]:
    simpler = description.simpler
    numbers = ("order", "period", "lead", "shift", "approximate")
    arguments = [
        *(f"/* {field} */ {getattr(description, field):d}" for field in numbers),
        f"\n    {name}_rows",
        f"{name}_terms",
        f"&{name}_simpler_channel" if simpler else "NULL",
    ]
    listed = ", ".join(arguments).replace(" \n", "\n")
    return [
        *(_definitions(simpler, f"{name}_simpler") if simpler else []),
        _table(f"lfec_relay_row {name}_rows", description.rows.tolist()),
        _table(f"lfec_relay_term {name}_terms", description.terms.tolist()),
        f"static const lfec_relay_channel {name}_channel = LFEC_RELAY_CHANNEL_1(\n    {listed});\n",
    ]


def header(description: Description, name: str) -> str:
    """Define the constant `<name>_channel` and the macro `<name>_UNIT`."""
    check_name(name)
    guard = f"LAZYFEC_EXPORTED_RELAY_{name}_H"
    opening = (
        f"/* A relay channel, exported by lazyfec {text(lib.lfec_version())}.\n"
        " *\n"
        f" *     lfec_relay_config config = LFEC_RELAY_CONFIG(&{name}_channel, &lfec_relay_auto);\n"
        " */\n"
        f"#ifndef {guard}\n#define {guard}\n\n#include <lazyfec/relay.h>\n\n"
        "/* The int16_t value of a received 1.0. */\n"
        f"#define {name}_UNIT {description.unit!r}\n"
    )
    return "\n".join([opening, *_definitions(description, name), "#endif\n"])
