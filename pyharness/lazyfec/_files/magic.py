"""Notices a file that is not what its name says."""

from __future__ import annotations

import re

from lazyfec._files.characters import encoding
from lazyfec._files.source import Source

_UNPACK = "unpack it first"
_EXPORT = "export the symbols as text or .npy"
_SIGMF = "or for SigMF give --input-format sigmf"
# Each pattern fixes at least 32 bits, so that symbols do not match by chance.
_SIGNATURES = [
    (rb"\x93NUMPY", "a NumPy array", "give --input-format npy"),
    (rb"(RIF[FX]|RF64)....WAVE", "a WAV file", "give --input-format wav"),
    (rb"RIFF", "a RIFF file", "convert it to WAV"),
    (rb"\x1f\x8b\x08[\x00-\x1f]....[\x00\x02\x04][\x00-\x13\xff]", "a gzip file", _UNPACK),
    (rb"PK\x03\x04", "a zip archive, an .npz or a workbook", f"{_UNPACK} or {_EXPORT}, {_SIGMF}"),
    (rb"BZh[1-9]1AY&SY", "a bzip2 file", _UNPACK),
    (rb"\xfd7zXZ\x00", "an xz file", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard file", _UNPACK),
    (rb"7z\xbc\xaf\x27\x1c", "a 7-Zip archive", _UNPACK),
    (rb".{257}ustar", "a tar archive", f"{_UNPACK}, {_SIGMF}"),
    (rb"MATLAB \d\.\d MAT", "a MATLAB file", _EXPORT),
    (rb"\x89HDF\r\n", "an HDF5 file", _EXPORT),
    (rb"\xd0\xcf\x11\xe0\xa1\xb1", "a workbook", _EXPORT),
    (rb"fLaC[\x00\x80]|OggS\x00", "compressed audio", "convert it to WAV"),
    (rb"\x89PNG\r\n|%PDF-\d|\x7fELF[\x01\x02]", "a picture, document or program", "check the name"),
    (rb"version https://git-lfs", "a Git LFS pointer", "fetch the file that it stands for"),
]
_NUMERIC = re.compile(r"[-+\u22120-9eE.,;|\"\[\] \t\r\n]")
_HEAD_BYTES = 262  # as far as tar's signature, and too few to delay a live pipe
_TEXT_BYTES = 4096


def foreign(source: Source) -> str | None:
    """Say which other format the input starts like, and what to do about it."""
    head = source.glance(_HEAD_BYTES)
    for pattern, kind, advice in _SIGNATURES:
        if re.match(pattern, head, re.DOTALL):
            return f"it starts like {kind}: {advice}"
    return None


def _is_text(head: bytes) -> bool:
    name = encoding(head)
    text = head.decode(name, "ignore" if name != "utf-8" else "replace").lstrip("\ufeff")
    if len(set(text)) < 2 or len(text) < 4 or re.search(r"[\x00-\x08\x0e-\x1f\x7f]", text):
        return False
    if len(_NUMERIC.findall(text)) >= 0.9 * len(text):
        return name == "utf-8" or bool(re.search(r"\d[\s,;]", text))
    if name != "utf-8" and not (text.isascii() and "\n" in text):
        return False
    # A run of strong, positive symbols is printable too, but has no spaces.
    spaced = re.search(r"\s", text) or re.fullmatch(r"[0-9a-fA-F]+", text)
    return bool(spaced) and text.count("\ufffd") <= len(text) // 100


def holds_text(source: Source) -> bool:
    """Whether the input starts with nothing but text."""
    head = source.glance(_HEAD_BYTES)
    # Half of all symbols are negative, so a live pipe of them is not kept waiting for more.
    if sum(octet > 127 for octet in head) > len(head) // 3:
        return False
    return _is_text(head if source.size is None else source.peek(_TEXT_BYTES))
