"""Packets, and the stages around a convolutional code that make them."""

from lazyfec.packets._reed_solomon import ReedSolomon

__all__ = ["ReedSolomon"]
