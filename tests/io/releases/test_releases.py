"""A file that a release read correctly is never refused or read otherwise.

COMMIT.json holds what that release made of each file of the corpus. Any difference from it must be
listed in corrections.toml, and can be listed only if the release had that file wrong.
"""

import json
import re
import tomllib
from fnmatch import fnmatchcase
from pathlib import Path

import pytest

from .corpus import REFUSED, corpus, outcome

HERE = Path(__file__).parent
RELEASES = {path.stem: json.loads(path.read_text()) for path in HERE.glob("*.json")}
CORRECTIONS = tomllib.loads((HERE / "corrections.toml").read_text())["correction"]

pytestmark = pytest.mark.xdist_group("releases")


@pytest.fixture(scope="module")
def readings(tmp_path_factory):
    folder = tmp_path_factory.mktemp("corpus")
    return [(file, *outcome(file, folder)) for file in corpus()]


@pytest.mark.parametrize("release", ["0137166", "39ca7a2"])
def test_every_difference_is_a_listed_correction(readings, release):
    then = RELEASES[release]
    assert then.keys() == {file.name for file, *_ in readings}
    changed = [file for file, now, _ in readings if now != then[file.name]]
    assert [file.name for file in changed if then[file.name] == file.meaning] == []

    listed = [own for own in CORRECTIONS if release in own["releases"]]
    patterns = [pattern for own in listed if own["reason"] for pattern in own["files"]]
    names = [file.name for file in changed]
    assert [name for name in names if not any(fnmatchcase(name, p) for p in patterns)] == []
    assert [p for p in patterns if not any(fnmatchcase(name, p) for name in names)] == []


def test_each_file_is_read_as_it_was_meant_or_refused(readings):
    assert len(readings) > 1000
    assert [file.name for file, now, _ in readings if now not in (file.meaning, REFUSED)] == []


def test_each_refusal_has_a_way_out(readings, tmp_path):
    refused = [(file, said) for file, now, said in readings if now == REFUSED]
    assert refused
    for file, said in refused:
        last_rival = re.search(r"'(\w+)' could be the weight; choose with columns=", said)[1]
        assert outcome(file, tmp_path, columns=f"1,2,{last_rival}") == (file.meaning, "")
