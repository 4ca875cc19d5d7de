"""About a thousand small files that cross headers, kinds of label, shapes and formats.

Each is made from a known graph, so what it means is known too. As a script, this file prints what
the clgraph on the path makes of each one; docs/development.md says how to record a release.
"""

import hashlib
import io
import json
import sys
import tempfile
import warnings
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

import clgraph

REFUSED = "refused"
GENES = ["HTR1A", "HTR2A", "DRD2", "TP53", "BRCA1", "BRCA2", "MDM2", "EGFR"]
NAMES = ["ann", "bob", "cy", "di", "ed", "flo", "gus", "hal"]
LABELS = {
    "from0": lambda i: i,
    "from1": lambda i: i + 1,
    "gaps": lambda i: 7 * i + 10,
    "names": lambda i: NAMES[i % 8] + "x" * (i // 8),
    "genes": lambda i: GENES[i % 8] + "L" * (i // 8),
    "nodes": lambda i: f"node{i + 1}",
    "tags": lambda i: f"<{NAMES[i % 8]}{i}>",
}
SHAPES = {
    "path": [(i, i + 1) for i in range(5)],
    "triangle": [(0, 1), (1, 2), (2, 0)],
    "star": [(0, i) for i in range(1, 6)],
    "pairs": [(2 * i, 2 * i + 1) for i in range(6)],
    "one-out": [(i, (7 * i + 3) % 12) for i in range(12)],
    "mesh": [(3, 1), (1, 4), (4, 0), (0, 3), (2, 4), (3, 2), (1, 3), (5, 0)],
}
# What a column holds in row i. Those whose names start with w are weights.
FILLINGS = {
    "w": lambda i: (5 * i + 3) % 11 + 1,
    "wf": lambda i: (3 * i) % 7 / 4 + 0.125,
    "wbig": lambda i: (i % 2 + 1) * 10**9,
    "count0": lambda i: i,
    "count1": lambda i: i + 1,
    "key": lambda i: 100 + 13 * i,
    "zero": lambda i: 0,
    "code": lambda i: i % 2 + 1,
    "other": lambda i: i % 3 + 0.5,
    "unix": lambda i: 1_600_000_000 + 977 * i,
    "year": lambda i: 1999 + i % 5,
    "text": lambda i: ["old", "new"][i % 2],
    "yes": lambda i: True,
}
# Each column is NAME:FILLING, or NAME:s or NAME:t for an end. Without names there is no header.
TABLES = [
    ":s :t",
    ":s :t :w",
    ":s :t :wf",
    "source:s target:t",
    "source:s target:t weight:wf",
    "Source:s Target:t Weight:w",
    "weight:w to:t from:s",
    "src:s dst:t cost:w",
    "node1:s node2:t",
    "start:s end:t length:wf",
    "u:s v:t w:w",
    "v:s w:t time:w",
    "s:s t:t flow:w",
    "i:s j:t x:wf",
    "row:s col:t value:w",
    "row:s col:t weight:wf",
    "row:s column:t data:w",
    "index:s neighbor:t similarity:wf",
    "id:s parent:t depth:w",
    "id:s neighbor:t distance:wf",
    "child:s parent:t age:w",
    "gene1:s gene2:t score:wf",
    "from_stop:s to_stop:t km:wf",
    "from:s to:t time:w",
    "from:s to:t time_s:w",
    "from:s to:t drive_time:wf",
    "from:s to:t trips_per_day:w",
    "from:s to:t bandwidth:wbig",
    "from:s to:t jaccard_index:wf",
    "from:s to:t group_size:w",
    "from:s to:t interaction:w",
    "minutes:w from:s to:t",
    "source:s target:t timestamp:unix",
    "source:s target:t timestamp:count1",
    "source:s target:t time:unix",
    "source:s target:t created_at:unix",
    "source:s target:t year:year",
    "source:s target:t key:zero",
    "source:s target:t type:code",
    "source:s target:t remark:text",
    "source:s target:t rating:w time:unix",
    "source:s target:t rating:w time:count1",
    "source:s target:t flow:wf year:year",
    "source:s target:t cost:w distance:other",
    "source:s target:t reverse:other cost:w",
    "source:s target:t weight:w oneway:yes",
    "station1:s station2:t line:code time:w",
    "subject:s predicate:code object:t",
    "head:s relation:code tail:t",
    "year:year a:s b:t",
    "id:count1 source:s target:t",
    "id:key source:s target:t weight:w",
    "index:count0 a:s b:t",
    ":count0 source:s target:t weight:wf",
    ":key a:s b:t",
    "u:s v:t key:zero osmid:key length:wf travel_time:other",
]
SEPARATORS = {"csv": ",", "tsv": "\t", "txt": " ", "ssv": ";"}


@dataclass(frozen=True)
class File:
    name: str
    """Its extension is that of the file."""
    content: bytes
    meaning: str
    """The digest of the graph that it was made from."""
    options: dict = field(default_factory=dict)


def digest(vertices, arcs, directed):
    """Eight characters that stand for a graph. `arcs` has a weight or None for each pair."""
    listed = sorted((repr(u), repr(v), w and float(w)) for (u, v), w in arcs.items())
    text = repr((sorted(map(repr, vertices)), listed, directed))
    return hashlib.sha256(text.encode()).hexdigest()[:8]


def meaning(rows, directed=True):
    arcs = {(u, v): (*rest, None)[0] for u, v, *rest in rows}
    for (u, v), weight in [] if directed else list(arcs.items()):
        arcs[v, u] = min(weight, arcs.get((v, u), weight))
    return digest({end for pair in arcs for end in pair}, arcs, directed)


def outcome(file, folder, **options):
    """The digest of what clgraph reads, or REFUSED; and what it said in an error or a warning."""
    path = Path(folder, "graph" + Path(file.name).suffix)
    path.write_bytes(file.content)
    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            graph = clgraph.read_graph(path, **file.options | options)
    except clgraph.InputError as error:
        return REFUSED, str(error)
    entries, labels = graph.to_scipy().tocoo(), graph.vertices.tolist()
    cells = zip(entries.row.tolist(), entries.col.tolist(), entries.data.tolist(), strict=True)
    arcs = {(labels[u], labels[v]): weight if graph.weighted else None for u, v, weight in cells}
    return digest(labels, arcs, graph.directed), " ".join(str(own.message) for own in caught)


def saved(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def lines(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows).encode()


def table(layout, labels, shape, form):
    names, fillings = zip(*(column.split(":") for column in layout.split()), strict=True)
    rows, edges = [], []
    for number, pair in enumerate(SHAPES[shape]):
        cells = {key: fill(number) for key, fill in FILLINGS.items()}
        cells["s"], cells["t"] = map(LABELS[labels], pair)
        rows.append([cells[key] for key in fillings])
        edges.append([cells["s"], cells["t"], *(cells[key] for key in fillings if key[0] == "w")])
    if form == "parquet" and all(names):
        content = saved(pd.DataFrame(rows, columns=names).to_parquet)
    else:
        form = form if form in SEPARATORS and (names[0] or not any(names)) else "csv"
        content = lines([names] * any(names) + rows, SEPARATORS[form])
    title = ",".join(names) if any(names) else "bare"
    holds = "+".join(key for key in fillings if key not in ("s", "t")) or "ends"
    return File(f"{title}/{holds}/{labels}/{shape}.{form}", content, meaning(edges))


def tables():
    """Every layout meets every kind of label and every shape, though not every pair of those."""
    forms, combinations = [*SEPARATORS, "parquet"], list(product(LABELS, SHAPES))
    for place, layout in enumerate(TABLES):
        for number, (labels, shape) in enumerate(combinations):
            if layout.startswith(":s") or (number + number // 6 + place) % 3 == 0:
                yield table(layout, labels, shape, forms[(number // 3 + place) % len(forms)])


def graphml(ids, rows, names=None):
    nodes = [
        f'<node id="{node}">' + (f'<data key="n">{names[i]}</data>' if names else "") + "</node>"
        for i, node in enumerate(ids)
    ]
    edges = [f'<edge source="{u}" target="{v}"><data key="w">{w}</data></edge>' for u, v, w in rows]
    return (
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
        '<key id="w" for="edge" attr.name="weight" attr.type="double"/>'
        '<key id="n" for="node" attr.name="name" attr.type="string"/>'
        f'<graph edgedefault="directed">{"".join(nodes + edges)}</graph></graphml>'
    ).encode()


def in_other_formats(labels, shape):
    """Yield a name, the content, the rows that it means, and whether they are directed."""
    numbered = [(u, v, FILLINGS["w"](i)) for i, (u, v) in enumerate(SHAPES[shape])]
    ids = [LABELS[labels](i) for i in range(max(max(row[:2]) for row in numbered) + 1)]
    rows, count = [(ids[u], ids[v], w) for u, v, w in numbered], len(ids)
    bare, from1 = [row[:2] for row in rows], [(u + 1, v + 1, w) for u, v, w in numbered]
    matrix = np.zeros((count, count), int)
    matrix[tuple(np.array(numbered).T[:2])] = [row[2] for row in rows]
    labelled = [["", *ids], *([node, *cells] for node, cells in zip(ids, matrix, strict=True))]
    quoted = [[f'"{cell}"' for cell in row] for row in bare]

    yield "comment.txt", b"# roads\n" + lines(rows), rows, True
    yield "commented-header.txt", b"# from to time\n" + lines(rows), rows, True
    yield "title.csv", b"Our survey\n" + lines([["from", "to", "km"], *rows], ","), rows, True
    yield "quoted.csv", b"source,target\n" + lines(quoted, ","), bare, True
    yield "two-columns.sif", lines(bare), bare, True
    yield "weighted.sif", lines(rows, "\t"), rows, True
    yield "interactions.sif", lines((u, "pp", v) for u, v in bare), bare, True
    yield "labelled-matrix.csv", lines(labelled, ","), rows, True
    yield "plain.graphml", graphml(ids, rows), rows, True
    igraphs = [(f"n{u}", f"n{v}", w) for u, v, w in numbered]
    yield "igraph.graphml", graphml([f"n{i}" for i in range(count)], igraphs, ids), rows, True
    nodes = "".join(f'node [ id {i} label "{node}" ]\n' for i, node in enumerate(ids))
    edges = "".join(f"edge [ source {u} target {v} value {w} ]\n" for u, v, w in numbered)
    yield "plain.gml", f"graph [ directed 1\n{nodes}{edges}]".encode(), rows, True
    vertices = lines([["*Vertices", count], *([i + 1, f'"{v}"'] for i, v in enumerate(ids))])
    yield "pajek.net", vertices + b"*Arcs\n" + lines(from1), rows, True
    links = [{"source": u, "target": v, "weight": w} for u, v, w in rows]
    document = {"directed": True, "nodes": [{"id": node} for node in ids], "links": links}
    yield "node-link.json", json.dumps(document).encode(), rows, True
    if labels == "from0":
        yield "matrix.txt", lines(matrix), rows, True
        yield "matrix.npy", saved(lambda file: np.save(file, matrix)), rows, True
        loops = rows + [(i, i, 1) for i in ids]
        yield "loops.npy", saved(lambda file: np.save(file, matrix + np.eye(count))), loops, True
        yield "pairs.npy", saved(lambda file: np.save(file, bare)), bare, True
    if labels == "from1":
        size = [count, len(rows)]
        banner = b"%%MatrixMarket matrix coordinate real general\n"
        yield "plain.mtx", banner + lines([[count, *size], *rows]), rows, True
        yield "dimacs.gr", lines([["p sp", *size], *(("a", *row) for row in rows)]), rows, True
        yield "konect.txt", b"% sym positive\n" + lines(rows), rows, False


def other_formats():
    for place, (labels, shape) in enumerate(product([*LABELS][:5], SHAPES)):
        for number, (name, content, rows, directed) in enumerate(in_other_formats(labels, shape)):
            if (place + place // 6 + number) % 2 == 0:
                stem, suffix = name.split(".")
                yield File(f"{stem}/{labels}/{shape}.{suffix}", content, meaning(rows, directed))


def streets():
    """Tables with a column of directions, read with and without what the user may say."""
    there = [(1, 2, 10), (2, 3, 7), (3, 4, 5)]
    back = [(v, u, w) for u, v, w in there]
    slower = [(v, u, 3 * w) for u, v, w in there]
    layouts = {
        "once": (there, there + back),
        "twice": (there + back, there + back),
        "slower-back": (there + slower, there + slower),
        "one-deleted": (there + slower[1:], there + slower[1:]),
    }
    chosen = {"columns": "u,v,length"}
    said = {"": {}, "+columns": chosen, "+directed": chosen | {"directed": True}}
    for (name, (rows, meant)), (flags, options) in product(layouts.items(), said.items()):
        listed = [*((*row, False) for row in rows), (4, 5, 2, True)]
        content = lines([("u", "v", "length", "oneway"), *listed], ",")
        edges = [*(rows if "directed" in options else meant), (4, 5, 2)]
        yield File(f"streets/{name}{flags}.csv", content, meaning(edges), options)


def corpus():
    files = [*tables(), *other_formats(), *streets()]
    assert len({file.name for file in files}) == len(files)
    return files


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        json.dump({file.name: outcome(file, folder)[0] for file in corpus()}, sys.stdout, indent=0)
    print()
