"""Catching two mistakes that a driver would not: weights that are not there, and a write to an
upload. The first crashes the process, and the second changes the user's own array."""

import re
import threading
from collections.abc import Mapping
from typing import Any

import numpy as np

from clgraph.errors import ClgraphError
from clgraph.runtime.buffer import Buffer
from clgraph.runtime.queue import Queue

_COMMENT = re.compile(r"//[^\n]*|/\*.*?\*/|^#line .*?$", re.DOTALL | re.MULTILINE)
_MACRO = re.compile(r"#\s*if|\b[A-Z][A-Z0-9_]+\b")
_HARMLESS_MACRO = re.compile(r"\w+_M(AX|IN)|CLK_\w+|GROUP\w*|INFINITY|NAN|NO_KEY|SKIP|NOW|LATER")
# The ways in which a number is used as a switch.
_SWITCHES = (
    r"\b(if|while|switch)\s*\(\s*!?\s*{0}\s*[)&|]",
    r"\b{0}\s*(\?|&&|\|\||([=!]=|[<>]=?|&)\s*-?\d)",
    r"(&&|\|\||!|[^=!<>+*/-]=)\s*{0}\s*[);]",
)


class _Thread(threading.local):
    got_no_weights = False
    """Whether `DeviceCsr.weights` has given None during this thread's job."""


thread = _Thread()


def body_of(source: str, function: str) -> str:
    """Return a function's text between its braces, or "" unless it has exactly one definition."""
    source = _COMMENT.sub(" ", source)
    heads = list(re.finditer(rf"\b{function}\s*\([^(){{}};]*\)\s*\{{", source))
    if len(heads) != 1:
        return ""
    depth, start = 1, heads[0].end()
    for brace in re.finditer(r"[{}]", source[start:]):
        depth += 1 if brace[0] == "{" else -1
        if depth == 0:
            return source[start : start + brace.start()]
    return ""


def check_null(title: str, body: str, name: str, arguments: Mapping[str, Any]) -> None:
    """Raise ClgraphError if the function is sure to index the null pointer `name`.

    A null pointer that is passed on purpose comes with a way to avoid it: the function tests it or
    hands it on, or it has a macro, a switch or another null pointer to go by.
    """
    uses = re.findall(rf"((?<!&)&\s*)?\b{name}\b\s*(\[)?", body)
    if not uses or any(address or not index for address, index in uses):
        return
    if not all(map(_HARMLESS_MACRO.fullmatch, _MACRO.findall(body))):
        return
    for other, value in arguments.items():
        if value is None and re.search(rf"\b{other}\b(?!\s*\[)", body):
            return
        if isinstance(value, int | float | np.generic):
            empty_loop = [r"<\s*{0}\b"] * int(value == 0)
            if any(re.search(own.format(other), body) for own in (*_SWITCHES, *empty_loop)):
                return
    raise ClgraphError(
        f"{title} reads `{name}`, and got None for it. `arcs.weights` is None unless weights were "
        "asked for, as in `DeviceCsr.outgoing(job, graph, np.float32)`"
    )


def assigns_to(body: str, name: str) -> bool:
    element = rf"\b{name}\s*\[[^;]*?\]\s*(?:\.\w+\s*)?"
    return bool(re.search(rf"{element}(=[^=]|[-+*/|&^]=|\+\+|--)|atom\w+\(\s*&?\s*{name}\b", body))


def stand_in(queue: Queue, upload: Buffer) -> Buffer:
    """Return a copy that a kernel may write to."""
    copy = Buffer(queue, upload.size, upload.dtype)
    queue.cl.enqueue_copy(queue.handle, copy._memory, upload._memory, byte_count=upload.nbytes)
    return copy


def check_unchanged(queue: Queue, title: str, name: str, upload: Buffer, copy: Buffer) -> None:
    """Wait for the device, and raise ClgraphError if the kernel wrote to the upload's stand-in."""
    after, first = np.empty(upload.nbytes, np.uint8), upload.start * upload.dtype.itemsize
    queue.read(copy._memory, after)
    before = np.empty_like(after) if upload._host is None else upload._host.view(np.uint8)
    if upload._host is None:
        queue.read(upload._memory, before)
    # What lies before a shifted upload's start belongs to others, and may change at any time.
    if not np.array_equal(before[first:], after[first:]):
        raise ClgraphError(read_only_message(f"{title} writes to `{name}`, which"))


def read_only_message(subject: str) -> str:
    return (
        f"{subject} is read-only, as the buffers of `job.upload` and of a graph are; "
        "use `job.copy_of(array)` or `job.clone(buffer)`"
    )
