"""Reads the segments and symbols of a 32-bit little-endian Arm executable."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from elftools.common.exceptions import ELFError
from elftools.elf.elffile import ELFFile


@dataclass(frozen=True)
class Image:
    """What a loader needs. Segments are keyed by their physical addresses."""

    segments: dict[int, bytes]
    symbols: dict[str, int]


def read_image(path: Path) -> Image:
    """Read an ELF file, or raise ValueError."""
    with path.open("rb") as file:
        try:
            elf: Any = ELFFile(file)
            if (elf.elfclass, elf.little_endian, elf["e_machine"]) != (32, True, "EM_ARM"):
                raise ELFError("wrong header")
            loaded = [part for part in elf.iter_segments("PT_LOAD") if part["p_filesz"]]
            tables = elf.iter_sections("SHT_SYMTAB")
            return Image(
                {part["p_paddr"]: part.data() for part in loaded},
                {item.name: item["st_value"] for table in tables for item in table.iter_symbols()},
            )
        except ELFError as error:
            message = f"{path} is not a whole ELF file for 32-bit little-endian Arm"
            raise ValueError(message) from error
