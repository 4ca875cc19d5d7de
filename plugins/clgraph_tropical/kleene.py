"""The 2 by 2 Kleene recursion, for any layout of the matrix.

Nearly all of its work is in large (min, +) products: D'Alberto and Nicolau, "R-Kleene: a
high-performance divide-and-conquer algorithm for the all-pair shortest path for densely connected
networks" (Algorithmica, 2007).
"""

from typing import Protocol


class Layout(Protocol):
    leaf: int
    """The side at which the recursion ends."""

    def close_leaf(self, block: range) -> None:
        """Floyd-Warshall on one block of the diagonal."""

    def multiply(self, rows: range, through: range, columns: range) -> None:
        """A[rows, columns] = min(itself, A[rows, through] * A[through, columns]).

        Where `through` is `rows` or `columns`, the product is in place. The other factor is then
        closed, so it does no harm that later panels of the product see what earlier ones wrote.
        """


def close(matrix: Layout, block: range) -> None:
    if len(block) <= matrix.leaf:
        matrix.close_leaf(block)
        return
    # The first half is a power of two of leaves, which is where a Morton curve has its quadrants.
    half = matrix.leaf << ((len(block) - 1) // matrix.leaf).bit_length() - 1
    one, two = block[:half], block[half:]
    close(matrix, one)
    matrix.multiply(one, one, two)
    matrix.multiply(two, one, one)
    matrix.multiply(two, one, two)
    close(matrix, two)
    matrix.multiply(two, two, one)
    matrix.multiply(one, two, two)
    matrix.multiply(one, two, one)
