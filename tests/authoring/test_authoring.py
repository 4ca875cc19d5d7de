"""From `plugins new` to a row in a comparison; and what `plugins check` catches."""

import json
import re
import shutil
import tomllib

import pytest

from clgraph import InputError
from clgraph.authoring import conformance
from clgraph.authoring.scaffold import new_plugin
from clgraph.engine.registry import registry
from support import (
    ROOT,
    command,
    graphalytics_answer,
    install,
    public,
    python,
    tool,
    working_devices,
)

STAGED = """
#include "clgraph/csr.cl"
GROUPED kernel void count_walks(global const arc_t *offsets, global const uint *targets, uint count,
                                global long *walks) {
    local long staged[GROUP];
    const uint vertex = get_global_id(0), lane = get_local_id(0), mirror = vertex ^ (GROUP - 1);
    long found = 0;
    if (mirror < count)
        for (arc_t arc = offsets[mirror]; arc < offsets[mirror + 1]; arc++)
            found += degree_of(offsets, targets[arc]);
    staged[lane ^ (GROUP - 1)] = found;
    barrier(CLK_LOCAL_MEM_FENCE);
    if (vertex < count)
        walks[vertex] = staged[lane];
}
"""
REDUCTION = "ops.reduce_neighbours(program.walks_along, arcs, walks, arcs.offsets)"
LAUNCH = "program.count_walks(walks.size, arcs.offsets, arcs.targets, walks.size, walks)"


def rewrite(package, kernel=STAGED, launch=LAUNCH):
    """Give a new plugin a kernel of its own, in place of the operator."""
    module = package / "__init__.py"
    assert REDUCTION in module.read_text()
    module.write_text(module.read_text().replace(REDUCTION, launch))
    (package / "kernel.cl").write_text(kernel)


@pytest.fixture
def started(tmp_path, monkeypatch):
    """Makes a plugin, and puts it on the path as an editable install would. Returns its package."""

    def start(name, variant_of=None):
        folder, _ = new_plugin(name, variant_of, tmp_path)
        entries = tomllib.loads((folder / "pyproject.toml").read_text())["project"]["entry-points"]
        about = folder / f"clgraph_{name}-1.dist-info"
        about.mkdir()
        (about / "METADATA").write_text(
            f"Metadata-Version: 2.1\nName: clgraph-{name}\nVersion: 1\n"
        )
        (about / "entry_points.txt").write_text(f"[clgraph]\n{name} = {entries['clgraph'][name]}\n")
        monkeypatch.syspath_prepend(folder)
        registry.cache_clear()
        return folder / f"clgraph_{name}"

    yield start
    registry.cache_clear()


@pytest.mark.slow
def test_a_new_plugin_works_unedited(tmp_path):
    assert command("plugins", "new", "two-hops", cwd=tmp_path).returncode == 0
    folder, site = tmp_path / "clgraph-two-hops", tmp_path / "site"
    install(folder, site)
    tested = python("-m", "pytest", "-q", "-p", "no:cacheprovider", cwd=folder, PYTHONPATH=site)
    assert tested.returncode == 0, tested.stdout
    line = ("compare", "two-hops", "grid", "--device", "cpu", "--repeats", 1, "--format", "json")
    assert [row["status"] for row in json.loads(command(*line, PYTHONPATH=site).stdout)] == ["ok"]
    again = command("plugins", "new", "two-hops", cwd=tmp_path)
    assert (again.returncode, "exists already" in again.stderr) == (2, True)


@pytest.mark.parametrize("name", ["analytics", "kernels", "networkx", "core-number"])
def test_a_new_plugin_cannot_hide_a_built_in(name, tmp_path):
    with pytest.raises(InputError, match="is taken"):
        new_plugin(name, None, tmp_path)


