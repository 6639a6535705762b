"""The choices that a cross build offers, and its refusals."""

import shutil
import sys

import pytest

from cross.builds import ROOT, Build, CommandError, run, scons

ONE_OBJECT = "obj/platform/version.o"


def attributes(folder, name, *options):
    Build(name, folder).scons(*options, str(folder / ONE_OBJECT))
    return run("readelf", "--arch-specific", folder / ONE_OBJECT)


def refusal(*arguments):
    with pytest.raises(CommandError) as caught:
        scons(*arguments)
    return "\n".join(str(caught.value).splitlines()[1:])


@pytest.fixture
def checkout(tmp_path):
    """A copy of the build's files, whose targets a test may change."""
    shutil.copy(ROOT / "SConstruct", tmp_path)
    for folder in ("csrc", "server", "site_scons", "targets"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    return tmp_path


def test_the_float_abi_can_be_chosen(tmp_path):
    assert "VFP_args" not in attributes(tmp_path, "cortex-m4")
    assert "VFP_args: VFP registers" in attributes(tmp_path, "cortex-m4", "float_abi=hard")


@pytest.mark.parametrize(("name", "unit"), [("cortex-a7", "NEON"), ("cortex-m55", "MVE Integer")])
def test_the_vector_unit_is_on_by_default(name, unit, tmp_path):
    assert unit in attributes(tmp_path, name)


def test_the_users_flags_come_last(tmp_path):
    assert "Aggressive Size" in attributes(tmp_path, "cortex-m3", "CFLAGS=-Os -g")


def test_the_hosts_settings_stay_out_of_a_cross_build(tmp_path, monkeypatch):
    monkeypatch.setenv("CC", "cc")
    monkeypatch.setenv("CFLAGS", "-march=native")
    assert "v6S-M" in attributes(tmp_path, "cortex-m0")


def test_clang_builds_a_working_archive(tmp_path):
    build = Build("cortex-m4", tmp_path)
    build.scons("CC=clang --target=arm-none-eabi", "CFLAGS=-Werror -isystem /usr/include/newlib")
    assert b"clang version" in build.archive.read_bytes()
    program = build.link(tmp_path / "receiver", ROOT / "examples/bare_metal/main.c")
    assert build.emulate(program) == "Hello from orbit\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["target=cortex-m0", "float_abi=hard"], "choose from soft"),
        (["target=i686", "float_abi=soft"], "no choice of float ABI"),
        (["board=linux", "target=rv32imc"], "'rv32imc' does not run Linux"),
        (["target=i686", "CC=no-such-cc"], "compiler 'no-such-cc'. Name another with CC="),
        (["target=i686", "AR=no-such-ar"], "archiver 'no-such-ar'. Name another with AR="),
    ],
)
def test_a_bad_choice_gets_one_line(arguments, message):
    (line,) = refusal(*arguments).splitlines()
    assert message in line


def test_a_missing_compiler_names_its_package_but_help_still_works(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    (line,) = refusal("target=powerpc").splitlines()
    assert "'powerpc-linux-gnu-gcc'" in line
    assert "apt-get install gcc-powerpc-linux-gnu libc6-dev-powerpc-cross" in line
    assert "powerpc" in scons("--help", "target=powerpc", f"build_dir={tmp_path}")


def test_a_compiler_without_its_c_library_names_the_package(checkout):
    path = checkout / "targets/rv32imc/target.ini"
    path.write_text(path.read_text().replace("picolibc.specs", "absent.specs"))
    line = refusal(f"--directory={checkout}", "target=rv32imc").splitlines()[-1]
    assert "cannot find its C library" in line
    assert "picolibc-riscv64-unknown-elf" in line


def test_a_new_target_is_one_file(checkout):
    description = (ROOT / "targets/cortex-m3/target.ini").read_text().replace("-m3", "-m23")
    (checkout / "targets/new").mkdir()
    (checkout / "targets/new/target.ini").write_text(description)
    run(sys.executable, "-m", "SCons", "target=new", f"build/new/{ONE_OBJECT}", cwd=checkout)
    assert "v8-M.baseline" in run("readelf", "-A", checkout / "build/new" / ONE_OBJECT)


def test_an_incomplete_description_is_named(checkout):
    (checkout / "targets/i686/target.ini").write_text("[target]\ndescription = Half done\n")
    assert "targets/i686/target.ini lacks 'compiler'" in refusal(f"--directory={checkout}")
