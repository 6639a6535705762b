"""Measures error rates by simulating a link, on all cores or on a Dask cluster.

>>> from lazyfec import ber
>>> results = ber.simulate("ccsds", ["viterbi", "lazy"], [1, 2], workers=1)
>>> [point.frame_errors >= 100 for point in results.points]
[True, True, True, True]
"""

from lazyfec.ber._point import Point
from lazyfec.ber._progress import Progress
from lazyfec.ber._results import Results, load
from lazyfec.ber._simulate import simulate

__all__ = ["Point", "Progress", "Results", "load", "simulate"]
