"""Studies of the textbook variants.

These are the plans in `bench/studies`, as `clgraph compare --plan FILE` runs them, in milliseconds.
A pair of figures is Intel / PoCL, and `reference` is SciPy or NumPy on the host. `compare --full`
runs the sizes for larger machines, which have not been measured.
"""

from collections import defaultdict
from pathlib import Path

from bench.report import Devices, Targets
from clgraph.measure.plans import read_plan
from clgraph.measure.records import Measurement
from clgraph.measure.session import measure_all

# Each study's table has a column for each value of this swept option, and otherwise per contender.
_COLUMN_OPTIONS = {"1-base-cases": "case"}


def _place(study: str, cell: Measurement) -> tuple[str, str]:
    """The row and the column of a measurement."""
    sweep = dict(cell.task.sweep)
    column = sweep.pop(_COLUMN_OPTIONS.get(study, ""), cell.label)
    family = cell.task.family.partition(":")[0] if sweep.keys() == {"m"} else cell.task.family
    row = ", ".join([f"`{family}`", *(f"{name} = {value}" for name, value in sweep.items())])
    if study == "5-scaling":
        return f"{cell.task.algorithm} {column}", f"{row}, {cell.compute_units}"
    return row, column


def run(devices: Devices, targets: Targets) -> None:
    for path in sorted(Path(__file__).parent.glob("*.toml")):
        comparisons, _, baseline = read_plan(path, full=False)
        cells: list[Measurement] = []
        measure_all(comparisons, cells, None, baseline)
        failed = sum(cell.status in ("wrong", "crashed", "failed") for cell in cells)
        targets.at_most(f"{path.stem}: runs that failed", failed, 0)
        times: dict[tuple[str, str], list[str]] = defaultdict(list)
        for cell in cells:
            on_host = cell.setup.type == "host"
            if cell.status == "ok" and not (on_host and path.stem in ("1-base-cases", "5-scaling")):
                milliseconds = 1e3 * cell.times().median
                text = f"{milliseconds:,.0f}" if milliseconds >= 100 else f"{milliseconds:.3g}"
                times[_place(path.stem, cell)].append(text)
        rows, columns = (list(dict.fromkeys(axis)) for axis in zip(*times, strict=True))
        table = [[row, *(" / ".join(times[row, column]) for column in columns)] for row in rows]
        targets.table([path.stem, *columns], table)
