"""Debian's Python for 64-bit Arm, unpacked in a folder and run by QEMU."""

import shutil
import subprocess

# A state of its own, and none of the system's hooks: this needs no root, and changes nothing else.
APT_SETTINGS = """
APT::Architecture "arm64";
#clear APT::Architectures;
APT::Architectures {{ "arm64"; }};
Dir::State "{folder}";
Dir::State::status "{folder}/status";
Dir::Cache "{folder}";
#clear APT::Update;
#clear DPkg;
"""


def unpack(folder):
    """Returns the command that runs it on a Cortex-A53, which has only the baseline, Armv8.0."""
    apt, root = folder / "apt", folder / "root"
    for name in ("lists", "archives"):
        (apt / name / "partial").mkdir(parents=True)
    (apt / "status").touch()
    (apt / "settings").write_text(APT_SETTINGS.format(folder=apt))
    get = ["apt-get", "-qq", "--config-file", apt / "settings"]
    subprocess.run([*get, "update"], check=True)
    only_fetch = ["--download-only", "--no-install-recommends"]
    subprocess.run([*get, "install", *only_fetch, "python3", "libstdc++6"], check=True)
    for package in apt.glob("archives/*.deb"):
        subprocess.run(["dpkg-deb", "--extract", package, root], check=True)
    if not (root / "lib").exists():  # From Debian 13 on, no package holds this link.
        (root / "lib").symlink_to("usr/lib")
    emulator = shutil.which("qemu-aarch64") or "qemu-aarch64"
    return [emulator, "-cpu", "cortex-a53", "-L", root, root / "usr/bin/python3"]
