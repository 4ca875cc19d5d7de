"""The recursion. One call here stands for every call of its kind that may run together.

`pivots` is a block's range of k. Case B works on some columns of the pivot rows, C on some rows of
the pivot columns, and D on regions of rows by columns that lie in neither.
"""

from collections.abc import Sequence

from clgraph.plugin.dense import View
from clgraph_fw_loop import BaseCases, Operands, Span


def split(whole: range, side: int) -> list[range]:
    return [whole[start : start + side] for start in range(0, len(whole), side)]


class Recursion:
    def __init__(self, base: BaseCases, sides: Sequence[int]) -> None:
        self._base, self._sides = base, sides

    def a(self, x: View, pivots: range, depth: int) -> None:
        if depth == len(self._sides):
            self._base.a(x, pivots)
            return
        blocks = Operands(x, x, x)
        for k in split(pivots, self._sides[depth]):
            others = Span.of(pivots, without=k)
            self.a(x, k, depth + 1)
            self.b_and_c(blocks, k, others, others, depth + 1)
            self.d(blocks, k, [(others, others)], depth + 1)

    def b_and_c(
        self, blocks: Operands, pivots: range, columns: Span, rows: Span, depth: int
    ) -> None:
        if columns.size + rows.size == 0:
            return
        if depth == len(self._sides):
            self._base.b_and_c(blocks, pivots, columns, rows)
            return
        for k in split(pivots, self._sides[depth]):
            others = Span.of(pivots, without=k)
            self.b_and_c(blocks, k, columns, rows, depth + 1)
            self.d(blocks, k, [(others, columns), (rows, others)], depth + 1)

    def d(
        self, blocks: Operands, pivots: range, regions: Sequence[tuple[Span, Span]], depth: int
    ) -> None:
        regions = [(rows, columns) for rows, columns in regions if rows.size and columns.size]
        if regions and depth == len(self._sides):
            self._base.d(blocks, pivots, regions)
        elif regions:
            for k in split(pivots, self._sides[depth]):
                self.d(blocks, k, regions, depth + 1)
