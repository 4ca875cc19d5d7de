"""Finding the line of a plugin at which an exception arose."""

import sys
import traceback
from types import FrameType

# A plugin that calls one of these wrongly is at fault itself, wherever the exception is raised.
_LIBRARIES = {"clgraph", "numpy", "pandas", "pluggy", "pyopencl", "scipy", *sys.stdlib_module_names}


def where_raised(error: BaseException) -> str:
    """Return ", at FILE:LINE" for the innermost frame outside clgraph and its libraries, or ""."""
    frames = traceback.walk_tb(error.__traceback__)
    own = [(frame, line) for frame, line in frames if not _is_library(frame)]
    return f", at {own[-1][0].f_code.co_filename}:{own[-1][1]}" if own else ""


def _is_library(frame: FrameType) -> bool:
    spec = frame.f_globals.get("__spec__")  # Its name is right even for a module run as __main__.
    generated = frame.f_code.co_filename.startswith("<")  # Such as a dataclass's __init__.
    return generated or getattr(spec, "name", "").partition(".")[0] in _LIBRARIES
