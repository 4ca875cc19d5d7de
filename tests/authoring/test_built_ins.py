"""The built-in plugins, through the same kit as anyone's."""

import os

import pytest

from clgraph.authoring import conformance
from gpu_tools import HARMLESS_RACES
from support import tool

# The plugins' own tests run every variant on every device, so the kit takes only the first one.
SETTINGS = [s for s in conformance.settings() if s.wide or s.small or s.device is None]
DENSE = ("apsp/", "closeness/", "fw-base/", "minplus/")


def group(setting):
    """The worker that has a device's tests has its builds too."""
    own = setting.device and not setting.small
    return pytest.mark.xdist_group(f"d{setting.device.index}" if own else str(setting))


@pytest.mark.slow
@pytest.mark.parametrize(
    "setting",
    [pytest.param(s, marks=group(s), id=str(s).split()[0]) for s in SETTINGS],
)
def test_every_variant(setting):
    findings = list(conformance.check(None, [setting]))
    assert [str(found) for found in findings if found.fault] == []
    assert len({found.variant for found in findings}) == len(conformance.variants_of(None))
    # The variants for hop counts decline weights, buckets declines negative ones and predecessors,
    # and Afforest declines strong components.
    assert {f.variant for f in findings if f.declined} <= {
        "apsp/bfs-queue",
        "apsp/bfs-bitset",
        "apsp/buckets",
        "components/afforest",
    }
    # Oclgrind aborts on a shuffle that narrows a vector, and on a / b beside a % b.
    unchecked = {(f.variant, f.shape) for f in findings if f.note}
    assert {shape for variant, shape in unchecked if not variant.startswith(DENSE)} <= {"cpu"}
    assert ("core-number/peel", "cpu") not in unchecked


def test_only_races_that_are_named_here_are_allowed():
    assert {n for v in conformance.variants_of(None) for n in v.harmless_races} == HARMLESS_RACES
    if os.environ.get("CLGRAPH_REQUIRE_TOOLS"):
        assert tool("oclgrind")
