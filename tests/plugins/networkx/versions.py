"""Run the backend's tests on the oldest and the newest NetworkX, each on a Python of its age.

    python tests/plugins/networkx/versions.py FOLDER [pytest's arguments]

The oldest is what pyproject.toml allows. The newest is the latest release, on the latest Python
for which every requirement has a wheel. micromamba installs those Pythons in FOLDER.
"""

import json
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
TOOLS = ["pytest", "pytest-xdist", "hypothesis"]
CHANNEL = ["--override-channels", "--channel", "conda-forge"]


def install(prefix, python, networkx):
    """Return whether every requirement could be installed from a wheel."""
    if not (prefix / "bin" / "python").exists():
        create = ["micromamba", "create", "--yes", "--quiet", "--prefix", prefix, *CHANNEL]
        subprocess.run([*create, f"python={python}", "pip"], check=True)
    pip = [prefix / "bin" / "python", "-m", "pip", "install", "--quiet", "--upgrade"]
    wanted = ["--only-binary", ":all:", "--editable", f"{ROOT}[cpu]", networkx, *TOOLS]
    return subprocess.run([*pip, *wanted]).returncode == 0


def oldest(folder):
    python = PROJECT["requires-python"].removeprefix(">=")
    networkx = PROJECT["optional-dependencies"]["networkx"][0].replace(">=", "==")
    if not install(folder / "oldest", python, networkx):
        sys.exit(f"cannot install {networkx} on Python {python}")
    return folder / "oldest"


def newest(folder):
    found = subprocess.check_output(["micromamba", "search", "--json", *CHANNEL, "python"])
    versions = (package["version"] for package in json.loads(found)["result"]["pkgs"])
    minors = {int(match[1]) for own in versions if (match := re.fullmatch(r"3\.(\d+)\.\d+", own))}
    for minor in sorted(minors, reverse=True)[:2]:  # Wheels follow a new Python within months.
        if install(folder / f"newest-3.{minor}", f"3.{minor}", "networkx"):
            return folder / f"newest-3.{minor}"
    sys.exit("cannot install the requirements on either of the two latest Pythons")


def main(folder, *arguments):
    if shutil.which("micromamba") is None:
        sys.exit("this needs micromamba, which installs conda-forge's Pythons")
    show = "import sys, networkx; print('Python', sys.version, 'NetworkX', networkx.__version__)"
    for prepare in (oldest, newest):
        python = prepare(Path(folder).resolve()) / "bin" / "python"
        subprocess.run([python, "-c", show], check=True)
        tests = [python, "-m", "pytest", "-n", "auto", Path(__file__).parent, *arguments]
        if status := subprocess.run(tests, cwd=ROOT).returncode:
            sys.exit(status)


if __name__ == "__main__":
    main(*sys.argv[1:])
