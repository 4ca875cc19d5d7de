"""The layouts that graphs keep on a device, in the order in which they were last used."""

import itertools
import weakref
from collections.abc import Callable
from typing import Any

_NOTHING = object()
_clock = itertools.count(1)


def now() -> int:
    """Return a moment that is later than every earlier one."""
    return next(_clock)


class Ledger:
    """The bytes that some buffers hold now, and the most that they have held.

    A job has a ledger, and so does its device, which is then the `parent`.
    """

    def __init__(self, parent: "Ledger | None" = None) -> None:
        self.held = self.peak = 0
        self._parent = parent

    def add(self, size: int) -> None:
        self.held += size
        self.peak = max(self.peak, self.held)
        if self._parent is not None:
            self._parent.held += size


class Layout:
    """Holds what `job.kept` has prepared. Its owner holds it, and it may be emptied at any time."""

    def __init__(self) -> None:
        self.value: Any = _NOTHING
        self.used_at = 0
        self.parts: list[Layout] = []
        """The layouts that it was made from, whose buffers it may share."""

    def touch(self) -> None:
        self.used_at = now()
        for part in self.parts:
            part.touch()

    def empty(self) -> None:
        self.value, self.parts = _NOTHING, []


class Layouts:
    """Keeps account of one device's memory. Between jobs, all that is held belongs to layouts."""

    def __init__(self) -> None:
        self.ledger = Ledger()
        self._filled: weakref.WeakKeyDictionary[Layout, int] = weakref.WeakKeyDictionary()
        self._preparing: list[set[Layout]] = []

    def value_of(self, layout: Layout, owner: object, prepare: Callable[[], Any]) -> Any:
        value = layout.value
        if value is _NOTHING:
            self._preparing.append(parts := set[Layout]())
            try:
                value = prepare()
            finally:
                self._preparing.pop()
            layout.value, layout.parts = value, list(parts - {layout})
            self._filled[layout] = id(owner)
        if self._preparing:
            self._preparing[-1].add(layout)
        layout.touch()
        return value

    def has_some_of(self, owner: object) -> bool:
        return id(owner) in list(self._filled.values())

    def free(self, down_to: int = 0, unused_since: float = float("inf")) -> bool:
        """Empty the least recently used layouts, and return whether that freed any memory."""
        before = self.ledger.held
        for layout in sorted(self._filled, key=lambda layout: layout.used_at):
            if layout.used_at >= unused_since or 0 < self.ledger.held <= down_to:
                break
            self._filled.pop(layout, None)
            layout.empty()
        return self.ledger.held < before
