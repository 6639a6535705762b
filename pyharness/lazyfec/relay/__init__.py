"""Sequence detection on a half-duplex relay link, or any channel with intersymbol interference.

>>> import lazyfec
>>> link = lazyfec.relay.example(ebn0_db=20)
>>> received = link.simulate([0, 1, 2, 3, 3, 1], rng=1)
>>> link.detect(received, 6)
array([0, 1, 2, 3, 3, 1], dtype=uint8)
"""

from lazyfec.relay._channel import Channel, example
from lazyfec.relay._detector import Detector, StreamDetector
from lazyfec.relay._report import Report

__all__ = ["Channel", "Detector", "Report", "StreamDetector", "example"]
