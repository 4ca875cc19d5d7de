"""The declaration of a setting that `clgraph tune` can search."""

from dataclasses import dataclass

from clgraph.runtime.device import Shape


@dataclass(frozen=True)
class Tunable:
    """Declares a whole number that changes a variant's speed, and never its answer.

    It becomes a flag, a keyword of `clgraph.run` and an entry of `job.tuning`.
    """

    default: int
    help: str
    minimum: int = 1
    maximum: int = 2**30
    define: bool = True
    """Whether kernels get it as a -D define, in upper case. It is always in `job.tuning`."""
    shape: Shape | None = None
    """The only kernel shape that it affects, if there is just one."""
    tries: tuple[int, ...] = ()
    """What `clgraph tune` tries. Default: from a quarter of the default to four times it."""

    def candidates(self) -> list[int]:
        """Return the values that `clgraph tune` tries."""
        near = [round(self.default * factor) for factor in (1, 2, 0.5, 4, 0.25)]
        return [v for v in dict.fromkeys(self.tries or near) if self.minimum <= v <= self.maximum]
