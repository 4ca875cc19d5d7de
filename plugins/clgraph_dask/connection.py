"""Reaching a Dask cluster, or starting one on this machine."""

import logging
import signal
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from importlib import metadata
from importlib.util import find_spec
from typing import Any

from clgraph import ClgraphError, InputError, __version__
from clgraph.plugin import select_devices
from clgraph_dask.interrupts import interrupts_held

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 60
LOCAL_SETTINGS = {
    "distributed.worker.multiprocessing-method": "spawn",  # OpenCL does not survive a fork.
    "distributed.nanny.pre-spawn-environ": {},  # Dask would set these in this process too.
    "distributed.worker.profile.enabled": False,  # It samples every 10 ms, for a dashboard.
}


def require_dask(modules: Sequence[str] = ()) -> None:
    for module in ("distributed", *modules):
        if find_spec(module) is None:
            raise InputError(
                f'this needs {module}; in clgraph\'s folder, run: pip install ".[dask]"'
            )


@contextmanager
def connected(cluster: Any, device: Any = "auto") -> Iterator[Any]:
    """A Client with at least one worker, for a Client, a scheduler's address, or "local".

    A local cluster has a worker for each device that `device` matches.
    """
    require_dask()
    from distributed import Client

    if isinstance(cluster, Client):
        yield _with_workers(cluster)
    elif cluster == "local":
        working = [str(found.index) for found in select_devices(device)]
        with ExitStack() as running:
            with interrupts_held():
                local = running.enter_context(_local_cluster(working))
                client = running.enter_context(Client(local, set_as_default=False))
            try:
                yield _with_workers(client)
            except KeyboardInterrupt:  # asyncio would log each request that was cut short.
                local.loop.asyncio_loop.set_exception_handler(lambda *_: None)
                raise
    else:
        try:
            client = Client(cluster, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {cluster!r}: {error}") from None
        with client:
            yield _with_workers(client)


def _with_workers(client: Any) -> Any:
    try:
        client.wait_for_workers(1, timeout=_WORKER_SECONDS)
    except TimeoutError:
        raise ClgraphError(f"no worker joined the cluster within {_WORKER_SECONDS} s") from None
    _require_same_release(client)
    return client


def _require_same_release(client: Any) -> None:
    """Check each worker's version of clgraph. It asks with a standard function, since a worker may
    lack clgraph."""
    question = (metadata.version, "clgraph-opencl")
    answers = client.run(*question, on_error="return")
    try:
        answers["the scheduler"] = client.run_on_scheduler(*question)
    except metadata.PackageNotFoundError as error:
        answers["the scheduler"] = error
    for who, answer in answers.items():
        if isinstance(answer, str | metadata.PackageNotFoundError) and answer != __version__:
            has = f"clgraph {answer}" if isinstance(answer, str) else "no clgraph"
            raise InputError(f"{who} has {has}; the whole cluster needs {__version__}, as here")


@contextmanager
def _local_cluster(working: Sequence[str]) -> Iterator[Any]:
    """Start a cluster of spawned workers, which listen on loopback only."""
    import dask
    from distributed import Nanny, Scheduler, SpecCluster

    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "dashboard": False}
    worker = {"nthreads": 1, "memory_limit": 0, "silence_logs": logging.CRITICAL, **loopback}
    worker["preload"] = [__name__]
    workers = {
        name: {"cls": Nanny, "options": {**worker, "env": {"CLGRAPH_DEVICE": name}}}
        for name in working or ["host"]
    }
    scheduler = {"cls": Scheduler, "options": {"port": 0, **loopback}}
    with (
        dask.config.set(LOCAL_SETTINGS),
        SpecCluster(workers, scheduler, silence_logs=logging.CRITICAL) as cluster,
    ):
        yield cluster


def dask_setup(worker: Any) -> None:
    """Dask calls it in each local worker. Ctrl-C reaches those too, but is for the client."""
    import multiprocessing

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The Blosc compressor makes a multiprocessing lock. Under "spawn" that is a named semaphore,
    # which Python reports as leaked if Dask kills a worker that is slow to stop. Under "fork" its
    # name is removed at once. The worker starts no processes, so nothing else changes.
    if "fork" in multiprocessing.get_all_start_methods():
        multiprocessing.set_start_method("fork", force=True)
