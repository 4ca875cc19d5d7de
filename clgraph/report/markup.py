"""The pieces of HTML that the pages share."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape

from clgraph.text import printable


def html_tag(name: str, text: str, attributes: str = "") -> str:
    """Return an element that holds `text`, which is escaped. The `attributes` are not."""
    return f"<{name}{attributes}>{escape(printable(text))}</{name}>"


def html_table(
    name: str, header: Sequence[str], rows: Iterable[Sequence[str]], classes: Iterable[str]
) -> Iterator[str]:
    """Yield the lines of a table of the class `name`, in a div. `classes` has each row's class."""
    yield f'<div><table class="{name}"><tr>{"".join(html_tag("th", cell) for cell in header)}</tr>'
    for row, own in zip(rows, classes, strict=True):
        yield f'<tr class="{own}">{"".join(html_tag("td", cell) for cell in row)}</tr>'
    yield "</table></div>"
