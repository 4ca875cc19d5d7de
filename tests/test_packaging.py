import re
import subprocess
import sys
import zipfile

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
    names = re.compile(r"bfs|pagerank|apsp|sssp|floyd|minplus", re.IGNORECASE)
    assert [
        path for path in (ROOT / "clgraph").rglob("*.py") if names.search(path.read_text())
    ] == []


def test_plugins_import_only_the_public_api():
    imports = re.compile(r"^\s*(?:from|import) (clgraph\.[\w.]+)", re.MULTILINE)
    used = {
        name
        for path in (ROOT / "plugins").rglob("*.py")
        for name in imports.findall(path.read_text())
    }
    assert used == {"clgraph.plugin"}
