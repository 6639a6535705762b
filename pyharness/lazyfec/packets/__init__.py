"""Packets, and the stages around a convolutional code that make them.

>>> import lazyfec
>>> from lazyfec import packets
>>> framing = packets.Framing.named("openlst")
>>> soft = lazyfec.from_bits(framing.encode([b"hello"]))
>>> receiver = packets.Receiver(framing)
>>> receiver.push(soft) + receiver.flush()
[Packet(data=b'hello', position=0, corrected=0)]
"""

from lazyfec.packets._framing import Framing
from lazyfec.packets._receiver import Packet, Receiver
from lazyfec.packets._reed_solomon import ReedSolomon

__all__ = ["Framing", "Packet", "Receiver", "ReedSolomon"]
