"""First-order Reed-Muller codes over BPSK (q = 2) and QPSK (q = 4), of 2 ** m chips a word.

>>> import lazyfec
>>> chips = lazyfec.reed_muller.encode([1, 0, 1, 1], q=2, m=3)
>>> lazyfec.reed_muller.decode(1e-6 * chips.real, q=2, m=3)
array([1, 0, 1, 1], dtype=uint8)
"""

from lazyfec.reed_muller._coding import Decoder, Report, decode, encode

__all__ = ["Decoder", "Report", "decode", "encode"]
