"""Inline assembly leans on the compiler, so it must build at every level with GCC and Clang."""

import pytest

from cross.builds import ROOT, CommandError, run

ARM_COMPILERS = {
    "gcc": ["arm-none-eabi-gcc"],
    "clang": ["clang", "--target=arm-none-eabi", "-isystem", "/usr/include/newlib"],
}
LEVELS = ["-O0", "-Og", "-O1", "-O2", "-O3", "-Os", "-Oz"]
FLAGS = ["-std=c99", "-Wall", "-Wextra", "-Werror", f"-I{ROOT}/csrc", f"-I{ROOT}/csrc/include"]


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("compiler", ARM_COMPILERS)
def test_assembly_that_claims_many_registers_builds(compiler, level, tmp_path):
    """Also where a frame pointer and a platform's register leave the fewest."""
    for reserved in ([], ["-fno-omit-frame-pointer", "-ffixed-r9"]):
        command = [*ARM_COMPILERS[compiler], "-mcpu=cortex-m4", "-mthumb", level, *reserved]
        run(
            *command,
            *FLAGS,
            "-c",
            ROOT / "csrc/convolutional/sync/pairs.c",
            "-o",
            tmp_path / "pairs.o",
        )
        assert "qsub8" in run("arm-none-eabi-objdump", "-d", tmp_path / "pairs.o")


@pytest.mark.parametrize("cpu", ["avr", "msp430"])
def test_a_16_bit_int_stops_the_build(cpu):
    command = ["clang", f"--target={cpu}", "-ffreestanding", "-fsyntax-only", *FLAGS]
    with pytest.raises(CommandError, match="needs an int of at least 32 bits"):
        run(*command, "-Wno-error", ROOT / "csrc/platform/arena.c")
