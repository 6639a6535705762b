"""Writes a decoder for one code as two files of C."""

from __future__ import annotations

from lazyfec._codes.code import Code
from lazyfec._codes.crc import Crc, as_crc
from lazyfec._codes.trellis_export import check_name
from lazyfec._generate.design import Design
from lazyfec._generate.render import render

# A header of such a name would hide the one that the files include.
_STANDARD_HEADERS = ("stddef", "stdint", "string")


def generate(
    code: Code,
    name: str,
    *,
    max_bits: int | None = None,
    termination: str | None = None,
    algorithm: str = "viterbi",
    optimize: str = "size",
    target: str | None = None,
    stream: bool = False,
    check: Crc | str | None = None,
    list_size: int = 1,
) -> dict[str, str]:
    """Write C for one code, which needs no other file. Return the text of NAME.h and NAME.c.

    >>> import lazyfec
    >>> sorted(lazyfec.generate(lazyfec.Code.named("cc1101"), "radio", max_bits=512))
    ['radio.c', 'radio.h']

    Args:
        code: Taps of rate 1/n with K from 3 to 9, which may be inverted and punctured.
        name: A C identifier, with which the names of the files and functions begin.
        max_bits: The longest frame, without its tail. A stream needs none.
        termination: "zero", "truncated" or "tail-biting". By default frames have a zero tail,
            and a stream's flush assumes nothing of its end.
        algorithm: "viterbi" is exact. "auto" is cheaper on a fair signal, and nearly exact.
        optimize: "size" or "speed".
        target: The CPU to tune for, such as "cortex-m0". Any CPU gives the same bits.
        stream: Write a stream decoder in place of the frame decoders.
        check: The CRC with which each frame ends, or its name.
        list_size: How many of the best paths to try against the check.
    """
    check_name(name)
    if name.lower() in _STANDARD_HEADERS:
        raise ValueError(f"{name}.h would hide a standard header: choose another name")
    crc = None if check is None else as_crc(check)
    design = Design(
        code, max_bits, termination, algorithm, optimize, target, stream, crc, list_size
    )
    return render(design, name)
