"""`lazyfec inspect`."""

import json
import os
import sys
from typing import Annotated, Optional

import typer

from lazyfec import Code
from lazyfec._base.plotting import plot_format
from lazyfec._cli import options
from lazyfec._cli.display import show, show_plain, table
from lazyfec._cli.files import STANDARD, write_all
from lazyfec._cli.inspect_facts import Facts, gather, property_lines
from lazyfec._cli.inspect_modules import modules
from lazyfec._cli.inspect_plot import picture
from lazyfec._cli.inspect_text import drawing
from lazyfec._codes.spectrum import DEFAULT_TERMS, MOST_TERMS
from lazyfec._codes.trellis_export import header
from lazyfec._families.registry import NAMES

EXAMPLES = options.examples(
    "lazyfec inspect --code muniz-7-4-4 --plot trellis.png",
    "lazyfec inspect --code wifi-3/4 --terms 10 --json",
    "lazyfec inspect --matrix '5,1,2;2,7,3' --export downlink.h --name downlink",
)


def _print(text: str) -> None:
    show_plain(f"{text}\n")


def _report(code: Code, facts: Facts, *, draw: bool) -> None:
    _print(property_lines(facts))
    if spectrum := facts["spectrum"]:
        columns = (map(str, spectrum[name]) for name in ("weights", "paths", "input_bits"))
        period = spectrum["period_bits"]
        show(
            "\nError events" + (f", for every {period} data bits" if period > 1 else ""),
            table([], ["weight", "paths", "input bits"], zip(*columns)),
        )
    if draw and facts["trellis"]:
        braille = sys.stdout.encoding.lower().replace("-", "") == "utf8"
        _print("\n".join(["", *drawing(modules(code), braille=braille)]))


def inspect(
    code_name: options.CodeName = None,
    taps: options.Taps = None,
    matrix: options.Matrix = None,
    invert: options.Invert = None,
    feedback: options.Feedback = None,
    puncture: options.Puncture = None,
    terms: Annotated[
        int, typer.Option(metavar="N", min=1, max=MOST_TERMS, help="Terms of the spectrum.")
    ] = DEFAULT_TERMS,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, not text.")] = False,
    plot: Annotated[
        Optional[str], typer.Option(metavar="FILE", help="Draw to a .png, .svg or .pdf file.")
    ] = None,
    export: Annotated[
        Optional[str],
        typer.Option(metavar="FILE", help="Write the code and its trellis as a C header, or to -."),
    ] = None,
    name: Annotated[
        Optional[str],
        typer.Option("--name", metavar="NAME", help="With --export: a C identifier, as a prefix."),
    ] = None,
) -> None:
    """Show a code's properties and trellis, or export the trellis for firmware."""
    if code_name in NAMES:
        raise ValueError(f"inspect takes convolutional codes, not {code_name}")
    if (export is None) != (name is None):
        raise ValueError("--export and --name go together, as in --export link.h --name link")
    if export == STANDARD and as_json:
        raise ValueError("--json and --export - both write to standard output: name a file")
    if plot and export and os.path.realpath(plot) == os.path.realpath(export):
        raise ValueError(f"{plot} is both the picture and the header: name another file")
    code = options.chosen_code(code_name, taps, invert, feedback, puncture, matrix)

    files = {}
    if export is not None and name is not None:
        files[export] = header(code, name).encode()
    if plot is not None:
        file_format = plot_format(plot)
        title = f"{code_name or 'Trellis module'}, rate {code.rate}"
        files[plot] = picture(modules(code), title, file_format)
    facts = None if export == STANDARD else gather(code, terms)
    write_all(files)
    if facts and as_json:
        _print(json.dumps(facts, indent=2))
    elif facts:
        _report(code, facts, draw=not files)
