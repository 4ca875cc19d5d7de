"""The public surface changes only on purpose, and then only by growing."""

from support import ROOT, python


def test_the_surface_is_the_listed_one():
    listed = (ROOT / "docs" / "surface.txt").read_text().splitlines()
    now = python(ROOT / "tests" / "stored" / "surface.py").stdout.splitlines()
    assert [line for line in listed if line not in now] == [], "programs may rely on these"
    assert [line for line in now if line not in listed] == [], "list these, or make them private"
