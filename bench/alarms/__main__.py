"""How often `compare --against` is wrong: `python -m bench.alarms`.

A baseline is saved every few trials. A trial compares an unchanged run with it, and a run in which
one variant does half as much work again. The last trials run beside a program that takes a core.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import typer

from bench.report import Targets, working_devices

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


def main(trials: int = 20, trials_per_baseline: int = 4, loaded_trials: int = 3) -> None:
    device, targets = working_devices()[0].index, Targets("alarms", complete=trials == 20)
    with tempfile.TemporaryDirectory() as folder:
        old = Path(folder, "old.json")

        def tally(trial: int, searches: int) -> tuple[int, int]:
            slowed = f"2,{searches}" if trial % 2 else f"{searches},2"
            false = any(_alarms(device, "2,2", "--against", old))
            caught = any("repeated" in line for line in _alarms(device, slowed, "--against", old))
            return false, caught

        quiet = []
        for trial in range(trials):
            if trial % trials_per_baseline == 0:
                _alarms(device, "2,2", "--save", old)
            quiet.append(tally(trial, 3))
        with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as load:
            try:
                loaded = [tally(trial, 6) for trial in range(loaded_trials)]
            finally:
                load.kill()

    for name, outcomes, slowdown in (("", quiet, 1.5), (" under load", loaded, 3)):
        runs, (false, caught) = len(outcomes), map(sum, zip(*outcomes, strict=True))
        targets.at_most(f"false alarms in {runs} unchanged runs{name}", false, 1, noted=True)
        targets.at_least(
            f"{slowdown}x slowdowns caught in {runs} runs{name}", caught, runs - 1, noted=True
        )
    raise typer.Exit(targets.finish())


if __name__ == "__main__":
    typer.run(main)
