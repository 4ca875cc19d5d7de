"""Running the GAP Benchmark Suite's binaries, when GAP_DIR names their folder."""

import os
import re
import struct
import subprocess
from pathlib import Path

import numpy as np

from clgraph import Graph

# Its best settings here: pinned threads, and the huge pages that NumPy also asks for.
_SETTINGS = {"OMP_PROC_BIND": "true", "GLIBC_TUNABLES": "glibc.malloc.hugetlb=1"}


def available() -> bool:
    return bool(os.environ.get("GAP_DIR"))


def write_graph(graph: Graph, folder: Path) -> Path:
    """The same graph, with the same numbering, in GAP's serialised form. Weights must be whole."""
    path, csr = folder / ("graph.wsg" if graph.weighted else "graph.sg"), graph.outgoing
    with path.open("wb") as file:
        file.write(struct.pack("<?qq", graph.directed, len(csr.targets), graph.num_vertices))
        for arcs in (csr, graph.incoming) if graph.directed else (csr,):
            arcs.offsets.astype(np.int64).tofile(file)
            weights = [] if arcs.weights is None else [arcs.weights.astype(np.int32)]
            np.stack([arcs.targets, *weights], axis=1).tofile(file)
    return path


def seconds(program: str, graph: Path, *flags: object) -> float:
    """GAP's own time for a warm trial. Its loading is not counted."""
    command = [str(Path(os.environ["GAP_DIR"]) / program), "-f", str(graph), "-n", "2"]
    report = subprocess.run(
        [*command, *map(str, flags)], env=_SETTINGS | os.environ, capture_output=True, check=True
    )
    return float(re.findall(rb"Trial Time:\s+(\S+)", report.stdout)[-1])
