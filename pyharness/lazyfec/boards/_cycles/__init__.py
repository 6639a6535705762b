"""Modelled cycles: a board's firmware runs in Unicorn, and tables price what it executed.

Unicorn and capstone are imported only when a port is opened.
"""

from lazyfec.boards._cycles.port import ModelledPort
from lazyfec.boards._cycles.timings import supports

__all__ = ["ModelledPort", "supports"]
