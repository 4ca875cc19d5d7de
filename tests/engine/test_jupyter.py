"""What a notebook shows, in a real kernel."""

import pytest
from jupyter_client.manager import start_new_kernel

from clgraph import Graph

LONG_CALL = """
import clgraph, clgraph.progress
clgraph.progress._QUIET_SECONDS = clgraph.progress._NOTEBOOK_SECONDS = 0
graph = clgraph.generate("grid:rows=40")
clgraph.betweenness(graph, device="host")
"""


@pytest.fixture(scope="module")
def outputs_of():
    manager, client = start_new_kernel(kernel_name="python3")

    def run(code):
        messages = []
        reply = client.execute_interactive(code, output_hook=messages.append, timeout=300)
        assert reply["content"]["status"] == "ok", messages
        shown = (own for own in messages if "data" in own["content"])
        return [(own["msg_type"], own["content"]["data"].get("text/html")) for own in shown]

    yield run
    client.stop_channels()
    manager.shutdown_kernel(now=True)


@pytest.mark.slow
def test_a_long_call_shows_progress_and_then_a_short_table(outputs_of):
    first, *updates, last, (kind, table) = outputs_of(LONG_CALL)
    assert (first[0], "<progress" in first[1], "left" in first[1]) == ("display_data", True, True)
    assert {kind for kind, _ in updates} == {"update_display_data"}
    assert last == ("update_display_data", "")
    assert (kind, "BetweennessResult" in table, table.count("<tr")) == ("execute_result", True, 11)
    ((_, table),) = outputs_of("graph")
    assert ("The first 5 of 3,120 rows" in table, len(table) < 3000) == (True, True)


def test_labels_are_escaped():
    assert "<script>" not in Graph.from_edges(["<script>"], ["b"])._repr_html_()
