"""Compiling kernel source for a device, or loading what an earlier run compiled."""

import ctypes
import json
import os
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from clgraph.errors import ClgraphError
from clgraph.runtime import cache
from clgraph.runtime.device import identity
from clgraph.runtime.queue import Queue
from clgraph.runtime.signature import Parameter, read_signatures, with_probe
from clgraph.runtime.source import reinterprets


class BuildError(ClgraphError):
    def __init__(self, message: str, log: str = "") -> None:
        super().__init__(f"{message}\n{log}".rstrip())
        self.log = log


class Compiled(NamedTuple):
    handle: Any
    signatures: dict[str, list[Parameter]]
    reinterprets: bool


def compiled(queue: Queue, path: Path, source: str, options: list[str], cached: bool) -> Compiled:
    """A cache entry is one line of JSON and then the binary, which alone has no signatures."""
    cl, device = queue.cl, queue.device
    options = [*options, "-cl-kernel-arg-info"]
    key = "\n".join([*Parameter._fields, identity(device), *options, source])
    entry = cache.load("programs", key) if cached else None
    with warnings.catch_warnings(), _stderr_held() as chatter:
        warnings.simplefilter("ignore")  # A build log that is not empty is normal.
        if entry:
            line, _, binary = entry.partition(b"\n")
            listed, casts = json.loads(line)
            signatures = {name: [Parameter(*p) for p in own] for name, own in listed.items()}
            with suppress(cl.Error):  # If the driver no longer takes it, build from source.
                program = _built(cl.Program(queue.context, [device._handle], [binary]), options)
                return Compiled(program, signatures, casts)
        try:
            program = _from_source(queue, path, with_probe(source), options, chatter)
        except BuildError:  # The probe may be at fault, and the author's log is better without it.
            program = _from_source(queue, path, source, options, chatter)
        result = Compiled(program, read_signatures(cl, program), reinterprets(source))
        if cached:
            line = json.dumps([result.signatures, result.reinterprets]).encode()
            cache.store("programs", key, line + b"\n" + bytes(program.binaries[0]))
    return result


def _from_source(queue: Queue, path: Path, source: str, options: list[str], chatter: Any) -> Any:
    cl, earlier = queue.cl, chatter.seek(0, os.SEEK_END)
    program = cl.Program(queue.context, source)
    program.int_ptr  # noqa: B018  Creates the program now, which bypasses pyopencl's own cache.
    try:
        return _built(program, options)
    except cl.Error as error:
        log = program.get_build_info(queue.device._handle, cl.program_build_info.LOG).strip()
        chatter.seek(earlier)
        log = log or chatter.read().decode(errors="replace") or str(error)
        raise BuildError(f"{path.name} does not compile on {queue.device}:", log) from None


def _built(program: Any, options: list[str]) -> Any:
    try:
        return program.build(options)
    except MemoryError:
        # PoCL still holds the program's lock, so freeing the program would hang. It is leaked.
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(program))
        raise


@contextmanager
def _stderr_held() -> Iterator[Any]:
    """Compilers write notes such as "1 warning generated" straight to the process's stderr."""
    with tempfile.TemporaryFile() as held:
        try:
            sys.stderr.flush()
            saved = os.dup(2)
        except (AttributeError, OSError, ValueError):  # There is no stderr to protect.
            yield held
            return
        os.dup2(held.fileno(), 2)
        try:
            yield held
        finally:
            os.dup2(saved, 2)
            os.close(saved)
