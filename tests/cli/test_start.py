"""What a run loads."""

import subprocess
import sys
from importlib.metadata import entry_points

import pytest

from clgraph.engine.registry import registry

RUN = """
import sys
from clgraph.cli.app import main
try:
    main(sys.argv[1:])
except SystemExit as stop:
    assert not stop.code
print(*{name.partition(".")[0] for name in sys.modules})
"""


@pytest.mark.parametrize(
    ("algorithm", "plugins"),
    [("bfs", {"bfs"}), ("pagerank", {"pagerank"}), ("sssp", {"shortest_paths", "bfs"})],
)
def test_a_run_imports_only_what_it_needs(tmp_path, algorithm, plugins):
    (path := tmp_path / "edges.txt").write_text("0 1 5\n1 2 3\n2 3 4\n3 0 9\n")
    out = subprocess.check_output([sys.executable, "-c", RUN, "run", algorithm, path], text=True)
    loaded = set(out.splitlines()[-1].split())
    assert not loaded & {"scipy", "pandas", "pyarrow", "decimal"}
    ours = {name.removeprefix("clgraph_") for name in loaded if name.startswith("clgraph_")}
    assert ours - {"kernels"} <= plugins


def test_each_deferred_plugin_is_listed_for_all_that_it_offers():
    listed = {
        (entry.name, group.removeprefix("clgraph.for."))
        for group in entry_points().groups
        if group.startswith("clgraph.for.")
        for entry in entry_points(group=group)
    }
    built_in = [plugin for plugin in registry().plugins if plugin.built_in]
    offered = {(p.name, item.name) for p in built_in for item in p.algorithms}
    offered |= {
        (p.name, item.algorithm) for p in built_in for item in p.variants + p.cluster_methods
    }
    assert listed == offered
    assert not any(p.formats for p in built_in if p.name in dict(listed))
