"""The marks by which text that clgraph writes reads back with the same labels."""

import re

from clgraph.graph.labels import FLOAT_INTEGER
from clgraph.text import not_a_formula, unguarded

TEXT_LABELS = "# Labels: text"
"""In an edge list, this comment keeps labels such as 7 and 2.0 from becoming integers."""

_GUARDED_FLOAT = re.compile(f"'*(?:{FLOAT_INTEGER})")


def guarded_label(label: str, among_numbers: bool) -> str:
    """CSV has no comments. Where 2.0 would become 2, it gets an apostrophe, as a formula does."""
    if (among_numbers or label.startswith("'")) and _GUARDED_FLOAT.fullmatch(label):
        return f"'{label}"
    return not_a_formula(label)


def unguarded_label(label: str) -> str:
    if label.startswith("'") and _GUARDED_FLOAT.fullmatch(label):
        return label[1:]
    return unguarded(label)
