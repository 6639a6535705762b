"""Channel decoders whose work follows the noise.

>>> import lazyfec
>>> code = lazyfec.Code.named("ccsds")
>>> soft = lazyfec.from_bits(code.encode([1, 0, 1, 1]))
>>> lazyfec.Decoder(code).decode(soft)
array([1, 0, 1, 1], dtype=uint8)
"""

import importlib
from typing import TYPE_CHECKING, Any

from lazyfec import cck, reed_muller, relay
from lazyfec._base import native
from lazyfec._codes.code import Code, presets
from lazyfec._codes.crc import Crc
from lazyfec._codes.options import kernels
from lazyfec._codes.spectrum import Spectrum
from lazyfec._codes.trellis import Trellis
from lazyfec._decoding.decoder import Decoder
from lazyfec._decoding.report import Report
from lazyfec._decoding.soft_decoder import SoftDecoder
from lazyfec._decoding.stream_decoder import StreamDecoder
from lazyfec._decoding.stream_encoder import StreamEncoder
from lazyfec._decoding.sync import Lock, Variant
from lazyfec._files.symbols import read_symbols
from lazyfec._generate import generate
from lazyfec._soft.convert import clip, from_bits, from_complex, from_packed, from_unsigned, negate
from lazyfec._soft.input import quantize

if TYPE_CHECKING:
    from lazyfec import ber, boards, packets
else:

    def __getattr__(name: str) -> Any:
        # These load on first use, so that decoding does not wait for them.
        if name in ("ber", "boards", "packets"):
            return importlib.import_module(f"lazyfec.{name}")
        raise AttributeError(f"module 'lazyfec' has no attribute {name!r}")


__version__ = native.text(native.lib.lfec_version())

__all__ = [
    "Code",
    "Crc",
    "Decoder",
    "Lock",
    "Report",
    "SoftDecoder",
    "Spectrum",
    "StreamDecoder",
    "StreamEncoder",
    "Trellis",
    "Variant",
    "ber",
    "boards",
    "cck",
    "clip",
    "from_bits",
    "from_complex",
    "from_packed",
    "from_unsigned",
    "generate",
    "kernels",
    "negate",
    "packets",
    "presets",
    "quantize",
    "read_symbols",
    "reed_muller",
    "relay",
]
