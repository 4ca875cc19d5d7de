"""What Jupyter shows: short tables, and a progress bar that updates in place."""

import sys
from collections.abc import Iterable
from html import escape
from typing import Any

from clgraph.text import printable

_LONGEST_CELL = 200


def html_summary(title: str, lines: Iterable[tuple[str, Any]], head: Any, rows: int) -> str:
    """Make a title, named lines, and the first rows of a table of `rows`, if `head` has any."""
    cells = "".join(
        f'<tr><th style="text-align:left">{_text(name)}</th>'
        f'<td style="text-align:left">{_text(value)}</td></tr>'
        for name, value in lines
    )
    html = f"<p><b>{_text(title)}</b></p>" + f"<table>{cells}</table>" * bool(cells)
    if head is not None and len(head):
        html += head.to_html(index=False, max_cols=12, notebook=True, na_rep="")
        html += f"<p>The first {len(head)} of {rows:,} rows.</p>" * (len(head) < rows)
    return f'<div class="tex2jax_ignore">{html}</div>'


def in_a_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if sys.modules.get("IPython") else None
    return getattr(shell, "kernel", None) is not None


class NotebookBar:
    """A progress bar in a cell's output. It needs no widgets, and goes away at the end."""

    def __init__(self, title: str) -> None:
        self._title = title
        self._handle = sys.modules["IPython"].display.DisplayHandle()
        self._shown = False

    def show(self, share: float, left: str) -> None:
        words = f"{self._title}: {share:.0%}, {left}"
        html = f'<progress value="{share:.3f}"></progress> {_text(words)}'
        send = self._handle.update if self._shown else self._handle.display
        send({"text/html": html, "text/plain": words}, raw=True)
        self._shown = True

    def stop(self) -> None:
        self._handle.update({"text/html": "", "text/plain": ""}, raw=True)


def _text(value: Any) -> str:
    text = printable(str(value))
    return escape(text[:_LONGEST_CELL] + "..." * (len(text) > _LONGEST_CELL))
