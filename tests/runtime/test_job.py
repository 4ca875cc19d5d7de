"""Memory limits, streaming and pacing."""

import numpy as np
import pytest

from clgraph import DeviceError, InputError
from clgraph.engine.option_types import _bytes
from clgraph.runtime.job import started

NUMBER = "SERIAL kernel void number(PACED, global int *out) { out[GROUP_INDEX] += GROUP_INDEX; }"


def test_the_limit_counts_only_live_buffers(device):
    with started(device) as job:
        job.memory_limit = 1000
        first = job.full(600, 0, np.uint8)
        with pytest.raises(DeviceError, match="the limit is"):
            job.empty(600, np.uint8)
        del first
        assert job.empty(1000, np.uint8).size == job._ledger.peak


def test_a_long_launch_is_cut_up_and_every_group_runs_once(device, write):
    with started(device) as job, job.pacer("test", 2**40) as pacer:
        out, kernel = job.full(1001, 0, np.int32), job.build(write(NUMBER, "n.cl")).number
        pacer.launch(kernel, 1001, 2**40, out)
        assert job.read(out) == list(range(1001))
        assert pacer.budget(kernel) > 2**24


def test_blocks_stream_in_and_out(device, write):
    matrix = np.zeros((4, 5), np.int32)
    with started(device) as job, job.copier(matrix) as copier:
        block = job.empty(6, np.int32)
        copier.need(copier.send(block, range(1, 3), range(2, 5)))
        job.build(write(NUMBER, "n.cl")).number(6, 0, block)
        copier.fetch(block, range(1, 3), range(2, 5))
    assert matrix.tolist() == [[0] * 5, [0, 0, 0, 1, 2], [0, 0, 3, 4, 5], [0] * 5]


def test_sizes():
    sizes = [_bytes(text, None) for text in (5, "5", "64MiB", "1.5 gib", "2kB", "2K")]
    assert sizes == [5, 5, 2**26, 3 * 2**29, 2000, 2048]
    for bad in ("lots", 0, -1, 1.5, True):
        with pytest.raises(InputError, match="not a size"):
            _bytes(bad, None)
