"""The harness of `clgraph compare` and its result files, for a plugin's own command."""

from clgraph.engine.contributed import device_key
from clgraph.files import check_writable, write_whole
from clgraph.measure.comparison import Comparison
from clgraph.measure.demand import demand_of_run
from clgraph.measure.machine import Machine, free_share
from clgraph.measure.records import OPTIONAL, Measurement, Setup, load, load_section, save
from clgraph.measure.runner import Runner
from clgraph.report.markup import html_table, html_tag
from clgraph.report.plots import check_plot, drawn
from clgraph.report.tables import render
from clgraph.text import printable, seconds_text

__all__ = [
    "OPTIONAL",
    "Comparison",
    "Machine",
    "Measurement",
    "Runner",
    "Setup",
    "check_plot",
    "check_writable",
    "demand_of_run",
    "device_key",
    "drawn",
    "free_share",
    "html_table",
    "html_tag",
    "load",
    "load_section",
    "printable",
    "render",
    "save",
    "seconds_text",
    "write_whole",
]
