"""Pickles of `relay.Channel` that version 0.1.0 wrote look for the class here."""

from lazyfec.relay import Channel

__all__ = ["Channel"]
