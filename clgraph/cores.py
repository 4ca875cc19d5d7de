"""How many of the host's cores this process can keep busy."""

import os
from functools import cache
from pathlib import Path

_GROUPS, _OWN_GROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def usable_cores() -> int:
    """Count the cores that the affinity mask allows, or fewer if a container's quota does."""
    allowed = os.cpu_count() or 1
    if hasattr(os, "sched_getaffinity"):
        allowed = len(os.sched_getaffinity(0))
    return max(round(min([allowed, *_quotas(_GROUPS, _OWN_GROUPS)])), 1)


@cache
def _quotas(root: Path, own_groups: Path) -> list[float]:
    """The quotas, in cores, of this process's control group and of those above it."""
    limits = []
    for entry in ["0::/", "0:cpu:/", *_words(own_groups)]:
        _, _, rest = entry.partition(":")
        controllers, _, group = rest.partition(":")
        for folder in (Path(group.lstrip("/")), *Path(group.lstrip("/")).parents):
            if not controllers:  # Version 2 of control groups.
                limits.append(_words(root / folder / "cpu.max"))
            elif "cpu" in controllers.split(","):
                names = ("cpu.cfs_quota_us", "cpu.cfs_period_us")
                limits.append([w for name in names for w in _words(root / "cpu" / folder / name)])
    # Without a limit, the quota is "max" or -1.
    limited = [words for words in limits if len(words) == 2 and all(map(str.isdecimal, words))]
    return [int(quota) / int(period) for quota, period in limited]


def _words(path: Path) -> list[str]:
    try:
        return path.read_text().split()
    except (OSError, ValueError):
        return []
