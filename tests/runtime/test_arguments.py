"""A launch checks its arguments against the kernel's signature."""

import numpy as np
import pytest

from clgraph import ClgraphError, ClgraphWarning
from clgraph.runtime.job import started

SOURCE = """
#if NARROW
typedef short cell_t;
#else
typedef int cell_t;
#endif
kernel void store(global int *out, int value) { if (!get_global_id(0)) out[0] = value; }
kernel void scale(global float *out, float by, ulong add) {
    if (!get_global_id(0)) out[0] = by * 2 + add;
}
kernel void built_in(global int *out, int step) { if (!get_global_id(0)) out[0] = step; }
kernel void cells(global cell_t *out) { if (!get_global_id(0)) out[0] = 5; }
kernel void words(global uint *out, uint value) { if (!get_global_id(0)) out[0] = value; }
"""


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("arguments") / "k.cl"
    path.write_text(SOURCE)
    return path


@pytest.fixture(params=["compiled", "from the cache"])
def built(device, path, request):
    """A binary has no signatures, so they must come back from the cache with it."""
    with started(device) as job:
        job.build(path, NARROW=0)
        if request.param == "from the cache":
            job._queue.programs = {k: v for k, v in job._queue.programs.items() if k[0] != path}
    with started(device) as job:
        yield job, job.build(path, NARROW=0)


def test_a_mismatch_names_the_kernel_the_parameter_and_both_types(built):
    job, program = built
    ints = job.empty(4, np.int32)
    wrong = [
        ((job.empty(4, np.int64), 1), r"`out` of store .* global int \*, .* buffer of int64"),
        ((job.empty(4, np.float32), 1), r"`out` of store .* global int \*, .* buffer of float32"),
        ((ints, 0.0), r"`value` of store is declared as int, and got the float 0\.0"),
        ((ints, np.int64(1)), r"`value` of store is declared as int, and got the int64 1"),
        ((ints, 2**31), r"`value` of store is declared as int, and got the int 2147483648"),
        ((np.zeros(4, np.int32), 1), r"`out` of store .* NumPy array of int32; .*job\.upload"),
        ((3, 1), r"`out` of store .* got the int 3"),
        ((ints, ints), r"`value` of store .* got a buffer"),
        ((ints,), r"store takes 2 arguments, not 1: .* out, value"),
    ]
    for arguments, message in wrong:
        with pytest.raises(ClgraphError, match=message):
            program.store(1, *arguments)


def test_python_numbers_are_converted(built):
    job, program = built
    floats, words = job.empty(1, np.float32), job.empty(1, np.int32)
    program.scale(1, floats, 3, 2**33)
    program.words(1, words, 2**32 - 1)
    assert (job.read(floats), job.read(words)) == ([2.0**33], [-1])


def test_a_typedef_is_followed_through_the_preprocessor(built):
    job, program = built
    with pytest.raises(ClgraphError, match=r"cell_t \* \(int here\), and got a buffer of int16"):
        program.cells(1, job.empty(2, np.int16))


def test_a_view_reads_memory_as_another_type(built):
    job, program = built
    floats = job.full(1, 0, np.float32)
    with pytest.warns(ClgraphWarning, match="buffer.view"):
        program.words(1, floats, 0)
    program.words(1, floats.view(np.uint32), 0x40000000)
    assert job.read(floats) == [2.0]


def test_arguments_may_be_given_by_name(built):
    job, program = built
    out = job.empty(1, np.float32)
    program.scale(1, add=3, by=0.5, out=out)
    assert job.read(out) == [4]
    program.scale(1, out, add=1, by=4)
    assert job.read(out) == [9]
    for message, named in {
        "scale got no argument for add": {"by": 1},
        "unknown parameter of scale 'ad' .*add": {"by": 1, "ad": 1},
        "`out` both in order and by name": {"by": 1, "out": out},
    }.items():
        with pytest.raises(ClgraphError, match=message):
            program.scale(1, out, **named)


def test_a_parameter_may_be_named_like_a_built_in_function(built):
    job, program = built
    out = job.empty(1, np.int32)
    program.built_in(1, out, step=3)
    assert job.read(out) == [3]


def test_each_launch_gets_its_own_arguments(built):
    """Arguments that have not changed are not sent again, and a new buffer may reuse an address."""
    job, program = built
    for value in (1, 1, 2, 1):
        out = job.full(1, 0, np.int32)
        program.store(1, out, value)
        assert job.read(out) == [value]
    with pytest.raises(ClgraphError, match="got a buffer of int16"):
        program.store(1, out.view(np.int16), 1)
