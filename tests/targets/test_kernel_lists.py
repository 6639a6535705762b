"""Which kernels each build holds."""

from lazyfec._generate.design import TARGETS

BESIDES_SCALAR = {
    "cortex-m4": ["dsp"],
    "cortex-m7": ["dsp"],
    "cortex-m33": ["dsp"],
    "cortex-a7": ["neon"],
    "cortex-a53": ["neon"],
    "cortex-m55": ["helium"],
}
PROGRAM = """
    #include <lazyfec/lazyfec.h>
    #include <stdio.h>
    int main(void) {
        for (size_t index = 0; lfec_kernel_name(index) != NULL; index++) {
            puts(lfec_kernel_name(index));
        }
        return 0;
    }
"""


def test_a_target_lists_its_kernels_best_first(build, tmp_path):
    (tmp_path / "list.c").write_text(PROGRAM)
    listed = build.emulate(build.link(tmp_path / "list", tmp_path / "list.c")).split()
    assert listed == [*BESIDES_SCALAR.get(build.name, []), "scalar"]


def test_the_generator_knows_whether_a_target_has_dsp_instructions(build, tmp_path):
    build.cc("-dM", "-E", "-xc", "/dev/null", "-o", tmp_path / "macros")
    assert TARGETS[build.name] == ("__ARM_FEATURE_SIMD32" in (tmp_path / "macros").read_text())
