"""The ways in which a triangle can count for its corners."""

from enum import IntEnum


class Credit(IntEnum):
    """What a triangle adds to the tally of each corner. See credit.cl."""

    NOTHING = 0
    ONE = 1
    OPPOSITE_SIDE = 2
    """The number of directed edges between the other two corners."""
    ALL_SIDES = 3
    """The product of the numbers of directed edges on the three sides."""
