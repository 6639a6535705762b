"""Says which extra to install where a feature's package is missing."""

from __future__ import annotations

from importlib.util import find_spec


def lack_of(extra: str, feature: str, *modules: str) -> str | None:
    """Explain what `feature` lacks, or give None if all the modules are there."""
    missing = [name for name in modules if find_spec(name) is None]
    if not missing:
        return None
    return f"{feature} needs {' and '.join(missing)}: pip install 'lazyfec[{extra}]'"
