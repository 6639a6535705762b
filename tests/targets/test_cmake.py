"""The root's CMakeLists.txt inside other projects, as docs/building.md describes."""

import re
import shutil

import lazyfec
from cross.builds import BARE_METAL, ROOT, SEMIHOSTING, run
from support.cmake import SOURCES, configure, parent
from support.stdio_server import SERVER_PROGRAM, assert_measures

GREETING = "Hello from orbit\n"
PAGE = (ROOT / "docs/building.md").read_text()
STRICT = "-Wall -Wextra -Wpedantic -Werror"


def copy_of_lazyfec(folder):
    for part in SOURCES:
        shutil.copytree(ROOT / part, folder / part)
    shutil.copy(ROOT / "CMakeLists.txt", folder)
    return folder


def build(folder):
    run("cmake", "--build", folder / "build", "--parallel", "2", strict=True)


def test_the_bare_metal_example_builds_the_sources_with_its_toolchain_file(tmp_path):
    example = shutil.copytree(
        BARE_METAL, tmp_path / "example", ignore=shutil.ignore_patterns("build")
    )
    flags = f"-DCMAKE_C_FLAGS_MINSIZEREL=-Os {STRICT}"
    commands = configure(
        example, f"-DLAZYFEC_SOURCES={ROOT}", "-DCMAKE_BUILD_TYPE=MinSizeRel", flags
    )
    assert all({"-mcpu=cortex-m0", "-Os"} < set(commands[file]) for file in SOURCES["csrc"])
    build(example)
    assert not list(example.rglob("liblazyfec-server.a"))
    program = example / "build/receiver.elf"
    assert run("qemu-system-arm", "-M", "microbit", *SEMIHOSTING, program) == GREETING
    assert {"lfec_lazy", "lfec_auto"} & set(run("nm", program).split()) == {"lfec_lazy"}


def test_an_awkward_cpp_project_fetches_it_by_the_manuals_lines(tmp_path, bench):
    """Its top knows no C, and it makes shared libraries, joins sources, and has a cpu.h."""
    library = copy_of_lazyfec(tmp_path / "third party [1]")
    (library / "csrc/platform/new.c").write_text("int lfec_new(void) { return 7; }\n")
    (tmp_path / "platform").mkdir()
    (tmp_path / "platform/cpu.h").write_text("#error the parent's own\n")
    (tmp_path / "main.cpp").write_text(
        '#include <cstdio>\n#include <lazyfec/lazyfec.h>\nextern "C" int lfec_new();\n'
        'int main() { std::printf("%s %d", lfec_version(), lfec_new()); }\n'
    )
    (tmp_path / "in_c").mkdir()
    (tmp_path / "in_c/CMakeLists.txt").write_text(
        f"enable_language(C)\nset(CMAKE_C_STANDARD 99)\nadd_executable(server {SERVER_PROGRAM})\n"
        "target_link_libraries(server PRIVATE lazyfec::server)\n"
    )
    (recipe,) = re.findall(r"(?ms)^```cmake\n(include\(FetchContent.*?)^```", PAGE)
    lines = f"""include_directories(.)
        add_executable(app main.cpp)
        {recipe}
        add_library(shared {ROOT}/examples/multirate_receiver.cpp)
        target_link_libraries(shared PRIVATE lazyfec::lazyfec)
        add_subdirectory(in_c)
        file(WRITE "${{CMAKE_BINARY_DIR}}/version" "${{lazyfec_VERSION}}")"""
    configure(
        parent(tmp_path, "CXX", lines),
        *(f"-DFETCHCONTENT_SOURCE_DIR_LAZYFEC={library}", f"-DCMAKE_C_FLAGS={STRICT}"),
        *("-DBUILD_SHARED_LIBS=ON", "-DCMAKE_UNITY_BUILD=ON", "-DCMAKE_C_STANDARD=90"),
    )
    build(tmp_path)
    assert run(tmp_path / "build/app") == f"{lazyfec.__version__} 7"
    assert (tmp_path / "build/version").read_text() == lazyfec.__version__
    assert_measures(tmp_path / "build/in_c/server", bench)


def test_the_parent_gains_one_include_path_and_keeps_its_settings(tmp_path):
    lines = f"""
        macro(list_settings file)
          get_cmake_property(names VARIABLES)
          list(FILTER names INCLUDE REGEX "^(CMAKE|PROJECT|BUILD)_")
          foreach(name ${{names}})
            file(APPEND ${{CMAKE_BINARY_DIR}}/${{file}} "${{name}}=${{${{name}}}}\\n")
          endforeach()
        endmacro()
        list_settings(before)
        add_subdirectory({ROOT} lazyfec)
        list_settings(after)
        add_executable(with {BARE_METAL}/main.c)
        add_executable(without {BARE_METAL}/startup.c)
        target_link_libraries(with PRIVATE lazyfec::lazyfec)"""
    commands = configure(parent(tmp_path, "C", lines))
    before, after = (set((tmp_path / "build" / n).read_text().split()) for n in ("before", "after"))
    assert before == after
    linked, plain = (commands.pop(BARE_METAL / name)[1:-4] for name in ("main.c", "startup.c"))
    assert linked == ["-isystem", str(ROOT / "csrc/include"), *plain]
    assert set(commands) == SOURCES["csrc"] | SOURCES["server"]
    assert not any(word.startswith("-O") for command in commands.values() for word in command)


def test_gcc_for_windows_is_kept_from_aligned_moves_of_vectors(tmp_path):
    """The host's GCC stands in for MinGW's, since nothing is built."""
    windows = ["-DCMAKE_SYSTEM_NAME=Windows", "-DCMAKE_TRY_COMPILE_TARGET_TYPE=STATIC_LIBRARY"]
    tools = ["-DCMAKE_C_COMPILER=gcc", "-DCMAKE_RC_COMPILER=true"]
    commands = configure(copy_of_lazyfec(tmp_path), *windows, *tools)
    assert "-Wa,-muse-unaligned-vector-move" in commands[tmp_path / "csrc/cck/kernels/avx2.c"]
