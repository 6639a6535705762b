"""Copies the checkout, for tests that install it."""

import shutil
import subprocess

from support.manual import ROOT


def copy_checkout(folder):
    """Copy the files that git tracks or would add."""
    listing = ["git", "ls-files", "--cached", "--others", "--exclude-standard"]
    for name in subprocess.check_output(listing, cwd=ROOT, text=True).splitlines():
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(ROOT / name, folder / name)
