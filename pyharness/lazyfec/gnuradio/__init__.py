"""Blocks for GNU Radio 3.10. They take floats with its sign, where positive means 1."""

import sys

try:
    from gnuradio import gr as _gr  # noqa: F401
except ImportError as error:
    raise ImportError(
        f"lazyfec.gnuradio needs GNU Radio 3.10, which {sys.executable} cannot import ({error}). "
        "pip does not install it: use the Python that GNU Radio came with, or a venv made from "
        "that with --system-site-packages, and keep the NumPy that it has"
    ) from error

from lazyfec.gnuradio._blocks import Decoder, Receiver

__all__ = ["Decoder", "Receiver"]
