import ast
import re
import shutil
from importlib import import_module

import pytest

from support import ROOT, install, python


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A folder into which the wheel is installed."""
    folder = tmp_path_factory.mktemp("installed") / "site"
    install(ROOT, folder)
    shutil.rmtree(folder / "bin")
    return folder


@pytest.mark.slow
def test_a_wheel_works_from_another_folder(site, tmp_path, device):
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


def test_a_wheel_works_behind_a_symlink(site, tmp_path, device):
    """The GPU shape includes some shared files both as clgraph/NAME and by a relative path."""
    link = tmp_path / "link"
    link.symlink_to(site)
    program = f"""
import clgraph, clgraph_kernels
assert clgraph_kernels.__file__.startswith({str(link)!r})
graph = clgraph.generate("grid:rows=2")
print(clgraph.bfs(graph, device={device.index}, tuned_for="gpu").distances)
"""
    done = python("-c", program, cwd=tmp_path, PYTHONPATH=link)
    assert done.stdout == "[0 1 1 2]\n", done.stderr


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
