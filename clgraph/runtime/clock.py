"""How a job's time is split into phases."""

from time import perf_counter

from clgraph.runtime.queue import Queue

PHASES = ("build", "prepare", "transfer", "compute")


class Clock:
    """Adds up the time of each phase of a job.

    Time counts as compute, except inside `with clock.during(phase)`, which may nest. It reads the
    wall clock around finish(), because some drivers' event times are wrong. A phase that is
    `beside` the kernels does not wait for them, and is charged only the host's time.
    """

    def __init__(self, queue: Queue) -> None:
        self.timings = dict.fromkeys(PHASES, 0.0)
        self._queue, self._outer_phases = queue, list[tuple[str, bool]]()
        self._phase, self._since = "compute", perf_counter()

    def switch(self, phase: str, beside: bool = False) -> None:
        if self._queue.in_flight and not beside:
            self._queue.finish()
        now = perf_counter()
        self.timings[self._phase] += now - self._since
        self._phase, self._since = phase, now

    def during(self, phase: str, beside: bool = False) -> "Clock":
        self._outer_phases.append((self._phase, beside))
        self.switch(phase, beside)
        return self

    def __enter__(self) -> None:
        pass

    def __exit__(self, *error: object) -> None:
        self.switch(*self._outer_phases.pop())
