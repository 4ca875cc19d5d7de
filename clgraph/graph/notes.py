"""Notes on how a graph was made. One that rests on a guess is also a warning."""

import warnings
from collections.abc import Iterable

from clgraph.errors import ClgraphWarning


class Guess(str):
    """A note on a choice that the input's own contents put in doubt. It says how to settle it."""


def warn_of_guesses(notes: Iterable[str], origin: str = "") -> None:
    for note in notes:
        if isinstance(note, Guess):
            warnings.warn(
                f"{origin}: {note}" if origin else str(note), ClgraphWarning, stacklevel=4
            )
