"""Holding Ctrl-C back while a local cluster starts."""

import ctypes
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from multiprocessing import resource_tracker


@contextmanager
def interrupts_held() -> Iterator[None]:
    """Put off Ctrl-C until the block ends, and keep it from the processes that start meanwhile.

    A worker that is still importing, or a cluster that is half started, would print a traceback.
    Windows cannot put it off, so there it is ignored.
    """
    pressed: list[bool] = []
    with ExitStack() as undo:
        if sys.platform == "win32":
            ignore = ctypes.windll.kernel32.SetConsoleCtrlHandler  # Children inherit this setting.
            ignore(None, True)
            undo.callback(ignore, None, False)
        else:
            resource_tracker.ensure_running()  # Starting it later would unblock the signal.
            if threading.current_thread() is threading.main_thread():
                # A thread that is already running may still take the signal.
                handler = signal.signal(signal.SIGINT, lambda *_: pressed.append(True))
                undo.callback(signal.signal, signal.SIGINT, handler)
            # New threads inherit the mask, and so do the processes that they start.
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            undo.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        yield
    if pressed:
        signal.raise_signal(signal.SIGINT)
