"""PageRank's sweep on its own, for other iterations over a graph's edges."""

import numpy as np

from clgraph import Device, Graph
from clgraph.plugin import Array, open_job
from clgraph_pagerank import pull
from clgraph_pagerank.blocked import gpu
from clgraph_pagerank.iteration import Setting
from clgraph_pagerank.problem import out_weights


def incoming_sums(graph: Graph, values: Array, device: Device) -> Array:
    """Return for each vertex the sum, over its incoming edges, of the weight times the source's
    value. It works in float64, which the device must have, and takes no negative weight."""
    with open_job(device) as job:
        job.require_type(np.float64)
        setting = Setting(job, graph, graph.weighted, np.dtype(np.float64))
        # The sweep divides each edge's weight by its source's total.
        offers = values * out_weights(graph) if graph.weighted else np.asarray(values, np.float64)
        sums = job.empty(graph.num_vertices, np.float64)
        job.fill(setting._control, 0)  # A sweep does nothing once a PageRank has stopped.
        gather = (pull if job.shape == "cpu" else gpu).gatherer(setting)
        gather(job.upload(offers), sums)
        return job.take(sums)
