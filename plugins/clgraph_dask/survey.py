"""Asking the workers what they have, and so deciding between bands and blocks."""

import os
from dataclasses import dataclass
from typing import Any

from distributed import get_worker
from distributed.comm import get_address_host
from distributed.system import MEMORY_LIMIT

from clgraph import InputError
from clgraph.plugin import listed, size_text
from clgraph.plugin.dense import usable_memory
from clgraph_dask.blocks import MATRICES_HELD
from clgraph_dask.shipping import received
from clgraph_dask.store import Store
from clgraph_dask.work import Problem


@dataclass(frozen=True)
class Worker:
    address: str
    memory: int
    machine_memory: int
    block_bytes: int
    """The size of the largest block of which its device can hold the three that a product needs."""
    dense: bool
    """Whether it would take a dense variant, given room for the matrix."""


def survey(client: Any, shipment: str) -> list[Worker]:
    """Ask every worker what it has, and have it check the request against its own device."""
    futures = [
        client.submit(_describe, shipment, workers=[address], allow_other_workers=True, pure=False)
        for address in client.nthreads()
    ] or [client.submit(_describe, shipment, pure=False)]
    return client.gather(futures)  # type: ignore[no-any-return]


def wants_blocks(problem: Problem, workers: list[Worker], resuming: bool) -> tuple[bool, str]:
    """Return whether to work in blocks and not bands, and the reason."""
    variant = problem.how.get("variant", "auto")
    if 2 * sum(worker.dense for worker in workers) <= len(workers):
        return False, "searches from each source are quickest" * (variant == "auto")

    needed = MATRICES_HELD * problem.graph.num_vertices**2 * problem.options.float_type.itemsize
    if problem.options.sources is not None:
        obstacle = "only some rows are wanted"
    elif problem.options.limited:
        obstacle = "blocks take neither targets nor a cutoff"
    elif resuming:
        obstacle = "the stopped run is in bands of rows"
    elif needed > (memory := _memory(workers)):
        obstacle = f"blocks need {size_text(needed)}, and the workers have {size_text(memory)}"
    elif variant == "auto":
        return True, "the graph is quickest as a matrix"
    else:
        return True, f"{variant} closes the pivot blocks, and minplus does the rest"
    if variant != "auto":
        raise InputError(
            f"{variant} runs on a cluster in blocks of the whole matrix, but {obstacle}; "
            "leave variant at auto"
        )
    return False, obstacle


def require_shared(client: Any, store: Store) -> None:
    seen = client.run(os.path.isdir, str(store.partial), on_error="ignore")
    if blind := [address for address, found in seen.items() if not found]:
        raise InputError(
            f"{store.out} must be on a file system that all workers share; "
            f"{listed(blind, 3)} cannot see it"
        )


def _describe(shipment: str) -> Worker:
    problem: Problem = received(shipment)
    what = {**problem.rows(slice(None)), "dtype": problem.options.dtype}
    if problem.options.sources is None:
        del what["sources"]
    planned, worker = problem.plan(what, matrix_fits=True), get_worker()
    memory = worker.memory_manager.memory_limit or MEMORY_LIMIT
    block_bytes = memory // 8  # Beside a product's three, others are arriving and leaving.
    if (device := planned.device) is not None:
        usable = usable_memory(device, planned.options.memory_limit)
        block_bytes = min(block_bytes, usable // 3, device.max_buffer)
    dense = not problem.works_by_rows(planned.variant) and problem.graph.num_vertices > 0
    return Worker(worker.address, memory, MEMORY_LIMIT, block_bytes, dense)


def _memory(workers: list[Worker]) -> int:
    """Add up the workers' memory. A worker with no limit of its own reports that of its whole
    machine."""
    machines: dict[str, int] = {}
    for worker in workers:
        host = get_address_host(worker.address)
        machines[host] = min(machines.get(host, 0) + worker.memory, worker.machine_memory)
    return sum(machines.values())
