"""What the public headers declare, and what `scons` lets one choose."""

import re

from pycparser import c_ast, c_generator, c_parser

from pinning import run, scons

_FOLDERS = ["csrc/include", "compat/libfec/include"]
_TYPES = "size_t " + " ".join(f"int{bits}_t uint{bits}_t" for bits in (8, 16, 32, 64))
_VARIES = re.compile(r"_SIZE$|^LFEC_VERSION_|^LFEC_PUNCTURED_DELAY$")


def _includes(checkout):
    return [f"-I{checkout / folder}" for folder in _FOLDERS]


def compile_and_run(checkout, scratch, source, *flags):
    (scratch / "program.c").write_text(source)
    libraries = [checkout / f"build/host/lib{name}.a" for name in ("lazyfec", "lazyfec-libfec")]
    command = ["cc", "-std=c99", "-Wall", "-Wextra", "-Werror", *_includes(checkout), *flags]
    run(*command, scratch / "program.c", *libraries, "-o", scratch / "program")
    return run(scratch / "program")


def _walk(node):
    yield node
    for child in node:
        yield from _walk(child)


def _declarations(text):
    """Yields the file, name and meaning of each declaration."""
    prelude = "".join(f"typedef int {name};" for name in _TYPES.split())
    code = re.sub(r"(?m)^#(define|undef).*", "", text)
    spell = c_generator.CGenerator().visit
    for top in c_parser.CParser().parse(f"{prelude}\n{code}").ext:
        top = getattr(top, "decl", top)
        file, has_body = top.coord.file, False
        for node in _walk(top):
            if isinstance(node, c_ast.ParamList):
                for part in _walk(node):
                    if isinstance(part, c_ast.TypeDecl):
                        part.declname = None
            elif isinstance(node, c_ast.Enumerator):
                has_body = True
                yield file, node.name, "number"
            elif isinstance(node, c_ast.Struct) and node.decls:
                has_body = True
                yield file, f"struct {node.name}", [spell(field) for field in node.decls]
        if top.name:
            yield file, top.name, "typedef" if has_body else spell(top)


def _macros(text):
    file = ""
    for line in text.splitlines():
        if marker := re.match(r'# \d+ "(.*)"', line):
            file = marker[1]
        elif macro := re.match(r"#define ([A-Z]\w*[A-Z0-9])(?:\((.*?)\))? (.+)", line):
            name, parameters, body = macro.groups()
            names = parameters.split(",") if parameters else []
            for index, parameter in enumerate(names):
                body = re.sub(rf"\b{re.escape(parameter)}\b", f"${index}", body)
            # An initializer may gain zeros for appended fields.
            body = re.sub(r"(,(0|NULL))+}$", "}", body.replace(" ", ""))
            if _VARIES.search(name):
                body = "varies"
            yield (
                file,
                name,
                f"macro of {len(names)}: {body}"
                if names or "{" in body or body == "varies"
                else "number",
            )


def describe(checkout, scratch, own_only=False):
    """Maps "header: name" to its meaning, for all that including that header alone gives."""
    for name in ("stdint.h", "stddef.h"):
        (scratch / "empty").mkdir(exist_ok=True)
        (scratch / "empty" / name).touch()
    found, program, headers = {}, {}, []
    for folder in _FOLDERS:
        for path in sorted((checkout / folder).glob("lazyfec/*.h")):
            headers.append(f"#include <lazyfec/{path.name}>\n")
            flags = ["-std=c99", "-E", "-dD", "-nostdinc", f"-I{scratch / 'empty'}"]
            text = run("cc", *flags, *_includes(checkout), path)
            for file, name, meaning in [*_declarations(text), *_macros(text)]:
                if file == str(path) or (not own_only and "lazyfec/" in file):
                    found[f"{path.name}: {name}"] = program[name] = meaning
            included = re.findall(r'(?m)^# 1 ".*lazyfec/(\w+\.h)" 1', text)
            if path.name == "lazyfec.h":
                found |= {f"lazyfec.h: {name}": "included" for name in included}
    numbers = _evaluate(checkout, scratch, "".join(headers), program)
    return {key: numbers.get(key.split(": ")[1], meaning) for key, meaning in found.items()}


def _evaluate(checkout, scratch, includes, names):
    """Gives the numbers' values, from a program that also links every function and object."""
    lines = []
    for name, meaning in names.items():
        if meaning == "number":
            lines.append(f'printf("{name} %lld\\n", (long long)({name}));')
        elif isinstance(meaning, str) and not meaning.startswith(("typedef", "macro")):
            lines.append(f"address = (uintptr_t)&{name};")
    source = f"#include <stdio.h>\n{includes}volatile uintptr_t address;\n"
    printed = compile_and_run(checkout, scratch, source + f"int main(void) {{{''.join(lines)}}}")
    return {name: int(value) for name, value in map(str.split, printed.splitlines())}


def record(checkout, scratch):
    return describe(checkout, scratch, own_only=True)


def build_choices(checkout):
    text = scons(checkout, "--help")
    sections = re.findall(r"(?m)^(Options|Targets|Boards):\n((?:  .*\n)+)", text)
    found = {title: re.findall(r"(?m)^  (\S+)", rows) for title, rows in sections}
    for target, names in re.findall(r"(?m)^  (\S+) .*\(float_abi: (.*)\)", text):
        found[f"float_abi of {target}"] = names.split(", ")
    return found | {"Usage": re.findall(r"Usage: scons \[(\w+)\]", text)}
