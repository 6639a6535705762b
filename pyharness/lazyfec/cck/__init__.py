"""The CCK modulation of IEEE 802.11b, at one sample a chip.

>>> import lazyfec
>>> chips = lazyfec.cck.modulate([0, 0, 0, 1, 1, 0, 1, 1], rate=11)
>>> lazyfec.cck.demodulate(1e-6 * chips, rate=11)
array([0, 0, 0, 1, 1, 0, 1, 1], dtype=uint8)
"""

from lazyfec.cck._demodulator import Demodulator, Report, demodulate
from lazyfec.cck._modulator import Modulator, modulate
from lazyfec.cck._scrambler import descramble, scramble

__all__ = [
    "Demodulator",
    "Modulator",
    "Report",
    "demodulate",
    "descramble",
    "modulate",
    "scramble",
]
