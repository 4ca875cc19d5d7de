"""How often `compare --against` is wrong.

It runs on three BFS variants and the standard suite's two graphs. For a real slowdown, one variant
searches three times in place of twice, or under load six times, on one of the graphs in turn. The
load is a program that keeps one core busy. The figures vary between trials, and most misses come
from a few of the baselines, so save a baseline on a quiet machine.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from bench.report import Devices, Targets

_TRIALS, _TRIALS_PER_BASELINE, _LOADED_TRIALS = 20, 4, 3
_COMPARE = ["compare", "bfs", "--variant", "direction-optimizing,hybrid,repeated"]


def _alarms(device: int, searches: str, *flags: str | Path) -> list[str]:
    """Run the comparison, and return its lines about regressions."""
    own = {"SEARCHES": searches, "PYTHONPATH": str(Path(__file__).parent)}
    line = [sys.executable, "-m", "clgraph", *_COMPARE, "--device", str(device), *flags]
    done = subprocess.run(line, env=os.environ | own, capture_output=True, text=True)
    alarms = [text for text in done.stdout.splitlines() if text.startswith("REGRESSION")]
    assert done.returncode == bool(alarms), done.stderr
    print(f"{searches} searches, {flags[0]}", *alarms, sep="\n  ", flush=True)
    return alarms


def run(devices: Devices, targets: Targets) -> None:
    device = devices[0].index
    with tempfile.TemporaryDirectory() as folder:
        old = Path(folder, "old.json")

        def tally(trial: int, searches: int) -> tuple[int, int]:
            slowed = f"2,{searches}" if trial % 2 else f"{searches},2"
            false = any(_alarms(device, "2,2", "--against", old))
            caught = any("repeated" in line for line in _alarms(device, slowed, "--against", old))
            return false, caught

        quiet = []
        for trial in range(_TRIALS):
            if trial % _TRIALS_PER_BASELINE == 0:
                _alarms(device, "2,2", "--save", old)
            quiet.append(tally(trial, 3))
        with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as load:
            try:
                loaded = [tally(trial, 6) for trial in range(_LOADED_TRIALS)]
            finally:
                load.kill()

    for name, outcomes, slowdown in (("", quiet, 1.5), (" under load", loaded, 3)):
        runs, (false, caught) = len(outcomes), map(sum, zip(*outcomes, strict=True))
        targets.at_most(f"false alarms in {runs} unchanged runs{name}", false, 1)
        targets.at_least(f"{slowdown}x slowdowns caught in {runs} runs{name}", caught, runs - 1)
