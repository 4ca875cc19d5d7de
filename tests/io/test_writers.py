"""A random graph, as other programs write it. clgraph reads the same graph, or it refuses or
warns, and names the flag that settles the doubt."""

import json
import os
import random
import re
import warnings
from dataclasses import dataclass

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from scipy import sparse

from clgraph import InputError, read_graph
from clgraph.graph.notes import Guess
from support import arcs

pytestmark = [
    pytest.mark.filterwarnings("ignore::clgraph.ClgraphWarning"),
    pytest.mark.usefixtures("in_flags"),
]

SEEDS = range(int(os.environ.get("WRITER_SEEDS", "40")))
LABELS = {
    "from 0": lambda i: i,
    "from 1": lambda i: i + 1,
    "with gaps": lambda i: 7 * i + 10,
    "names": lambda i: f"{'abcdefg'[i % 7]}x{i}",
}
WEIGHTS = [None, lambda rng: rng.randint(2, 40), lambda rng: rng.randint(1, 999) / 8 + 1 / 16]


@dataclass
class Drawn:
    """It has no loops, repeated edges or isolated vertices, which some layouts cannot hold."""

    labels: list
    rows: list
    directed: bool

    @classmethod
    def at_random(cls, seed, kinds):
        rng = random.Random(seed)
        count, label = rng.choice([3, 4, 5, 9, 30]), LABELS[rng.choice(kinds)]
        pairs = {(rng.randrange(i), i) for i in range(1, count)}
        pairs |= {tuple(sorted(rng.sample(range(count), 2))) for _ in range(rng.randrange(count))}
        weight = rng.choice(WEIGHTS)
        rows = [
            (*map(label, rng.sample(pair, 2)), *([weight(rng)] if weight else []))
            for pair in rng.sample(sorted(pairs), len(pairs))
        ]
        return cls([*map(label, range(count))], rows, rng.random() < 0.5)

    @property
    def weighted(self):
        return len(self.rows[0]) == 3

    def arcs(self, both_ways, shift=0):
        found = {(u, v): (*rest, None)[0] for u, v, *rest in self.rows}
        found |= {(v, u): weight for (u, v), weight in found.items()} if both_ways else {}
        return {(u + shift, v + shift): w for (u, v), w in found.items()} if shift else found

    def frame(self, names=("source", "target", "weight")):
        return pd.DataFrame(self.rows, columns=names and list(names[: len(self.rows[0])]))

    def networkx(self):
        graph = nx.DiGraph() if self.directed else nx.Graph()
        graph.add_nodes_from(self.labels)
        (graph.add_weighted_edges_from if self.weighted else graph.add_edges_from)(self.rows)
        return graph

    def igraph(self):
        rows = [(str(u), str(v), *rest) for u, v, *rest in self.rows]
        return igraph.Graph.TupleList(rows, self.directed, weights=self.weighted)

    def matrix(self):
        return nx.to_scipy_sparse_array(self.networkx())


def text(lines):
    return lambda g, path: path.write_text("\n".join(lines(g)) + "\n")


def r_table(separator=" ", corner=False, row_names=True, quote='"', decimal="."):
    """The layouts of R's write.table, write.csv and write.csv2."""

    def cell(value):
        return quote + value + quote if isinstance(value, str) else str(value).replace(".", decimal)

    def lines(g):
        names = [""] * corner + ["from", "to", "weight"][: len(g.rows[0])]
        yield separator.join(map(cell, names))
        for number, row in enumerate(g.rows, start=1):
            yield separator.join(map(cell, [str(number)] * row_names + [*row]))

    return text(lines)


def gephi_table(g):
    yield "Source,Target,Type,Id,Label,timeset" + ",Weight" * g.weighted
    kind = "Directed" if g.directed else "Undirected"
    for number, (u, v, *rest) in enumerate(g.rows):
        yield ",".join(map(str, [u, v, kind, number, "", "", *map(float, rest)]))


def gephi_matrix(g):
    cells = g.arcs(not g.directed)
    yield ";".join(["", *map(str, g.labels)])
    for u in g.labels:
        yield ";".join(
            [str(u), *(str(cells.get((u, v), 0) or int((u, v) in cells)) for v in g.labels)]
        )


def csv(names=("source", "target", "weight"), **options):
    return lambda g, path: g.frame(names).to_csv(path, **options)


def csv_saved_twice(g, path):
    g.frame().to_csv(path)
    pd.read_csv(path).to_csv(path)


def opened(write):
    """For writers that would add an extension to a path."""

    def save(g, path):
        with path.open("wb") as file:
            write(g, file)

    return save


def networkx(write, **options):
    return lambda g, path: write(g.networkx(), path, **options)


def from_igraph(format):
    return lambda g, path: g.igraph().write(str(path), format)


