"""`minplus` and `fw-base`, against their definitions."""

import numpy as np
import pytest

import clgraph
from clgraph import InputError, VerificationError
from clgraph.engine.registry import registry


def matrix(rows, columns, seed=0):
    rng = np.random.default_rng(seed)
    values = rng.random((rows, columns), np.float32) * 9
    return np.where(rng.random((rows, columns)) < 0.3, np.inf, values)


@pytest.fixture(params=["cpu", "gpu"])
def how(request, device):
    return {"device": device, "tuned_for": request.param, "verify": True}


@pytest.mark.parametrize(
    "shape", [(1, 1, 1), (3, 0, 2), (0, 4, 5), (17, 100, 2), (70, 129, 300), (5, 2100, 65)]
)
def test_minplus(how, shape):
    a, b = matrix(*shape[:2]) - 4, matrix(shape[2], shape[1], 1).T
    expected = (a[:, :, None] + b).min(axis=1, initial=np.inf)
    assert np.array_equal(clgraph.minplus(a, b, **how).product, expected)


def test_minplus_keeps_whole_numbers_exact(device):
    assert clgraph.minplus([[2**24]], [[1]], device=device).product.tolist() == [[2**24 + 1]]


@pytest.mark.parametrize("case", "ABCD")
@pytest.mark.parametrize("side", [1, 16, 37, 64, 272])
def test_base_cases(how, case, side):
    x = matrix(side, side)
    u, v = (
        x if case in "AC" else matrix(side, side, 1),
        x if case in "AB" else matrix(side, side, 2),
    )
    before = x.copy()
    found = clgraph.run("fw-base", (x, u, v), case=case, **how).block
    assert np.array_equal(x, before)
    for k in range(side):
        x[...] = np.minimum(x, u[:, [k]] + v[[k]])
    assert np.array_equal(found, x)


def test_the_case_follows_from_the_overlap():
    x, other = matrix(4, 4), matrix(4, 4, 1)
    triples = [(x, x, x), (x, other, x), (x, None, other), (x, other, other)]
    assert [clgraph.fw_base(*blocks, device="host").case for blocks in triples] == list("ABCD")


@pytest.mark.parametrize(
    ("name", "data", "options"),
    [
        ("minplus", (matrix(5, 6), matrix(6, 7)), {}),
        *(("fw-base", (matrix(9, 9), None, None), {"case": case}) for case in "ABCD"),
        ("fw-base", (matrix(520, 520), None, None), {"case": "A"}),
    ],
)
def test_the_verifiers_can_fail(name, data, options):
    algorithm, result = (
        registry().algorithm(name),
        clgraph.run(name, data, "host", verify=True, **options),
    )
    result.array()[-1, 1] = -1
    data = algorithm.input.accept(data)
    with pytest.raises(VerificationError, match=r"cell \(\d+, 1\)"):
        algorithm.verify(data, algorithm.complete(data, algorithm.options(**options)), result)


@pytest.mark.parametrize(
    ("name", "data", "options", "message"),
    [
        ("minplus", (matrix(2, 3), matrix(2, 3)), {}, "3 columns, but B has 2 rows"),
        ("minplus", ([[np.nan]], [[1]]), {}, "NaN"),
        ("minplus", ([[-np.inf]], [[1]]), {}, "-inf"),
        ("minplus", ([1], [1]), {}, "must be a matrix"),
        ("minplus", matrix(2, 2), {}, "a pair"),
        ("minplus", (np.ones((10**6, 1)), np.ones((1, 10**7))), {}, "needs about"),
        ("fw-base", (matrix(2, 2), matrix(3, 3), None), {}, "of one size"),
        ("fw-base", ([[1]], [[2]], [[3]]), {"case": "B"}, "X is V, but they differ"),
        ("fw-base", ([[0, 1], [-2, 0]], None, None), {}, "negative cycle"),
    ],
)
def test_bad_input(name, data, options, message):
    with pytest.raises(InputError, match=message):
        clgraph.run(name, data, "host", **options)


def test_command_line(cli, tmp_path):
    np.save(tmp_path / "a.npy", [[1, 5]])
    np.save(tmp_path / "b.npy", [[7], [1]])
    np.save(tmp_path / "pickled.npy", np.array([[None]]))
    line = ("run", "minplus", "--device", "host", "--format", "csv")
    assert cli(*line, f"{tmp_path}/a.npy,{tmp_path}/b.npy")[1] == "row,column,value\n0,0,6\n"
    assert cli(*line, f"{tmp_path}/a.npy,{tmp_path}/pickled.npy")[0] == 2
    assert "case      B" in cli("run", "fw-base", "random:m=16", "--case", "B", "--verify")[1]
