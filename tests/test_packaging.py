import ast
import re
import subprocess
import sys
import zipfile
from collections import Counter
from importlib import import_module

from support import ROOT, python


def test_a_wheel_works_from_another_folder(tmp_path, device):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    site = tmp_path / "site"
    zipfile.ZipFile(wheel).extractall(site)
    assert all(path.name.startswith("clgraph") for path in site.iterdir())
    kernels = [
        path for top in ("clgraph", "kernels", "plugins") for path in (ROOT / top).rglob("*.cl")
    ]
    assert sorted(path.name for path in site.rglob("*.cl")) == sorted(path.name for path in kernels)
    assert (site / "clgraph" / "py.typed").exists()

    program = f"""
import clgraph, clgraph_bfs, clgraph_kernels
assert all({str(site)!r} in module.__file__ for module in (clgraph, clgraph_bfs, clgraph_kernels))
print(clgraph.bfs(clgraph.generate("grid:rows=2"), device={device.index}).distances)
"""
    assert python("-c", program, cwd=tmp_path, PYTHONPATH=site).stdout == "[0 1 1 2]\n"


def test_the_core_names_no_algorithm():
    """The min-plus product is a shared building block, so `dense` may name its kernel file."""
    names = re.compile(r"bfs|pagerank|apsp|sssp|floyd|minplus(?!\.cl)|core.number", re.IGNORECASE)
    assert [
        path for path in (ROOT / "clgraph").rglob("*.py") if names.search(path.read_text())
    ] == []


def test_plugins_import_only_public_names():
    """import-linter holds which modules a plugin imports. This holds which of their names."""
    for path in (ROOT / "plugins").rglob("*.py"):
        own = path.relative_to(ROOT / "plugins").parts[0]
        for node in ast.walk(ast.parse(path.read_text())):
            module = node.module if isinstance(node, ast.ImportFrom) else ""
            if module.startswith("clgraph") and module.partition(".")[0] != own:
                public = {*import_module(module).__all__, *["plugin"] * (module == "clgraph")}
                assert {name.name for name in node.names} <= public, path


def test_no_folder_is_crowded():
    tops = ("bench", "clgraph", "kernels", "plugins", "tests")
    files = (
        path for top in tops for path in (ROOT / top).rglob("*") if path.suffix in (".py", ".cl")
    )
    sizes = Counter(path.parent for path in files if not path.name.startswith("__"))
    assert [folder for folder, size in sizes.items() if size > 22] == []