@pytest.mark.slow
def test_every_starter_is_sound(started):
    algorithms = [a.name for a in registry().algorithms.values() if a.starter]
    assert "bfs" in algorithms
    where = [s for s in conformance.settings() if s.small or s.device is None]
    for algorithm in algorithms:
        started(f"my{algorithm}", algorithm)
        assert [
            str(f) for f in conformance.check(f"my{algorithm}", where) if f.fault or f.declined
        ] == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "old", "new", "simulated", "fault"),
    [
        ("sound", "", "", True, ""),
        ("wrong", "+= degree_of", "= degree_of", False, "gave a wrong result"),
        (
            "racing",
            "barrier(CLK_LOCAL_MEM_FENCE);",
            "",
            True,
            "data race in local memory, at kernel.cl:",
        ),
        (
            "straying",
            "vertex < count",
            "vertex <= count",
            True,
            "Invalid write of size 8 in global memory, at kernel.cl:14",
        ),
        (
            "unset",
            "long found = 0;",
            "long found = vertex < count ? walks[vertex] : 0;",
            True,
            "Uninitialized value",
        ),
        (
            "hanging",
            "long found = 0;",
            "long found = 0; while (count) walks[0]++;",
            True,
            "no answer within 8 s",
        ),
    ],
)
def test_what_the_check_catches(started, name, old, new, simulated, fault):
    setting = conformance.Setting(None if simulated and tool("oclgrind") else working_devices()[0])
    rewrite(started(name), STAGED.replace(old, new))
    found = next(conformance.check(name, [setting], timeout=8 if name == "hanging" else 120))
    assert fault in found.fault
    assert bool(found.fault) == bool(fault)


@pytest.mark.parametrize(
    ("name", "launch", "fault"),
    [
        ("raising", "walks.sise", r"AttributeError: .*'sise'.*, at .*raising.__init__\.py:33$"),
        ("mistyped", LAUNCH.replace("arcs.targets", "walks"), r"`targets` .* int64.*py:33$"),
        (
            "choosy",
            f"graph.num_vertices < 10 or graph.position(None); {LAUNCH}",
            "declined 8 of 13",
        ),
    ],
)
def test_mistakes_in_python_are_placed(started, name, launch, fault):
    rewrite(started(name), launch=launch)
    found = next(conformance.check(name, [conformance.Setting(working_devices()[0])]))
    assert re.search(fault, found.fault), found.fault


def test_a_kernel_that_assumes_narrow_offsets_fails(started):
    kernel = STAGED.replace(
        '#include "clgraph/csr.cl"', '#undef WIDE_OFFSETS\n#include "clgraph/csr.cl"'
    )
    rewrite(started("narrow"), kernel)
    found = next(conformance.check("narrow", [conformance.Setting(working_devices()[0])]))
    assert "with 64-bit offsets: the parameter `offsets` of count_walks" in found.fault


def test_a_kernel_that_does_not_compile_is_shown_with_its_line(started, cli, device):
    name = f"typo{device.index}"
    rewrite(started(name), STAGED.replace("long found", "long fuond"))
    status, out, _ = cli("plugins", "check", name, "--device", device.index)
    assert (status, "FAILED" in out, "kernel.cl:10:" in out) == (1, True, True), out


def test_a_plugin_for_a_later_api_is_told_so(started, cli):
    module = started("later") / "__init__.py"
    module.write_text(module.read_text().replace("require_api(2)", "require_api(99)"))
    status, _, err = cli("plugins", "check", "later")
    assert (status, "needs version 99 of the plugin API" in err) == (2, True)


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    """The wcc example is a plugin of the first release. It must never be changed."""
    folder = tmp_path_factory.mktemp("example")
    install(
        shutil.copytree(ROOT / "docs" / "examples" / "clgraph-wcc", folder / "wcc"), folder / "site"
    )
    return lambda *line: command(*line, PYTHONPATH=folder / "site", cwd=folder)


@pytest.mark.slow
@pytest.mark.xdist_group("example")
def test_the_example_is_checked_and_compared(example):
    checked = example("plugins", "check", "wcc")
    assert checked.returncode == 0, checked.stdout + checked.stderr
    rows = json.loads(example("compare", "wcc", "--repeats", 1, "--format", "json").stdout)
    assert [row["verified"] for row in rows] == [True] * 2 * (len(working_devices()) + 1)


@pytest.mark.xdist_group("example")
@pytest.mark.parametrize(
    ("graph", "answer"),
    [
        ("wcc/dir-input", "wcc/dir-output"),
        ("wcc/undir-input", "wcc/undir-output"),
        ("example/example-directed.e", "example/example-directed-WCC"),
        ("example/example-undirected.e", "example/example-undirected-WCC"),
    ],
)
def test_the_example_matches_graphalytics(example, graph, answer):
    done = example(
        "run", "wcc", public(f"ldbc-graphalytics/{graph}"), "--verify", "--format", "csv"
    )
    found = dict(map(int, line.split(",")) for line in done.stdout.splitlines()[1:])
    assert found == graphalytics_answer(answer, int)
