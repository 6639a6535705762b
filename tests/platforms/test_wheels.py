"""What `tools/wheels` writes: the files' needs, and the Linux wheels on their oldest CPUs."""

import json
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pip
import pytest

import lazyfec
from support import arm_python, recordings

pytestmark = pytest.mark.slow

PROBE = Path(__file__).with_name("probe.py")
RECORDING = "ccsds-ks1q"
LIBRARIES = ["lazyfec", "lazyfec_scaling", "lazyfec_simulation"]
TOOLCHAINS = {
    "manylinux_2_17_x86_64": "x86_64-linux-gnu",
    "manylinux_2_17_aarch64": "aarch64-linux-gnu",
    "win_amd64": "x86_64-w64-mingw32",
}
X86, ARM, WINDOWS = TOOLCHAINS
PIP_INSTALL = [Path(pip.__file__).parent, "install", "--quiet", "--no-compile", "--target=site"]


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def wheel_name(tag):
    return f"lazyfec-{lazyfec.__version__}-py3-none-{tag}.whl"


@pytest.fixture
def objdump(distributions, tmp_path):
    def dump(tag, library, option):
        name = f"lazyfec/_lib/lib{library}.{'dll' if tag == WINDOWS else 'so'}"
        with zipfile.ZipFile(distributions / wheel_name(tag)) as wheel:
            return run(f"{TOOLCHAINS[tag]}-objdump", option, wheel.extract(name, tmp_path))

    return dump


def test_there_is_an_sdist_and_a_wheel_for_each_platform(distributions):
    expected = {f"lazyfec-{lazyfec.__version__}.tar.gz", *map(wheel_name, TOOLCHAINS)}
    assert {path.name for path in distributions.iterdir()} == expected


@pytest.mark.parametrize("tag", [X86, ARM])
def test_a_linux_wheel_needs_only_the_glibc_of_its_tag(tag, objdump):
    headers = "".join(objdump(tag, library, "-p") for library in LIBRARIES)
    assert set(re.findall(r"NEEDED +(\S+)", headers)) == {"libc.so.6"}
    assert max(map(int, re.findall(r"GLIBC_2\.(\d+)", headers))) <= 17
    assert not re.search("RPATH|RUNPATH", headers)


@pytest.mark.parametrize("library", LIBRARIES)
def test_a_dll_needs_only_windows_and_exports_what_linux_does(library, objdump):
    headers = objdump(WINDOWS, library, "-p")
    assert set(re.findall(r"DLL Name: (\S+)", headers)) == {"KERNEL32.dll", "msvcrt.dll"}
    exported = re.findall(r"(?m)^\s+\[ *\d+\] .*?(\w+)$", headers.split("Pointer] Table")[1])
    on_linux = re.findall(r"(?m) g .* Base +(\w+)$", objdump(X86, library, "-T"))
    assert sorted(exported) == sorted(on_linux) != []


@pytest.mark.parametrize("library", LIBRARIES)
def test_a_dll_does_not_count_on_the_alignment_of_wide_vectors(library, objdump):
    """GCC would spill them with aligned moves, to a stack that is aligned to only 16 bytes."""
    moves = re.findall(r"\t(vmov\w+) (?=.*\()(?=.*%[yz]mm)", objdump(WINDOWS, library, "-d"))
    assert "vmovdqu" in moves
    assert [move for move in moves if re.match("vmov(dqa|ap)", move)] == []


@pytest.mark.parametrize("tag", TOOLCHAINS)
@pytest.mark.parametrize("library", LIBRARIES)
def test_no_platform_rounds_in_its_own_way(tag, library, objdump):
    instructions = set(re.findall(r"\t([a-z]\w+)\s", objdump(tag, library, "-d")))
    assert "ret" in instructions
    assert [name for name in instructions if re.match(r"v?fn?m(add|sub|la|ls)", name)] == []


def install(python, wheel, folder, *platform):
    """Installs with that Python's pip, and an empty PATH, and so no compiler."""
    # Later NumPy wheels do not run on the first x86-64 CPUs.
    run(sys.executable, *PIP_INSTALL, *platform, wheel, "numpy<2.3", cwd=folder)
    for installed in folder.glob("site/lazyfec*"):
        shutil.rmtree(installed)
    alone = ["--no-index", "--no-deps", "--disable-pip-version-check"]
    run(*python, *PIP_INSTALL, *alone, wheel, cwd=folder, env={"PATH": ""})


def probe(python, folder, environment):
    recording = recordings.folder(RECORDING) / "soft.s8"
    (folder / "packets.bin").unlink(missing_ok=True)
    report = json.loads(run(*python, PROBE, recording, cwd=folder, env=environment))
    expected = b"".join(data for _, data in recordings.packets(RECORDING, 223))
    assert (folder / "packets.bin").read_bytes() == expected != b""
    return report


@pytest.fixture(scope="module")
def check_installed(tmp_path_factory):
    checkout = probe([sys.executable], tmp_path_factory.mktemp("checkout"), None)

    def check(python, folder, kernels):
        site = folder / "site"
        report = probe([*python, "-S"], folder, {"PATH": "", "PYTHONPATH": str(site)})
        assert Path(report["file"]).parent == site / "lazyfec"
        assert report["kernels"] == kernels
        assert report["results"] == checkout["results"]

    return check


@pytest.fixture(scope="module")
def x86_folder(distributions, tmp_path_factory):
    folder = tmp_path_factory.mktemp("x86_64")
    install([sys.executable], distributions / wheel_name(X86), folder)
    return folder


def test_the_x86_wheel_finds_this_cpus_kernels(x86_folder, check_installed):
    check_installed([sys.executable], x86_folder, list(lazyfec.kernels()))


@pytest.mark.parametrize(
    ("cpu", "kernels"),
    [
        ("qemu64", ["scalar"]),  # nothing after SSE3
        ("Penryn", ["sse4", "scalar"]),  # SSE4.1, without SSE4.2 or POPCNT
        ("SandyBridge", ["sse4", "scalar"]),  # AVX, without AVX2
    ],
)
def test_the_x86_wheel_runs_on_an_old_cpu(cpu, kernels, x86_folder, check_installed):
    emulator = shutil.which("qemu-x86_64") or "qemu-x86_64"
    check_installed([emulator, "-cpu", cpu, sys.executable], x86_folder, kernels)


def test_the_arm_wheel_runs_on_a_cortex_a53(distributions, check_installed, tmp_path):
    python = arm_python.unpack(tmp_path)
    version = run(*python, "-c", "import platform; print(platform.python_version())", env={})
    platform = [f"--platform={tag}" for tag in (ARM, "manylinux2014_aarch64")]
    platform += [f"--python-version={version.strip()}", "--only-binary=:all:"]
    install(python, distributions / wheel_name(ARM), tmp_path, *platform)
    check_installed(python, tmp_path, ["neon", "scalar"])
