"""The `clgraph` command. Commands import what they need when they run, so that help is instant."""

import atexit
import errno
import faulthandler
import gc
import io
import os
import stat
import sys
import warnings
from functools import cache
from typing import Annotated, Any

import typer

from clgraph.cli import authoring, compare, crashes, devices, plugins, report, run, tune
from clgraph.cli.display import notice
from clgraph.cli.extensions import Commands
from clgraph.errors import ClgraphError, ClgraphWarning, DeviceError, InputError, VerificationError
from clgraph.version import __version__
from clgraph.wording import on_command_line

_INTERRUPTED = 130

app = typer.Typer(
    cls=Commands, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False
)


def _graph_command(context: typer.Context) -> None:
    from clgraph.cli.graphs import app_for

    app_for(str(context.info_name))(context.args, prog_name=f"clgraph {context.info_name}")


# These commands parse their own flags, because the flags' declarations are slow to import.
_OPEN: dict[str, Any] = {
    "add_help_option": False,
    "context_settings": {"allow_extra_args": True, "ignore_unknown_options": True},
}
app.command("run", **_OPEN)(run.command)
app.command("compare", **_OPEN)(compare.command)
app.command("report")(report.command)
app.command("tune")(tune.command)
app.command("info", help="Show how a graph file is read, and its degrees.", **_OPEN)(_graph_command)
app.command("analyze", help="Write many measures of a graph's vertices as one table.", **_OPEN)(
    _graph_command
)
app.command("convert", help="Write a graph in another format.", **_OPEN)(_graph_command)
app.command("generate", help="Write a generated graph to a file.", **_OPEN)(_graph_command)
app.command("devices")(devices.command)
_plugins = typer.Typer(invoke_without_command=True)
_plugins.callback()(plugins.command)
_plugins.command()(authoring.new)
_plugins.command()(authoring.check)
app.add_typer(_plugins, name="plugins")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"clgraph {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
    debug: Annotated[bool, typer.Option("--debug", help="Show a traceback on errors.")] = False,
) -> None:
    """Graph algorithms on any vendor's GPU or CPU, through OpenCL."""


def main(arguments: list[str] | None = None) -> None:
    own_process, arguments = arguments is None, sys.argv[1:] if arguments is None else arguments
    atexit.register(gc.freeze)  # Spares the final collection, a tenth of a small run.
    gc.set_threshold(200_000)  # Imports make many objects, and next to no garbage.
    # Otherwise NumPy's BLAS threads spin for a tenth of a second, on cores that reading needs.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "16")
    _encode_any_label()
    in_python = on_command_line.set(True)
    debug = "--debug" in arguments  # Accepted anywhere on the line.
    if own_process:
        crashes.spare_address_space()
        (faulthandler.enable if debug else crashes.report_crashes)()
    tell = cache(notice)  # A run looks its device up more than once, and a notice is due only once.
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", ClgraphWarning)
            warnings.showwarning = lambda message, *_, **__: tell(str(message))
            try:
                app([word for word in arguments if word != "--debug"], prog_name="clgraph")
            except SystemExit as stop:
                if isinstance(stop.__context__, BrokenPipeError):  # Typer makes that a failure.
                    raise stop.__context__ from None
                raise
            finally:
                sys.stdout.flush()
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
    except Exception as error:
        if _is_closed_pipe(error):  # The reader, such as `head`, has all that it wants.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return
        if debug:
            raise
        notice(f"error: {_explain(error)}")
        status = error.exit_status if isinstance(error, ClgraphError) else 1
        if own_process and crashes.limit_advice():
            crashes.exit_at_once(status)
        sys.exit(status)
    finally:
        on_command_line.reset(in_python)


def _encode_any_label() -> None:
    """Windows would write to a pipe or a file in a code page that lacks most characters. Elsewhere
    the locale decides, and what it lacks is escaped."""
    as_utf8 = sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8" if as_utf8 else None, errors="backslashreplace")


def _is_closed_pipe(error: Exception) -> bool:
    """Windows reports a write to a closed pipe as an invalid argument."""
    if sys.platform == "win32" and isinstance(error, OSError) and error.errno == errno.EINVAL:
        return error.filename is None and stat.S_ISFIFO(os.fstat(1).st_mode)
    return isinstance(error, BrokenPipeError)


def _explain(error: Exception) -> str:
    if isinstance(error, InputError | DeviceError | VerificationError):
        return str(error)
    text = f"{type(error).__name__}: {error} (--debug shows where)"
    if isinstance(error, ClgraphError):
        text = str(error)
    elif isinstance(error, MemoryError):
        text = f"out of memory. {error}".strip(". ")
    return "; ".join(filter(None, [text, crashes.limit_advice()]))
