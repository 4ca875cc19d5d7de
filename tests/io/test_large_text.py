"""The paths that only large or very regular files take must agree with the general one."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import clgraph
from clgraph import InputError
from clgraph.io import decoding as text
from clgraph.io import source
from clgraph.io.text import blocks, whole_numbers
from support import arcs

FIELDS = st.integers(0, 10**9).map(str) | st.sampled_from(
    ["", "0", "00", "07", "-1", "1.0", "a", "+3"]
)


@given(
    rows=st.lists(st.lists(FIELDS, min_size=1, max_size=3), min_size=1, max_size=4),
    line_end=st.sampled_from(["\n", "\r\n"]),
    closed=st.booleans(),
)
def test_whole_numbers_are_parsed_or_declined(rows, line_end, closed):
    data = line_end.join(map(",".join, rows)) + line_end * (closed or rows[-1] == [""])
    plain = all(
        len(row) == 2 and all(f.isdigit() and len(f) <= 8 and f == str(int(f)) for f in row)
        for row in rows
    )
    parsed = whole_numbers.parse(data.encode(), ",", 2)
    assert (parsed is not None) == plain
    assert not plain or parsed.tolist() == [[*map(int, row)] for row in rows]


@given(st.lists(st.integers(0, 10**8 - 1), min_size=1))
def test_numbers_of_every_length(numbers):
    assert (
        whole_numbers.parse("\n".join(map(str, numbers)).encode(), " ", 1)[:, 0].tolist() == numbers
    )


def in_small_pieces(monkeypatch):
    monkeypatch.setattr(source, "_MAPPED_BYTES", 1)
    monkeypatch.setattr(text, "_PIECE_BYTES", 7)
    monkeypatch.setattr(blocks, "_BLOCK_BYTES", 40)


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "late_row", ["3 4", "#5 6", "5000000000 1", "-2 1", "007 1", "é 1", "1  2"]
)
def test_a_mapped_file_in_many_blocks(tmp_path, monkeypatch, directed, line_end, late_row):
    pairs = np.random.default_rng(1).integers(1, 90, (200, 2))
    rows = [f"{u} {v}" for u, v in pairs]
    path = tmp_path / "edges.txt"
    path.write_bytes(line_end.join(["# edges", *rows[:150], late_row, *rows[150:]]).encode())
    whole = clgraph.read_graph(path, directed)
    in_small_pieces(monkeypatch)
    pieced = clgraph.read_graph(path, directed)
    assert (arcs(pieced), pieced.notes) == (arcs(whole), whole.notes)
    label = str if late_row[0] in "0é" else int
    assert {(label(u), label(v)) for u, v in pairs} <= arcs(pieced).keys()


def test_an_error_in_a_mapped_file_names_its_line(tmp_path, monkeypatch):
    in_small_pieces(monkeypatch)
    (path := tmp_path / "edges.txt").write_text("1 2\n" * 300 + "7\n")
    with pytest.raises(InputError, match="line 301: 1 field"):
        clgraph.read_graph(path)


def test_the_callers_own_columns_are_never_overwritten():
    pairs = np.array([[9, 5], [7, 5], [5, 3]], np.int32)
    graph = clgraph.Graph.from_edges(pairs[:, 1], pairs[:, 0])
    assert pairs.tolist() == [[9, 5], [7, 5], [5, 3]]
    assert arcs(graph).keys() == {(5, 9), (5, 7), (3, 5)}