# The tables of writers are grouped by what the file keeps. These keep each row's order of ends.
ROWS = {
    "to_csv": csv(),
    "to_csv, no index": csv(index=False),
    "to_csv, tabs": csv(sep="\t"),
    "to_csv, European": csv(sep=";", decimal=",", index=False),
    "to_csv, all quoted": csv(quoting=1),
    "to_csv, no header": csv(index=False, header=False),
    "to_csv, index only": csv(header=False),
    "to_csv, index label": csv(index_label="id"),
    "to_csv, no index label": csv(index_label=False),
    "to_csv, default names": csv(None),
    "to_csv, default names, no index": csv(None, index=False),
    "to_csv, twice": csv_saved_twice,
    "to_parquet": lambda g, path: g.frame().to_parquet(path),
    "to_parquet, an index": lambda g, path: (
        g.frame().sample(frac=1, random_state=1).to_parquet(path)
    ),
    "to_excel": opened(lambda g, file: g.frame().to_excel(file)),
    "to_json": lambda g, path: g.frame().to_json(path),
    "to_json, records": lambda g, path: g.frame().to_json(path, orient="records"),
    "to_json, split": lambda g, path: g.frame().to_json(path, orient="split"),
    "write.table": r_table(),
    "write.table, tabs": r_table("\t", quote=""),
    "write.table, no row names": r_table(row_names=False),
    "write.csv": r_table(",", corner=True),
    "write.csv2": r_table(";", corner=True, decimal=","),
}
NUMBERED_ROWS = {
    "savetxt": lambda g, path: np.savetxt(path, g.rows),
    "savetxt, commas": lambda g, path: np.savetxt(path, g.rows, "%.10g", ","),
    "savetxt, header": lambda g, path: np.savetxt(path, g.rows, header=" ".join(g.frame().columns)),
    "save": opened(lambda g, file: np.save(file, g.rows)),
    "save, transposed": opened(lambda g, file: np.save(file, np.array(g.rows).T)),
    "save, records": opened(lambda g, file: np.save(file, g.frame().to_records(index=False))),
}
# These list an undirected edge once, and do not say that it is one.
UNMARKED = {
    "write_edgelist": networkx(nx.write_edgelist),
    "write_edgelist, commas": networkx(nx.write_edgelist, delimiter=","),
    "write_weighted_edgelist": networkx(nx.write_weighted_edgelist),
    "to_pandas_edgelist": lambda g, path: nx.to_pandas_edgelist(g.networkx()).to_csv(path),
    "igraph ncol": from_igraph("ncol"),
}
MARKED = {
    "write_graphml": networkx(nx.write_graphml),
    "write_gexf": networkx(nx.write_gexf),
    "write_gml": networkx(nx.write_gml),
    "node_link_data": text(lambda g: [json.dumps(nx.node_link_data(g.networkx()))]),
    "to_pandas_adjacency": lambda g, path: nx.to_pandas_adjacency(g.networkx()).to_csv(path),
    "igraph graphml": from_igraph("graphml"),
    "igraph gml": from_igraph("gml"),
    "Gephi's table": text(gephi_table),
    "Gephi's matrix": text(gephi_matrix),
}
MATRICES = {
    "save_npz": opened(lambda g, file: sparse.save_npz(file, g.matrix())),
    "save_npz, blocks": opened(
        lambda g, file: sparse.save_npz(file, g.matrix().tobsr((len(g.labels), 1)))
    ),
    "mmwrite": opened(lambda g, file: scipy.io.mmwrite(file, g.matrix())),
    "save, dense": opened(lambda g, file: np.save(file, g.matrix().toarray())),
    "savetxt, dense": lambda g, path: np.savetxt(path, g.matrix().toarray()),
}


# With small whole numbers and no names, a first row can be an edge, a header or the counts.
# Ordinary edge lists look the same, so a note that names the flag is enough for these.
MAY_ONLY_NOTE = {
    ROWS["to_csv, no header"],
    ROWS["to_csv, index only"],
    ROWS["to_csv, default names, no index"],
    NUMBERED_ROWS["savetxt, commas"],
    NUMBERED_ROWS["save, transposed"],
    UNMARKED["write_weighted_edgelist"],
    UNMARKED["igraph ncol"],
}


def ones_are_no_weight(found):
    return {ends: None if weight == 1 else weight for ends, weight in found.items()}


def settlements(message, width):
    """What a user might pass after reading the message."""
    if "--columns" in message:
        for first in (1, 2):
            yield {"columns": ",".join(map(str, range(first, first + width)))}
    if "-header" in message:
        yield from ({"header": True}, {"header": False})
    if "--input-format" in message:
        for name in re.findall(r"edge-list|edge-index|adjacency-matrix", message):
            yield {"format": name}


def check(writer, path, kinds, expected, **how):
    for seed in SEEDS:
        drawn = Drawn.at_random(seed, kinds)
        with warnings.catch_warnings(action="ignore"):
            writer(drawn, path)
        wanted = expected(drawn)
        options = {name: option(drawn) for name, option in how.items()}

        def is_right(options=options, wanted=wanted, **more):
            try:
                return ones_are_no_weight(arcs(read_graph(path, **options, **more))) == wanted
            except InputError:
                return False

        if not is_right():
            try:
                notes = read_graph(path, **options).notes
                said = " ".join(n for n in notes if isinstance(n, Guess) or writer in MAY_ONLY_NOTE)
            except InputError as error:
                said = str(error)
            flags = settlements(said, len(drawn.rows[0]))
            assert any(is_right(**more) for more in flags), (seed, said, path.read_bytes()[:400])


@pytest.mark.slow
@pytest.mark.parametrize("name", ROWS | NUMBERED_ROWS)
def test_rows(tmp_path, name):
    kinds = [*LABELS][: None if name in ROWS else -1]
    check((ROWS | NUMBERED_ROWS)[name], tmp_path / "g", kinds, lambda g: g.arcs(False))


@pytest.mark.parametrize("name", UNMARKED)
def test_lists_that_do_not_state_their_direction(tmp_path, name):
    def told(g):
        return None if g.directed else False

    check(
        UNMARKED[name], tmp_path / "g", [*LABELS], lambda g: g.arcs(not g.directed), directed=told
    )


@pytest.mark.parametrize("name", MARKED)
def test_files_that_hold_both_directions(tmp_path, name):
    check(MARKED[name], tmp_path / "g", [*LABELS], lambda g: g.arcs(not g.directed))


@pytest.mark.parametrize("name", MATRICES)
def test_matrices(tmp_path, name):
    shift = int(name == "mmwrite")
    check(MATRICES[name], tmp_path / "g", ["from 0"], lambda g: g.arcs(not g.directed, shift))
