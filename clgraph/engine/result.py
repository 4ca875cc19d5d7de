"""The base of every algorithm's result."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Any, cast

from clgraph.arrays import Array
from clgraph.notebooks import html_summary
from clgraph.runtime.counters import Counters
from clgraph.text import printable, seconds_text
from clgraph.wording import for_the_caller


class _OwnCounters:
    """Gives `Result.counters`. A field or a property would get in the way of a subclass that
    already has a field of that name."""

    def __get__(self, result: "Result | None", owner: type) -> Counters:
        if result is None:
            raise AttributeError("counters")
        return result._counters or Counters()


@dataclass(eq=False, kw_only=True, repr=False)
class Result:
    """The base of every algorithm's answer.

    A subclass adds its arrays, and `clgraph.run` fills in the fields that say how it was made.
    """

    algorithm: str = field(default="", init=False)
    variant: str = field(default="", init=False)
    reason: str = field(default="", init=False)
    """Why `auto` chose the variant, where it had a choice."""
    device: str = field(default="", init=False)
    """The device's name, or "host" for the reference."""
    tuned_for: str | None = field(default=None, init=False)
    tuning: dict[str, int] = field(default_factory=dict, init=False, repr=False)
    """The values that the variant's tunables had."""
    tuning_source: str = field(default="", init=False, repr=False)
    verified: bool = field(default=False, init=False)
    seconds: float = field(default=0.0, init=False)
    """The sum of `timings`. Verification is not in it."""
    timings: dict[str, float] = field(default_factory=dict, init=False, repr=False)
    """Seconds spent in build, prepare, transfer and compute."""
    device_memory: int = field(default=0, init=False, repr=False)
    """The most bytes of new buffers that the run held at once."""
    pending: ExitStack = field(default_factory=ExitStack, init=False, repr=False)
    """Output files that still have temporary names. They are kept only if verification passes."""
    counters = _OwnCounters()
    """The launches, waits and transfers of the run. They are all 0 on the host."""
    _counters = cast(Counters | None, None)
    _device_reason = ""  # Why `auto` chose the device, where it had a choice.
    _notes = tuple[str, ...]()  # What was assumed about the input.

    def __init_subclass__(cls) -> None:
        """`dataclass` would give each subclass a repr of its arrays, unless it has one."""
        super().__init_subclass__()
        if "__repr__" not in vars(cls):
            cls.__repr__ = cls.__repr__  # type: ignore[method-assign]

    def __repr__(self) -> str:
        """Show the summary, without the indented lines that go into detail."""
        title, lines = self._title_and_lines()
        width = max((len(name) for name, _ in lines), default=0)
        body = (f"  {name:<{width}}  {printable(text)}" for name, text in lines)
        return "\n".join([title, *body])

    def _check_fields(self) -> None:
        """Raise ClgraphError for a variant's mistake that would otherwise show only later."""

    def _repr_html_(self) -> str | None:
        """A class with a repr of its own keeps it in a notebook too."""
        if type(self).__repr__ is not Result.__repr__:
            return None
        return html_summary(*self._title_and_lines(), None, 0)

    def _title_and_lines(self) -> tuple[str, list[tuple[str, str]]]:
        title = type(self).__name__
        if self.variant:
            title += f": {self.variant} on {self.device}, {seconds_text(self.seconds)}"
        lines = [(name, text) for name, text in self.summary().items() if name[:1] != " "]
        lines += [("device", self._device_reason)] * bool(self._device_reason)
        lines += [("note", note) for note in self._notes]
        worded = [(name, for_the_caller(str(text))) for name, text in lines]
        return title + ", verified" * self.verified, worded

    @property
    def shortfall(self) -> str | None:
        """Why the answer is less than was asked for, or None. If it is set, `run` gives a warning
        and the command line exits with status 1."""
        return None

    def add_run(self, part: "Result") -> None:
        """Account for one of several runs that make up this result: copy how it ran, and add its
        times and counters."""
        self.verified = part.verified and (self.verified or not self.timings)
        self.algorithm, self.variant, self.reason = part.algorithm, part.variant, part.reason
        self.device, self.tuned_for = part.device, part.tuned_for
        self._device_reason = part._device_reason
        self.tuning, self.tuning_source = part.tuning, part.tuning_source
        self.timings = {name: self.timings.get(name, 0) + t for name, t in part.timings.items()}
        self.seconds = sum(self.timings.values())
        self.device_memory = max(self.device_memory, part.device_memory)
        self._counters = (self._counters or Counters()) + (part._counters or Counters())

    def columns(self) -> Mapping[str, Array]:
        """Return the answer as a table, in the user's labels. A masked entry is an empty cell."""
        raise NotImplementedError

    def batches(self) -> Iterator[Mapping[str, Array]]:
        """Yield the table of `columns` in one or more pieces, in case it is too large to hold."""
        yield self.columns()

    def array(self) -> Array:
        """Return the array that a .npy file of this result holds."""
        raise NotImplementedError

    def answer(self) -> Mapping[str, Any]:
        """Return the answer in brief, as plain values for JSON."""
        return {}

    def summary(self) -> Mapping[str, str]:
        """Return the answer in brief, as named lines for a person to read."""
        return {name: str(value) for name, value in self.answer().items()}

    def to_frame(self) -> Any:
        """Return the table of `columns` as a pandas DataFrame."""
        from clgraph.io.results.writers import as_frame

        return as_frame(self.columns())
