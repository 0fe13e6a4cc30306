#!/usr/bin/env python3
"""Checks the direction of imports: each folder of src/ uses only those before it, and no files form a cycle, there or
in either half of the Python package.

A Rust file uses the file that defines an item, whichever re-exports lie between. Tests may use anything.
"""

import ast
import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

LAYERS = [
    "numerics",
    "geometry",
    "sums",
    "discretize",
    "backend",
    "circular",
    "boundary",
    "problems",
    "io",
    "plot",
    "cli",
]
# The one error type is returned by every layer, and so has to name the errors of all.
SHARED = ("error",)
WGPU_HOME = ("sums", "gpu")

Route = tuple[str, ...]
USE = re.compile(r"\buse\s+([^;]+);")
INLINE = re.compile(r"(?<![\w:.])[a-z_]\w*(?:::\w+)+")


def code_of(file: Path) -> str:
    """The file without its comments, strings and tests."""
    text = re.sub(r"\n#\[cfg\(test\)\]\nmod tests \{.*", "", file.read_text("utf-8"), flags=re.DOTALL)
    return re.sub(r'r#".*?"#|\'\\?"\'|"(?:\\.|[^"\\])*"|//[^\n]*', "", text, flags=re.DOTALL)


def leaves(tree: str) -> Iterator[Route]:
    """The paths that a `use` brings in."""
    stack: list[Route] = [()]
    path: Route = ()
    for token in re.findall(r"\bas\s+\w+|\w+|[{},*]", tree + ","):
        if token == "{":
            stack.append(stack[-1] + path)
            path = ()
        elif token in ",}":
            if path:
                yield stack[-1] + (() if path == ("self",) else path)
            path = ()
            if token == "}":
                stack.pop()
        elif token.split()[0] != "as":
            path += (token,)


class Crate:
    """A crate's modules, by their paths from its root."""

    def __init__(self, source: Path) -> None:
        self.code: dict[Route, str] = {}
        for file in sorted(source.rglob("*.rs")):
            route = file.relative_to(source).with_suffix("").parts
            if route[0] != "bin" and "tests" not in route:
                self.code[route[:-1] if route[-1] in ("mod", "lib") else route] = code_of(file)
        self.uses = {
            module: [path for tree in USE.findall(code) for path in leaves(tree)] for module, code in self.code.items()
        }

    def home(self, module: Route, path: Route) -> Route | None:
        """The module that defines what `path` names in `module`; None if that is outside the crate."""
        start = module
        for index, name in enumerate(path):
            if name in ("crate", "super", "self"):
                module = {"crate": (), "super": module[:-1], "self": module}[name]
            elif (*module, name) in self.code:
                module = (*module, name)
            else:
                for used in self.uses[module]:
                    if used[-1] == name and (module, used) != (start, path):
                        return self.home(module, used + path[index + 1 :])
                return module if index > 0 else None
        return module

    def used_by(self, module: Route) -> set[Route]:
        code = re.sub(r"\bpub(\([^)]*\))?\s+use\s[^;]+;", "", self.code[module])
        body = USE.sub("", code)
        named = [path for path in self.uses[module] if re.search(rf"\b{re.escape(path[-1])}\b", body)]
        private = [path for tree in USE.findall(code) for path in leaves(tree)]
        inline = [tuple(path.split("::")) for path in INLINE.findall(body)]
        homes = {self.home(module, path) for path in named + private + inline}
        return {home for home in homes if home and home not in (module, SHARED)}


def library_faults(crate: Crate) -> Iterator[str]:
    graph = {module: crate.used_by(module) for module in crate.code if module and module[0] in LAYERS}
    for module, used in graph.items():
        for other in sorted(used):
            if other[0] not in LAYERS[: LAYERS.index(module[0]) + 1]:
                yield f"{'::'.join(module)} uses {'::'.join(other)}, which comes after it"
        if module[: len(WGPU_HOME)] != WGPU_HOME and "wgpu::" in crate.code[module]:
            yield f"{'::'.join(module)} names wgpu"
        if re.search(r"\b(e?print(ln)?|dbg)!", crate.code[module]):
            yield f"{'::'.join(module)} prints"
    yield from cycles(graph)


def package_faults(folder: Path) -> Iterator[str]:
    """The cycles in the extension, and in the Python modules. Imports for types and imports by the extension count."""
    crate = Crate(folder / "src")
    yield from cycles({module: crate.used_by(module) for module in crate.code if module})
    graph: dict[Route, set[Route]] = {}
    for file in sorted((folder / "koebe").glob("*.py*")):
        imports = [node for node in ast.walk(ast.parse(file.read_text("utf-8"))) if isinstance(node, ast.ImportFrom)]
        graph[file.stem,] = {(node.module or name.name,) for node in imports if node.level for name in node.names}
    for file in (folder / "src").glob("*.rs"):
        names = re.findall(r'import\("koebe\.?(\w*)"', file.read_text("utf-8"))
        graph["_native",] |= {(name or "__init__",) for name in names}
    yield from cycles(graph)


def cycles(graph: dict[Route, set[Route]]) -> Iterator[str]:
    """Describes each cycle, and cuts it."""
    while True:
        try:
            TopologicalSorter(graph).prepare()
            return
        except CycleError as error:
            cycle = error.args[1]
            yield "a cycle: " + " <- ".join("::".join(module) for module in cycle)
            graph[cycle[1]].discard(cycle[0])


if __name__ == "__main__":
    root = Path(__file__).parent.parent
    found = [*library_faults(Crate(root / "src")), *package_faults(root / "python")]
    sys.exit("\n".join(found) if found else 0)
