"""Run tests on Windows: the built wheel, in a Windows Python, under Wine. It needs x86-64.

    python tests/windows/wine.py FOLDER [pytest's arguments]

FOLDER keeps the Windows installation between runs. Nothing is added to its registry or its PATH,
so clgraph must find the `cpu` extra's runtime by itself, although Wine counts as elevated.
"""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# pip judges markers for Linux even when it downloads for Windows, so the first four are named.
PACKAGES = ["intel-opencl-rt", "intel-cmplr-lib-rt", "colorama", "tzdata", "pytest", "pytest-xdist"]
PACKAGES += ["hypothesis", "hatchling", "igraph", "rustworkx"]
EXTRAS = ["networkx", "plot", "xlsx"]
TESTS = [
    "tests/windows",
    "tests/cli",
    "tests/io",
    "tests/stored",
    "tests/engine/test_plugins.py",
    "tests/runtime/test_faults.py::test_a_crash_ends_with_a_message",
    "tests/authoring/test_authoring.py::test_a_new_plugin_works_unedited",
    "tests/authoring/test_authoring.py::test_the_example_is_checked_and_compared",
    "tests/measure/test_compare.py",
    "tests/measure/test_report.py",
    "tests/plugins/shortest_paths/test_streaming.py",
    "tests/plugins/shortest_paths/test_results.py",
]


def find(*names, advice):
    found = next(filter(None, map(shutil.which, names)), None)
    return found or sys.exit(f"testing Windows needs {Path(names[0]).name}; {advice}")


def run(*line):
    """Run a command through pipes, since a Python under Wine cannot start on other streams."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen([*map(str, line)], cwd=ROOT, **pipes) as process:
        while output := process.stdout.read1():
            sys.stdout.buffer.write(output)
            sys.stdout.flush()
    if process.returncode:
        sys.exit(process.returncode)


def requirements():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [name for extra in EXTRAS for name in project["optional-dependencies"][extra]]
    return [*project["dependencies"], *extras, *PACKAGES]


def set_up(folder, wine, python):
    """Install Python and the requirements, unless they are there from an earlier run."""
    wanted, done = "\n".join(requirements()), folder / "installed.txt"
    if done.exists() and done.read_text() == wanted:
        return
    mamba = find("micromamba", advice="it installs conda-forge's Python for Windows")
    for part in ("prefix", "python", "venv", "wheels"):
        shutil.rmtree(folder / part, ignore_errors=True)
    base, wheels = folder / "python", folder / "wheels"
    channel = ["--override-channels", "--channel", "conda-forge", "--platform", "win-64"]
    run(mamba, "create", "--yes", "--quiet", "--prefix", base, *channel, "python=3.11")
    target = ["--platform", "win_amd64", "--python-version", "3.11", "--only-binary", ":all:"]
    run(sys.executable, "-m", "pip", "download", "-q", "-d", wheels, *target, *requirements())
    run(wine, "winecfg", "-v", "win10")
    run(wine, base / "python.exe", "-m", "venv", folder / "venv")
    pip_install(wine, python, "--find-links", wheels, *requirements())
    shutil.rmtree(wheels)
    done.write_text(wanted)


def pip_install(wine, python, *arguments):
    quietly = ["--quiet", "--no-index", "--no-compile", "--no-warn-script-location"]
    run(wine, python, "-m", "pip", "--isolated", "install", *quietly, *arguments)


def main(folder, *arguments):
    folder = Path(folder).resolve()
    folder.mkdir(parents=True, exist_ok=True)
    wine = find("/usr/lib/wine/wine64", "wine64", "wine", advice="on Debian, install wine64")
    # NumPy aborts on Wine's own C runtime. Mono and Gecko would open a dialog, and are not needed.
    os.environ["WINEDLLOVERRIDES"] = "mscoree=;mshtml=;ucrtbase=n,b"
    os.environ |= {"WINEPREFIX": str(folder / "prefix"), "WINEDEBUG": "-all", "LC_ALL": "C.UTF-8"}
    for name in ("PYTHONPATH", "PYTHONUTF8", "PYTHONIOENCODING", "PYTHONDONTWRITEBYTECODE"):
        os.environ.pop(name, None)
    python, built = folder / "venv" / "Scripts" / "python.exe", folder / "dist"
    set_up(folder, wine, python)

    shutil.rmtree(built, ignore_errors=True)
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", built)
    pip_install(wine, python, "--force-reinstall", "--no-deps", *built.glob("*.whl"))
    # -P keeps the checkout off the path, so that the wheel is what gets tested.
    chosen = arguments or ["-n", "auto", *TESTS]
    run(wine, python, "-P", "-m", "pytest", "-p", "no:cacheprovider", *chosen)


if __name__ == "__main__":
    main(*sys.argv[1:])
