import json
from dataclasses import replace

import pytest

import clgraph
from clgraph import ClgraphWarning
from clgraph.engine.registry import registry
from clgraph.engine.tuning import declaration, shipped
from clgraph.runtime import tuning_store
from support import working_devices


@pytest.fixture
def store(faulty, tmp_path, monkeypatch):
    monkeypatch.setattr(tuning_store, "path_for", lambda device: tmp_path / "tuning.json")
    return tmp_path / "tuning.json"


def nap(**options):
    return clgraph.run("scale", [1], "cpu", "sleepy", **options).tuning["nap"]


def test_the_fastest_right_candidate_is_kept_and_used(store, cli):
    assert nap() == 4
    status, out, err = cli("tune", "scale", "--device", "cpu", "--format", "json")
    assert [(row["outcome"], row["values"]) for row in json.loads(out)] == [("stored", "nap=2")]
    assert (status, "nap=1 was rejected, as wrong" in err) == (1, True)
    assert (nap(), nap(nap=3)) == (2, 3)
    cli("tune", "--reset", "--device", "cpu")
    assert nap() == 4


def test_too_small_a_budget_stores_nothing_and_says_what_it_needs(store, cli):
    _, out, err = cli("tune", "scale", "--device", "cpu", "--budget", 0)
    assert ("the time ran out" in out, store.exists()) == (True, False)
    needed = err.partition("it needs about --budget ")[2]
    _, out, err = cli("tune", "scale", "--device", "cpu", "--budget", needed.strip())
    assert ("stored" in out, "too little" in err) == (True, False)


@pytest.mark.parametrize(
    ("old", "new", "notice"),
    [
        ("{", "", "damaged"),
        ('"nap": 2', '"nap": 0', "damaged"),
        ('"format": 1', '"format": 7', "another release"),
        ('"driver": "', '"driver": "old', "driver has changed"),
        ("1073741824", "8", "variant has changed"),
    ],
)
def test_a_bad_cache_is_ignored_with_a_notice(store, old, new, notice):
    declared = declaration(registry().variant("scale", "sleepy"))
    tuning_store.store(working_devices()[0], "scale/sleepy/cpu", declared, {"nap": 2})
    store.write_text(store.read_text().replace(old, new))
    with pytest.warns(ClgraphWarning, match=notice):
        assert nap(tuned_for="cpu") == 4


def test_vendor_defaults_say_that_they_are_unmeasured():
    variant, device = registry().variant("bfs", "direction-optimizing"), working_devices()[0]
    values, source = shipped(variant, replace(device, vendor="NVIDIA Corporation"), "gpu")
    assert (values["small_level"], source) == (4096, "unmeasured defaults for NVIDIA")
    assert shipped(variant, device, "cpu")[1] == "defaults"


def test_every_candidate_of_a_built_in_tunable_is_within_its_limits():
    tunables = [
        t for own in registry().variants.values() for v in own.values() for t in v.tunables.values()
    ]
    assert all(set(t.tries) <= set(t.candidates()) and len(t.candidates()) > 1 for t in tunables)
