"""The algorithm `minplus`: C[i, j] is the least A[i, k] + B[k, j], for matrices of any shapes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

import clgraph
from clgraph import InputError, VerificationError
from clgraph.plugin import (
    Algorithm,
    Array,
    Case,
    Demand,
    Effort,
    Estimate,
    FloatType,
    Input,
    Job,
    Rate,
    Variant,
    Workload,
    option,
    require_memory,
    spans,
)
from clgraph.plugin.dense import (
    TILE_TUNABLES,
    MatrixResult,
    Multiplier,
    View,
    checked_matrix,
    load_matrices,
    require_equal,
    sample_indices,
    type_for,
)

Pair: TypeAlias = tuple[Array, Array]


@dataclass(frozen=True)
class MinplusOptions:
    dtype: FloatType | None = option(None, "Default: float32, unless accuracy needs float64.")
    asked: bool = False
    """Whether the user chose the `dtype`."""


@dataclass(eq=False)
class MinplusResult(MatrixResult):
    """The answer of `minplus`: the product of the two matrices."""

    product: Array

    def array(self) -> Array:
        return self.product


def minplus(a: Any, b: Any, *, dtype: Any = None, **settings: Any) -> MinplusResult:
    """Compute the (min, +) product of two matrices. `settings` go to `clgraph.run`."""
    result: MinplusResult = clgraph.run("minplus", (a, b), dtype=dtype, **settings)
    return result


def _accept(data: Any) -> Pair:
    if not isinstance(data, tuple | list) or len(data) != 2:
        raise InputError("minplus takes a pair of matrices")
    a, b = checked_matrix(data[0], "A"), checked_matrix(data[1], "B")
    if a.shape[1] != len(b):
        raise InputError(f"A has {a.shape[1]:,} columns, but B has {len(b):,} rows")
    return a, b


def _complete(pair: Pair, options: MinplusOptions) -> MinplusOptions:
    dtype, rows, columns = type_for(list(pair), 2, options.dtype), len(pair[0]), pair[1].shape[1]
    require_memory(rows * columns * dtype.itemsize, f"a product of {rows:,} by {columns:,}")
    return MinplusOptions(dtype, asked=options.dtype is not None)


def _reference(pair: Pair, options: MinplusOptions) -> MinplusResult:
    a, b = (matrix.astype(options.dtype, copy=False) for matrix in pair)
    product = np.full((len(a), b.shape[1]), np.inf, options.dtype)
    for rows in spans(len(a), max(2**16 // max(b.shape[1], 1), 1)):
        for k in range(len(b)):
            np.minimum(product[rows], a[rows, k, None] + b[k], out=product[rows])
    return MinplusResult(product)


def _verify(pair: Pair, options: MinplusOptions, result: MinplusResult) -> None:
    a, b = pair
    if result.product.shape != (len(a), b.shape[1]):
        raise VerificationError(f"the product has the shape {result.product.shape}")
    rows = sample_indices(len(a), b.size)
    expected = _reference((a[rows], b), options).product
    require_equal(result.product[rows], expected, rows, np.arange(b.shape[1]))
    if options.dtype == np.float32 and not options.asked and np.float64 in (a.dtype, b.dtype):
        # That check used rounded copies. This one uses the user's own numbers.
        exact = _reference((a[rows], b), MinplusOptions(np.dtype(np.float64))).product
        if not np.allclose(expected, exact, rtol=1e-5, atol=0):
            raise VerificationError("float32 has rounded the entries; set dtype to float64")


def _run(job: Job, pair: Pair, options: MinplusOptions) -> MinplusResult:
    assert options.dtype is not None
    job.require_type(options.dtype)
    (rows, depth), columns = pair[0].shape, pair[1].shape[1]
    a, b = (job.upload(m.astype(options.dtype, copy=False), shifted=True) for m in pair)
    u, v = View(a, depth, column=-a.start), View(b, columns, column=-b.start)
    x = View(job.full(rows * columns, np.inf, options.dtype), columns)
    with job.pacer("minplus", rows * depth * columns) as pacer:
        Multiplier(job, pacer, options.dtype).multiply(x, u, v, *map(range, (rows, depth, columns)))
    return MinplusResult(job.take(x.buffer).reshape(rows, columns))


def _cases(seed: int) -> Iterator[Case]:
    rng = np.random.default_rng(seed)
    for rows, depth, columns in ((0, 3, 2), (2, 0, 3), (1, 1, 1), (9, 21, 18), (130, 257, 65)):
        a, b = (rng.standard_normal(size, np.float32) for size in ((rows, depth), (depth, columns)))
        yield Case(
            f"{rows} by {depth} by {columns}", (np.where(a > 1, np.inf, a), b), simulated=rows == 9
        )


def _effort(pair: tuple[Array, Array], options: MinplusOptions) -> Effort:
    """About a hundred relaxations take as long as one scattered read."""
    a, b = pair
    return Effort(a.size * b.shape[1] / 100, 3, a.nbytes + b.nbytes, 4 * len(a) * b.shape[1])


ALGORITHM = Algorithm(
    name="minplus",
    summary="The (min, +) product of two matrices.",
    input=Input(
        name="matrices",
        help="a.npy,b.npy, or a spec such as random:n=1024,seed=1.",
        accept=_accept,
        load=lambda text, _: _accept(load_matrices(text, 2, "n")),
        describe=lambda pair: " and ".join(f"{len(m):,} by {m.shape[1]:,}" for m in pair),
    ),
    options=MinplusOptions,
    reference=_reference,
    verify=_verify,
    sample="random:n=1024,seed=1",
    auto="tiled",
    complete=_complete,
    suite=(Workload("random:n=512"),),
    rate=Rate("relaxations", lambda pair, *_: pair[0].size * pair[1].shape[1]),
    cases=_cases,
    function=minplus,
    effort=_effort,
    demand=lambda pair, *_: Demand(relaxations=pair[0].size * pair[1].shape[1]),
)
VARIANT = Variant(
    algorithm="minplus",
    name="tiled",
    summary="The min-plus tile over the whole product.",
    estimate=lambda pair, _, device: Estimate.of_work(
        0.075 * pair[0].size * pair[1].shape[1], device
    ),
    run=_run,
    tunables=TILE_TUNABLES,
)
