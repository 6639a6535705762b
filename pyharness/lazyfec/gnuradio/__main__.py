"""Installs the blocks' definitions for GNU Radio Companion."""

from __future__ import annotations

import argparse
import shutil
from pathlib import Path

from gnuradio.grc.core.Config import Config


def main() -> None:
    """Copy the definitions, and print where each went."""
    parser = argparse.ArgumentParser("python -m lazyfec.gnuradio", description=__doc__)
    parser.add_argument(
        "folder",
        nargs="?",
        type=Path,
        default=Config.hier_block_lib_dir,
        help="by default your own folder of blocks, %(default)s",
    )
    folder = parser.parse_args().folder
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for definition in sorted(Path(__file__).with_name("grc").glob("*.block.yml")):
            print(shutil.copyfile(definition, folder / definition.name))
    except OSError as error:
        parser.exit(1, f"lazyfec: cannot install the definitions in {folder}: {error}\n")


if __name__ == "__main__":
    main()
