"""The transpose that kernels build is SciPy's, in both shapes."""

import numpy as np
import pytest
from hypothesis import given, settings

import clgraph
from clgraph.plugin import DeviceCsr
from clgraph.runtime.job import started
from support import graphs


def check(device, shape, graph, dtype):
    matrix = graph.to_scipy()
    matrix.data = np.arange(1, matrix.nnz + 1, dtype=dtype)
    expected = matrix.tocsc()
    with started(device, shape) as job:
        arcs, values = DeviceCsr.outgoing(job, graph).transposed(job, job.upload(matrix.data))
        assert job.read(arcs.offsets) == expected.indptr.tolist()
        assert job.read(arcs.targets) == expected.indices.tolist()
        assert job.read(values) == expected.data.tolist()


@pytest.mark.parametrize("shape", ["cpu", "gpu"])
@settings(max_examples=25)
@given(graph=graphs(300))
def test_small_graphs(device, shape, graph):
    check(device, shape, graph, np.float32)


@pytest.mark.parametrize("shape", ["cpu", "gpu"])
@pytest.mark.parametrize("wide", [False, True])
def test_hubs_many_tiles_and_three_digits(device, shape, wide, monkeypatch):
    if wide:
        monkeypatch.setattr("clgraph.graph.csr._MAX_NARROW_ARCS", 0)
    graph = clgraph.generate("rmat:scale=17,edge_factor=9,directed")
    check(device, shape, graph, np.float64 if wide else np.float32)


def test_the_host_builds_no_transpose_for_a_device(device):
    graph = clgraph.generate("rmat:scale=8,directed,weighted")
    with started(device) as job:
        sources = job.read(DeviceCsr.incoming(job, graph).targets)
    assert "clgraph.incoming" not in graph._derived
    assert sources == graph.incoming.targets.tolist()
