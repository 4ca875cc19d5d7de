"""How much of the host's memory this process may use."""

import os
import sys
from functools import cache
from pathlib import Path

from clgraph.errors import HostCapacityError
from clgraph.text import size_text


def process_limit() -> int | None:
    """Return the limit in bytes that `ulimit -v` or `ulimit -d` has set, if there is one."""
    if sys.platform == "win32":
        return None
    import resource

    limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return min((limit for limit in limits if limit != resource.RLIM_INFINITY), default=None)


def host_memory() -> int:
    """Return the bytes that this process could have: physical memory, or a lower limit set on
    it."""
    if sys.platform == "win32":
        from clgraph.windows import memory_size

        return memory_size()
    import resource

    limits = [_machine_memory()]
    for kind, column in ((resource.RLIMIT_AS, 0), (resource.RLIMIT_DATA, 5)):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            pages = _numbers_in("/proc/self/statm")[column:] or [0]
            limits.append(max(limit - pages[0] * resource.getpagesize(), 0))
    return min(limits)


@cache
def _machine_memory() -> int:
    containers = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
    physical = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return min([physical, *(limit for path in containers for limit in _numbers_in(path))])


def _numbers_in(path: str) -> list[int]:
    try:
        return [int(word) for word in Path(path).read_text().split()]
    except (OSError, ValueError):
        return []


def fits_memory(size: float) -> bool:
    """Return whether `size` bytes could fit in the host's memory."""
    return size <= host_memory()


def require_memory(size: float, purpose: str, advice: str = "") -> None:
    """Raise InputError if `size` bytes will not fit in the host's memory.

    Call it before allocating. The message names the `purpose`, and ends with the `advice`.
    """
    if not fits_memory(size):
        raise HostCapacityError(
            f"{purpose} needs about {size_text(size)} of memory, "
            f"and there is {size_text(host_memory())}" + (advice and f". {advice}")
        )
