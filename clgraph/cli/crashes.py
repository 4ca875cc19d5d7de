"""Ending with a message when a driver crashes, or when a memory limit is too low.

Python cannot run in a process that has crashed, and drivers replace its fault handler. So a small
shell waits beside the process, and prints the message unless it is dismissed first.
"""

import atexit
import ctypes
import os
import signal
import sys
from contextlib import suppress
from typing import NoReturn

from clgraph.memory import process_limit
from clgraph.text import size_text

_WATCHER = 'read -r nothing; echo "$0" >&2'
_M_ARENA_MAX = -8
_watchers: list[int] = []


def report_crashes() -> None:
    """From now on, a crash prints a line that says what to try."""
    advice = "if a driver or a kernel is at fault, another --device may work"
    advice = limit_advice() or f"{advice}, and --debug shows where it happens"
    message = f"clgraph: error: the process crashed or was killed; {advice}"
    if sys.platform == "win32":
        import subprocess

        with suppress(OSError):
            shell = subprocess.Popen(
                f'"{os.environ.get("COMSPEC", "cmd")}" /d /c set /p nothing= & echo {message}',
                stdin=subprocess.PIPE,
                stdout=2,
                creationflags=subprocess.CREATE_NEW_PROCESS_GROUP,  # It does not get Ctrl-C.
            )
            atexit.register(lambda: (shell.kill(), shell.wait()))
        return
    with suppress(OSError):
        reading, _ = os.pipe()  # The other end stays open until this process ends.
        streams = [(os.POSIX_SPAWN_DUP2, reading, 0), (os.POSIX_SPAWN_CLOSE, 1)]
        line = ["sh", "-c", _WATCHER, message]
        _watchers.append(os.posix_spawn("/bin/sh", line, {}, file_actions=streams))
        os.register_at_fork(after_in_child=_watchers.clear)
        atexit.register(_dismiss)


def exit_at_once(status: int) -> NoReturn:
    """Exit without cleaning up, where a driver that has run out of memory may hang."""
    _dismiss()
    os._exit(status)


def _dismiss() -> None:
    for watcher in _watchers:
        with suppress(OSError):
            os.kill(watcher, signal.SIGKILL)
            os.waitpid(watcher, 0)


def limit_advice() -> str:
    """Return advice if a limit is set on this process's memory, and otherwise ""."""
    if (limit := process_limit()) is None:
        return ""
    return f"the memory limit (ulimit) of {size_text(limit)} may be too low"


def spare_address_space() -> None:
    """Under a limit, keep libraries from reserving memory for each thread.

    OpenBLAS would retry for ever if it could not, and glibc takes 64 MiB per thread.
    """
    if process_limit() is not None:
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        os.environ.setdefault("MALLOC_ARENA_MAX", "1")  # For the processes that this one starts.
        with suppress(AttributeError):  # Only glibc has it.
            ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
