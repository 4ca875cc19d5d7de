"""Graph formats that clgraph recognises and does not read.

Each is refused by name, so that no other reader misreads it as a different graph.
"""

import math
import re

from clgraph.io.source import Source

_IN_GEPHI = "open it in Gephi and export it as GEXF"
_COMMENTS = r"(?:\s|//[^\n]*\n|#[^\n]*\n|/\*(?:[^*]|\*(?!/))*\*/)*+"
# A mark that the file must have, its format, and a way to convert it.
_FORMATS = (
    (
        _COMMENTS + r'(?:strict\s+)?(?:di)?graph\s*(?:"[^"]*"|[\w.]+)?\s*\{',
        "Graphviz's DOT",
        "convert it with Graphviz: gv2gml FILE -o graph.gml",
    ),
    (r"\s*(?:node|edge)def>", "GUESS's GDF", _IN_GEPHI),
    (
        r"\s*(?:(?:NAME|TYPE|COMMENT)\s*:.*\s+){1,20}DIMENSION\s*:?\s*\d",
        "TSPLIB",
        "in Python, pass tsplib95.load(FILE).get_graph() to the algorithm",
    ),
    (r"\s*dl[\s,]+(?:n|nr|nm)\s*[= ]\s*\d", "UCINET's DL", _IN_GEPHI),
    (r"\s*\*(?:node|tie) (?:data|properties)", "NetDraw's VNA", _IN_GEPHI),
    (r"\s*\(tlp\b", "Tulip's TLP", _IN_GEPHI),
    (
        _COMMENTS + r"LEDA\.GRAPH",
        "LEDA's format",
        "in Python, pass networkx.read_leda(FILE) to the algorithm",
    ),
    (
        r">>(?:di)?graph6<<|>>sparse6<<",
        "nauty's graph6 or sparse6",
        "in Python, pass networkx.read_graph6(FILE) or read_sparse6(FILE) to the algorithm",
    ),
    (
        r"(?s)\s*<(?:\?xml|graph\s).*?cs\.rpi\.edu/XGMML",
        "XGMML",
        "open it in Cytoscape and export it as GraphML",
    ),
    (
        r"\s*(?:@prefix\s|<[a-z]+://\S+>\s+<\S+>\s.*\.\s)",
        "RDF",
        "write the subjects and objects as two columns of a CSV file",
    ),
    (
        r"(?:.*\n){0,5}\s*\|? *:?-{2,}:? *\| *:?-{2,}",
        "a Markdown table",
        "save the table as CSV",
    ),
)


def refuse_by_name(source: Source) -> None:
    start = source.text.view[:4096].decode(errors="replace")
    if source.suffix in (".g6", ".s6", ".d6") or _is_graph6(start):
        start = ">>graph6<<" if re.match(r"[:&]?[?-~]+\s*$", start, re.MULTILINE) else start
    for mark, name, advice in _FORMATS:
        if re.match(mark, start, re.IGNORECASE):
            raise source.error(f"this is {name}, which clgraph does not read; {advice}")


def _is_graph6(start: str) -> bool:
    """Its header is optional. The first character counts the vertices, and so fixes the length."""
    line = start.partition("\n")[0].rstrip()
    if not re.fullmatch(r":?[?-~]{2,}", line) or line.count("|") == 1:
        return False
    count = ord(line[0]) - ord("?")
    return line[0] in ":~" or len(line) == 1 + math.ceil(count * (count - 1) / 12)
