"""Writes the files that follow from the built-in plugins: `make generated`."""

import subprocess
import sys
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import clgraph
from clgraph.authoring.cases import cases_of
from clgraph.engine.loading import load_plugin
from clgraph.engine.model import Algorithm

ROOT = Path(__file__).parents[1]
_CORE_MODULES = [
    "clgraph",
    *(f"clgraph.plugin{part}" for part in ("", ".dense", ".measure", ".testing")),
]
_STUB = ROOT / "clgraph" / "__init__.pyi"
_STUB_END = """
# Other plugins add their functions when the program runs.
def __getattr__(name: str) -> Any: ...
"""


def _built_ins() -> dict[str, list[Algorithm[Any, Any, Any]]]:
    """Return the algorithms of each module that has some."""
    entries = distribution("clgraph-opencl").entry_points
    listed = {entry.value: entry for entry in entries if entry.group.startswith("clgraph.for.")}
    found = {module: load_plugin(listed[module]).algorithms for module in sorted(listed)}
    return {module: algorithms for module, algorithms in found.items() if algorithms}


def _result_name(algorithm: Algorithm[Any, Any, Any]) -> str:
    case = cases_of(algorithm.name, 0, simulated=True)[0]
    return type(clgraph.run(algorithm.name, case.data, "host", **case.options)).__name__


def _stub(built_ins: dict[str, list[Algorithm[Any, Any, Any]]]) -> str:
    """The core's own imports come first in the stub, and are written by hand."""
    imports, functions = [], []
    for module, algorithms in built_ins.items():
        results = set()
        for algorithm in sorted(algorithms, key=lambda own: own.name):
            name = algorithm.name.replace("-", "_")
            if algorithm.function is not None:
                imports.append(f"from {module} import {name} as {name}\n")
                continue
            results.add(result := _result_name(algorithm))
            functions.append(f"def {name}(graph: GraphLike, **settings: Any) -> {result}: ...\n")
        imports += [f"from {module} import {', '.join(sorted(results))}\n"] if results else []
    core = _STUB.read_text().partition("from clgraph_")[0]
    return "".join([core, *imports, "\n", *functions, _STUB_END])


def generated() -> dict[Path, str]:
    built_ins = _built_ins()
    modules = "".join(f"{module}\n" for module in [*_CORE_MODULES, *built_ins])
    return {ROOT / "docs" / "modules.txt": modules, _STUB: _stub(built_ins)}


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text)
    surface = subprocess.check_output([sys.executable, ROOT / "tests" / "stored" / "surface.py"])
    (ROOT / "docs" / "surface.txt").write_bytes(surface)
