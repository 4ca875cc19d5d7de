"""The client's side of a set of tasks: reading their answers, and explaining their failure."""

from collections.abc import Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from distributed import KilledWorker, as_completed

from clgraph import ClgraphError
from clgraph.plugin import Progress


@contextmanager
def explained(advice: str = "") -> Iterator[None]:
    """Turn a cluster's failures into ClgraphError. `advice` follows a run that was given up."""
    try:
        yield
    except KilledWorker:
        raise ClgraphError("one task ended every worker that tried it; see their logs") from None
    except CancelledError as error:
        raise ClgraphError(f"the cluster gave up the run{advice}. {error}") from None


def answers(client: Any, futures: list[Any], held: list[Any]) -> Generator[Any, None, None]:
    """Yield the tasks' answers. Each future is released once it is read, so that a lost worker's
    are not computed again. Those in `held` only show the progress."""
    pending, reporting = as_completed([*futures, *held], loop=client.loop), {f.key for f in futures}
    with Progress("cluster", len(futures) + len(held)) as progress:
        try:
            for future in pending:
                if future.key in reporting:
                    yield future.result()
                    future.release()
                progress.advance(1)
        finally:
            # Client.cancel is not used, because on a task with dependents it fails a check in the
            # scheduler.
            for future in (*futures, *held):
                future.release()
