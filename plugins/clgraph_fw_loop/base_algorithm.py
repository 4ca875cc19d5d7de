"""The algorithm `fw-base`: one base case on m by m blocks, to compare the four across devices."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

import clgraph
from clgraph import InputError, plugin
from clgraph.plugin import (
    Algorithm,
    Array,
    Demand,
    Estimate,
    FloatType,
    Input,
    Job,
    Rate,
    Variant,
    Workload,
    aligned_empty,
    fingerprint,
    option,
)
from clgraph.plugin.dense import (
    MatrixResult,
    View,
    checked_matrix,
    load_matrices,
    require_equal,
    sample_indices,
    type_for,
)
from clgraph_fw_loop.base_cases import BaseCases, Operands, Span

Case = Literal["A", "B", "C", "D"]
_ALIASED = {"A": "UV", "B": "V", "C": "U", "D": ""}
# Case A has no independent rows or columns to sample, so past this side it is checked as a closure.
_LOOPED_SIDE = 512


@dataclass(frozen=True, eq=False)
class Blocks:
    """Holds the input of `fw-base`. `u` or `v` is None where it is X itself."""

    x: Array
    u: Array | None
    v: Array | None
    generated: bool = False


@dataclass(frozen=True)
class FwBaseOptions:
    case: Case | None = option(None, "A: X is U and V. B: X is V. C: X is U. D: no overlap.")
    dtype: FloatType | None = option(None, "Default: float32, unless whole numbers need float64.")


@dataclass(eq=False)
class FwBaseResult(MatrixResult):
    """The answer of `fw-base`: the block X after one base case."""

    block: Array
    """X after the case has run."""
    case: str

    def array(self) -> Array:
        return self.block

    def answer(self) -> dict[str, Any]:
        return {"case": self.case, **super().answer()}


def fw_base(
    x: Any,
    u: Any = None,
    v: Any = None,
    case: Case | None = None,
    *,
    dtype: Any = None,
    **settings: Any,
) -> FwBaseResult:
    """Run one base case of blocked Floyd-Warshall on the blocks X, U and V.

    A block that is left out is X itself. `settings` go to `clgraph.run`.
    """
    result: FwBaseResult = clgraph.run("fw-base", (x, u, v), case=case, dtype=dtype, **settings)
    return result


def _accept(data: Any) -> Blocks:
    if isinstance(data, Blocks):
        return data
    if not isinstance(data, tuple | list) or len(data) != 3:
        raise InputError("fw-base takes three blocks, X, U and V")
    x = checked_matrix(data[0], "X")
    u, v = (
        None if b is None or b is data[0] else checked_matrix(b, n)
        for b, n in zip(data[1:], "UV", strict=True)
    )
    if any(block is not None and block.shape != (len(x), len(x)) for block in (x, u, v)):
        raise InputError("X, U and V must be square, and of one size")
    return Blocks(x, u, v)


def _load(text: str, _: Any) -> Blocks:
    return replace(_accept(load_matrices(text, 3, "m")), generated=".npy" not in text.lower())


def _complete(blocks: Blocks, options: FwBaseOptions) -> FwBaseOptions:
    given = {"U": blocks.u, "V": blocks.v}
    absent = "".join(name for name, block in given.items() if block is None)
    case: Any = options.case or next(case for case in _ALIASED if _ALIASED[case] == absent)
    for name in "" if blocks.generated else _ALIASED[case]:
        if (block := given[name]) is not None and not np.array_equal(block, blocks.x):
            raise InputError(f"in case {case}, X is {name}, but they differ; pass X or None for it")
    x, u, v = _operands(blocks, case)
    if case != "D":
        _refuse_negative_pivot(v if case == "C" else u)
    return FwBaseOptions(case, type_for([x, u, v], 2 if case == "D" else len(x) + 1, options.dtype))


def _operands(blocks: Blocks, case: str | None) -> tuple[Array, Array, Array]:
    x, aliased = blocks.x, _ALIASED[case or "D"]
    u = x if blocks.u is None or "U" in aliased else blocks.u
    return x, u, x if blocks.v is None or "V" in aliased else blocks.v


def _refuse_negative_pivot(block: Array) -> None:
    for k in np.flatnonzero(~(block.diagonal() >= 0))[:1]:
        raise InputError(
            f"the pivot block has a negative cycle, which vertex {k} can reach and leave"
        )


def _loop(x: Array, u: Array, v: Array, options: FwBaseOptions) -> Array:
    """Run the plain loop on the host. `x` may be only some columns of X in case B, or some rows in
    cases C and D."""
    aliased, x = _ALIASED[options.case or "D"], x.astype(options.dtype)
    u = x if "U" in aliased else u.astype(options.dtype, copy=False)
    v = x if "V" in aliased else v.astype(options.dtype, copy=False)
    with np.errstate(all="ignore"):  # A negative cycle overflows before it is reported.
        for k in range(u.shape[1]):
            np.minimum(x, u[:, k, None] + v[k], out=x)
    return x


def _result(block: Array, options: FwBaseOptions) -> FwBaseResult:
    if options.case == "A":
        _refuse_negative_pivot(block)
    return FwBaseResult(block, str(options.case))


def _reference(blocks: Blocks, options: FwBaseOptions) -> FwBaseResult:
    return _result(_loop(*_operands(blocks, options.case), options), options)


def _verify(blocks: Blocks, options: FwBaseOptions, result: FwBaseResult) -> None:
    x, u, v = _operands(blocks, options.case)
    rows = columns = np.arange(len(x))
    if result.block.shape != x.shape:
        raise clgraph.VerificationError(f"the block has the shape {result.block.shape}")
    if options.case == "A" and len(x) > _LOOPED_SIDE:
        _verify_closure(x.astype(options.dtype), result.block)
        return
    if options.case == "B":
        columns = sample_indices(len(x), x.size)
    elif options.case != "A":
        rows = sample_indices(len(x), x.size)
    expected = _loop(x[np.ix_(rows, columns)], u[rows], v, options)
    require_equal(result.block[np.ix_(rows, columns)], expected, rows, columns)


def _verify_closure(x: Array, block: Array) -> None:
    """Check sampled rows against Bellman-Ford, which finds the shortest walks of one edge or
    more."""
    rows = sample_indices(len(x), 16 * x.size)
    expected = x[rows].astype(np.float64)
    for row in expected:
        changed = np.flatnonzero(row < np.inf)
        for _ in range(len(x)):
            offers = np.full(len(x), np.inf)
            for some in np.array_split(changed, len(changed) // 64 + 1):
                np.minimum(
                    offers, (row[some, None] + x[some]).min(axis=0, initial=np.inf), out=offers
                )
            changed = np.flatnonzero(offers < row)
            row[changed] = offers[changed]
            if len(changed) == 0:
                break
    rounding = np.finfo(x.dtype).eps * 64
    close = np.isclose(block[rows], expected, rounding, -rounding * float(x.min(initial=0)))
    require_equal(block[rows], np.where(close, block[rows], expected), rows, np.arange(len(x)))


def _run(job: Job, blocks: Blocks, options: FwBaseOptions) -> FwBaseResult:
    assert options.dtype is not None
    job.require_type(options.dtype)
    x, u, v = _operands(blocks, options.case)
    side, aliased = len(x), _ALIASED[options.case or "D"]
    block, pivots = aligned_empty(x.shape, options.dtype), range(side)
    block[...] = x
    with job.borrowed(block) as cells, job.pacer("fw-base", side**3) as pacer:
        views = [
            View(
                cells if name in aliased else job.upload(other.astype(block.dtype, copy=False)),
                side,
            )
            for name, other in (("U", u), ("V", v))
        ]
        operands, whole = Operands(View(cells, side), *views), Span.of(pivots)
        cases = BaseCases(job, pacer, block.dtype, staged=options.case == "D")
        if side and options.case == "A":
            cases.a(operands.x, pivots)
        elif side and options.case == "D":
            cases.d(operands, pivots, [(whole, whole)])
        elif side:
            strips = (whole, Span.empty()) if options.case == "B" else (Span.empty(), whole)
            cases.b_and_c(operands, pivots, *strips)
    return _result(block, options)


def _cases(seed: int) -> Iterator[plugin.Case]:
    for side in (1, 16, 131):
        blocks = _load(f"random:m={side},seed={seed}", None)
        for case in _ALIASED:
            yield plugin.Case(
                f"case {case} of {side}", blocks, {"case": case}, simulated=side == 16
            )


ALGORITHM = Algorithm(
    name="fw-base",
    summary="One of Floyd-Warshall's four base cases, on the blocks X, U and V.",
    input=Input(
        name="blocks",
        help="x.npy,u.npy,v.npy, or a spec such as random:m=256,seed=1.",
        accept=_accept,
        load=_load,
        fingerprint=lambda b: fingerprint(*("X" if m is None else m for m in (b.x, b.u, b.v))),
        describe=lambda blocks: f"{len(blocks.x):,} by {len(blocks.x):,}",
    ),
    options=FwBaseOptions,
    reference=_reference,
    verify=_verify,
    sample="random:m=256,seed=1",
    auto="loop",
    complete=_complete,
    suite=[Workload("random:m=288", {"case": case}) for case in _ALIASED],
    rate=Rate("relaxations", lambda blocks, *_: len(blocks.x) ** 3),
    cases=_cases,
    function=fw_base,
    demand=lambda blocks, *_: Demand(relaxations=len(blocks.x) ** 3),
)
VARIANT = Variant(
    algorithm="fw-base",
    name="loop",
    summary="A kernel for each case, with the parallelism that its overlap allows.",
    estimate=lambda blocks, _, device: Estimate.of_work(0.2 * len(blocks.x) ** 3, device),
    run=_run,
)
