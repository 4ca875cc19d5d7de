"""The harness of `clgraph compare` and its result files, for a plugin's own command."""

from clgraph.engine.contributed import device_key
from clgraph.files import check_writable
from clgraph.measure.comparison import Comparison
from clgraph.measure.records import Measurement, Setup, load, load_section, save
from clgraph.measure.runner import Runner
from clgraph.report.tables import render
from clgraph.text import printable, seconds_text

__all__ = [
    "Comparison",
    "Measurement",
    "Runner",
    "Setup",
    "check_writable",
    "device_key",
    "load",
    "load_section",
    "printable",
    "render",
    "save",
    "seconds_text",
]
