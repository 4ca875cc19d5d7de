"""From a text file to a BFS answer.

These are whole processes, on a shuffled edge list. GAP runs `bfs -f`, and `pandas` reads with its
pyarrow engine and searches with SciPy.
"""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from bench import memory
from bench.peers import gap
from bench.report import Devices, Targets
from clgraph.graph.generators import rmat
from clgraph.measure.harness import Contender, interleave

_PANDAS = """
import sys, numpy as np, pandas as pd
from scipy.sparse import csr_array, csgraph
u, v = pd.read_csv(sys.argv[1], sep=" ", header=None, engine="pyarrow", dtype="int32").to_numpy().T
n = int(max(u.max(), v.max())) + 1
csgraph.breadth_first_order(csr_array((np.ones(len(u)), (u, v)), shape=(n, n)), int(sys.argv[2]))
"""

_LINES, _REPEATS = 16_000_000, 7


def _write(path: Path, lines: int, named: bool = False) -> int:
    """R-MAT edges in random order, about 19 per vertex. Returns the vertex with the most."""
    scale = (lines // 20).bit_length()
    _, *ends = rmat(np.random.default_rng(1), True, scale, -(-lines // 2**scale))
    columns = [pa.array(end[:lines]) for end in ends]
    if named:
        columns = [pc.binary_join_element_wise("page", c.cast(pa.string()), "_") for c in columns]
    style = pa.csv.WriteOptions(include_header=False, delimiter=" ", quoting_style="none")
    pa.csv.write_csv(pa.table(columns, names=["u", "v"]), path, style)
    return int(np.bincount(ends[0]).argmax())


def run(devices: Devices, targets: Targets) -> None:
    device, lines, peaks = devices[0], _LINES, dict[str, int]()

    def process(name: str, *command: object) -> Contender:
        def run(_: int) -> float:
            seconds, peaks[name] = memory.whole_process(*map(str, command))
            return seconds

        return Contender(name, run, own_clock=True)

    with tempfile.TemporaryDirectory() as folder:
        whole, tenth, named = (Path(folder, f"{name}.el") for name in ("whole", "tenth", "named"))
        source = _write(whole, lines)
        ours = (sys.executable, "-m", "clgraph", "run", "bfs", "--device", device.index, "--source")
        contenders = [
            process("clgraph", *ours, source, whole),
            process("a tenth of the lines", *ours, _write(tenth, lines // 10), tenth),
            process("text labels", *ours, f"page_{_write(named, lines, True)}", named),
            process("pandas", sys.executable, "-c", _PANDAS, whole, source),
        ]
        if gap.available():
            program = Path(os.environ["GAP_DIR"], "bfs")
            contenders.append(process("GAP", program, "-f", whole, "-n", 1, "-r", source))
        contenders[1].run(0)  # Builds the kernels.
        records = interleave(contenders, range(_REPEATS))
    targets.show(f"{lines:,} lines to a BFS answer", records, "clgraph")
    targets.note("peak MiB", "; ".join(f"{name} {peak >> 20:,}" for name, peak in peaks.items()))
    targets.speed_up("loading", records, "clgraph", GAP=2.2, pandas=1.3)
    seconds = records["clgraph"].median
    targets.at_most(
        "text labels / pandas", records["text labels"].median / records["pandas"].median, 2.2
    )
    targets.at_most("ten times the lines", seconds / records["a tenth of the lines"].median, 13)
    targets.at_most("peak bytes per line", peaks["clgraph"] / lines, 32)
