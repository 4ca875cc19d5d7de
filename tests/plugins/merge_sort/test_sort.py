"""Every variant, in both shapes, on every working device."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import clgraph
from clgraph import InputError, VerificationError
from clgraph.plugin import read_numbers
from clgraph_merge_sort import SortOptions, SortResult
from clgraph_merge_sort.keys import PATTERNS, generate
from clgraph_merge_sort.problem import verify

TYPES = ["int32", "uint32", "float32", "int64", "uint64", "float64"]


@pytest.fixture(
    params=[(v, s) for v in ("chunk", "rank-merge", "merge-path") for s in ("cpu", "gpu")],
    ids="-".join,
)
def sort(request, device):
    how = {"device": device, "variant": request.param[0], "tuned_for": request.param[1]}
    return lambda keys, **options: clgraph.sort(keys, verify=True, **how, **options)


def by_hand(keys, descending):
    values = keys.tolist()
    numbers = [i for i, value in enumerate(values) if value == value]
    nans = [i for i, value in enumerate(values) if value != value]
    return sorted(numbers, key=values.__getitem__, reverse=descending) + nans


@settings(max_examples=25)
@given(keys=arrays(st.sampled_from(TYPES), st.integers(0, 300)), descending=st.booleans())
def test_random_keys(sort, keys, descending):
    expected, before = by_hand(keys, descending), keys.tobytes()
    result = sort(keys, descending=descending, order=True)
    assert result.order.tolist() == expected
    assert result.keys.tobytes() == keys[expected].tobytes()
    assert np.array_equal(sort(keys, descending=descending).keys, keys[expected], equal_nan=True)
    assert keys.tobytes() == before


@pytest.mark.parametrize("dtype", [*TYPES, "int8", "float16", ">u4"])
@pytest.mark.parametrize("descending", [False, True])
def test_extremes(sort, dtype, descending):
    if np.dtype(dtype).kind == "f":
        tiny = np.finfo(dtype).smallest_subnormal
        values = [np.nan, 0.0, -np.inf, -np.nan, -0.0, tiny, np.inf, 0.0, -tiny, -1, np.nan]
    else:
        low, high = np.iinfo(dtype).min, np.iinfo(dtype).max
        values = [high, 0, low, high // 2 + 1, high, 1, low, high // 2]
    keys = np.array(values * 2, dtype)[::-1]
    assert sort(keys, descending=descending, order=True).order.tolist() == by_hand(keys, descending)
    found = sort(keys, descending=descending).keys
    assert sorted(key.tobytes() for key in found) == sorted(key.tobytes() for key in keys)


@pytest.mark.parametrize("count", [1023, 1025, 2**15, 2**16 + 1, 5 * 2**15 - 3])
def test_lengths_around_tiles(sort, count):
    keys = generate(f"random:n={count}")
    assert np.array_equal(sort(keys).keys, np.sort(keys))
    keys = generate(f"few:n={count},dtype=float64,distinct=500")
    assert np.array_equal(sort(keys, order=True).order, np.argsort(keys, kind="stable"))


@pytest.mark.parametrize("pattern", PATTERNS)
def test_patterns(sort, pattern):
    keys = generate(f"{pattern}:n=100000")
    assert np.array_equal(sort(keys).keys, np.sort(keys))


@pytest.mark.parametrize("width", [4, 8, 16])
def test_other_vector_widths(device, width):
    keys, narrow = generate("random:n=70000"), replace(device, vector_width=width)
    assert clgraph.sort(
        keys, device=narrow, tuned_for="cpu", order=width == 4, verify=True
    ).verified


def test_the_verifier_can_fail():
    keys, options = np.array([2, 1, 2]), SortOptions(order=True)
    verify(keys, options, SortResult(np.array([1, 2, 2]), np.array([1, 0, 2])))
    for found, order, message in (
        ([1, 1, 2], [1, 0, 2], "key 1 is 2"),
        ([1, 2, 2], [1, 2, 0], "out of input order"),
        ([1, 2, 2], [1, 0, 0], "out of input order"),
        ([1, 2, 2], [0, 1, 2], "another key"),
        ([1, 2, 2], [1, 0, 3], "one position"),
    ):
        with pytest.raises(VerificationError, match=message):
            verify(keys, options, SortResult(np.array(found), np.array(order)))


@pytest.mark.parametrize("keys", [[[1, 2]], ["a"], [1j], 5, [[1], [1, 2]]])
def test_bad_keys(keys):
    with pytest.raises(InputError, match="1-D array of numbers"):
        clgraph.sort(keys, device="host")


@pytest.mark.parametrize(
    ("content", "column", "expected"),
    [
        ("3\n\n-1\r\n007\n", None, [3, -1, 7]),
        (f"{2**64 - 1}\n{2**53 + 1}\n", None, [2**64 - 1, 2**53 + 1]),
        ("# prices\nunit price\n1.5\ninf\n2\n", None, [1.5, np.inf, 2]),
        ("name,Age\nAnn Lee,31\nBo,4\n", "age", [31, 4]),
        ("a;1,5\nb;2\n", "2", [1.5, 2]),
        ("", None, []),
    ],
)
@pytest.mark.filterwarnings("ignore:.*(as a header|decimal marks)")
def test_reading_a_column(write, content, column, expected):
    assert read_numbers(write(content), column).tolist() == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1\nx\n2\n", "line 2: 'x' is not a number"),
        ("1O\n2\n", "line 1: '1O' is not a number"),
        ("a,b\n1,2\n", r"2 columns \(a, b\); choose one with --column"),
        (f"1\n{2**64}\n", "line 2: .* does not fit"),
    ],
)
def test_faults_in_a_column(write, content, message):
    with pytest.raises(InputError, match=message):
        read_numbers(write(content))


def test_command_line(cli, write, tmp_path):
    assert (
        cli("run", "sort", write("5\n3\n"), "--order", "--format", "csv")[1]
        == "key,order\n3,1\n5,0\n"
    )
    np.save(tmp_path / "k.npy", np.array([1.5, np.nan, 2.5], np.float32))
    assert (
        cli("run", "sort", tmp_path / "k.npy", "--descending", "--output", tmp_path / "k.npy")[0]
        == 0
    )
    assert np.array_equal(np.load(tmp_path / "k.npy"), [2.5, 1.5, np.nan], equal_nan=True)
    assert "100 of uint64" in cli("run", "sort", "few:n=100,dtype=uint64", "--verify")[1]


@pytest.mark.parametrize("dtype", [np.int32, np.int64])
@pytest.mark.parametrize("count", [700, 4097, 16 * 256, 70_001])
def test_a_cpu_merges_many_runs_at_once(device, dtype, count):
    """With the smallest tiles there are several passes, and runs that are short or missing. The
    highest key is also what fills the last tile."""
    rng, limits = np.random.default_rng(count), np.iinfo(dtype)
    spread = rng.integers(limits.min, limits.max, count, dtype)
    tied = rng.choice(np.array([limits.min, 0, 1, limits.max], dtype), count)
    for keys in (
        spread,
        np.sort(spread),
        np.sort(spread)[::-1],
        tied,
        np.full(count, limits.max, dtype),
    ):
        result = clgraph.run("sort", keys, device, "merge-path", tuned_for="cpu", tile_bits=9)
        assert np.array_equal(result.keys, np.sort(keys))
