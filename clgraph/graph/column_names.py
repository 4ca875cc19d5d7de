"""What a column's name says about it. The manual's table of rules lists these words."""

import re
from collections.abc import Sequence

# The words for the two ends, with the most telling first.
_END_WORDS = (
    ("source|src", "target|tgt|trg|dst|dest|destination"),
    ("from", "to"),
    ("origin|orig", "dst|dest|destination|target|to"),
    ("sender", "receiver|recipient"),
    ("init", "term"),
    ("start", "end"),
)
_SOURCE, _TARGET = ("|".join(side) for side in zip(*_END_WORDS, strict=True))
_VERTEX = "(?:node|vertex|n)?(?:id|name|label)?"
ANY_ENDS = (f"(?:{_SOURCE}){_VERTEX}", f"(?:{_TARGET}){_VERTEX}")
_USUAL_ENDS = [(f"(?:{a}){_VERTEX}", f"(?:{b}){_VERTEX}") for a, b in _END_WORDS] + [ANY_ENDS]
_USUAL_ENDS.insert(-2, ("(?:node|vertex|id)[1a]", "(?:node|vertex|id)[2b]"))
_SHORT_ENDS = (("u", "v"), ("v", "w"), ("s", "t"), ("row", "col(umn)?"), ("subject", "object"))

_WEIGHTS = (
    "weights?|edgeweight",
    "costs?|distance|dist|length",
    "w|wt|len|values?|score|count|strength|capacity|km|miles|met(?:er|re)s|duration|traveltime",
    "val|rating|amount",
)
WEAK = (len(_WEIGHTS) - 1, False)
"""From this rank on, a name only chooses among columns of which one must be the weight."""

# What a column holds, by the last word of its name.
_MEANINGS = {
    "coordinate": "timestamp|timeset|date|datetime|ts|year|lat|latitude|lon|lng|longitude",
    "time": "(?:unix)?time|epoch|at|when|seen|sent|created|updated",
    "kind": "(?:edge|link)?type|kind|category|layer|relation|predicate|mode|colou?r|month|week|day"
    "|hour|since|until|start|end|directed|oneway|reversed",
    "index": "index|idx|row|rownames?|no",
    "id": "(?:osm|uu|u|g|f|e|row|edge|link|object)?ids?|key|code|port|name|label|group|class",
}


def named_endpoints(names: Sequence[str]) -> list[int] | None:
    """The source and target columns, if their names could hardly be anything else."""
    if not re.search(f"(?i){_SOURCE}|node|vertex|id", " ".join(names)):
        return None
    neo4j = _matching(names, [(".*:START_ID.*", ".*:END_ID.*")])
    return neo4j or _matching([*map(plain_name, names)], _USUAL_ENDS)


def paired_endpoints(names: Sequence[str]) -> list[int] | None:
    """A short pair such as u and v, or the one pair of names that differ only in a word for an end,
    as from_stop and to_stop do, or gene1 and gene2."""
    sources, targets = _stems(names, f"{_SOURCE}|1"), _stems(names, f"{_TARGET}|2")
    pairs = [[sources[stem], targets[stem]] for stem in sources if stem in targets]
    short = _matching([*map(plain_name, names)], _SHORT_ENDS)
    return short or (pairs[0] if len(pairs) == 1 else None)


def meaning(name: str) -> str:
    """One of the keys of _MEANINGS, or "". A rate, such as trips_per_day, has none."""
    words = [word for word in _words(name) if not word.isdigit()]
    if re.fullmatch(r"level_\d+", name):  # pandas' name for part of an index.
        return "index"
    last = words[-1] if words and "per" not in words and words[:2] != ["travel", "time"] else ""
    found = (key for key, pattern in _MEANINGS.items() if re.fullmatch(pattern, last))
    return next(found, "time" if "time" in words and "travel" not in words else "")


def weight_rank(name: str) -> tuple[int, bool] | None:
    """How surely a name means a weight; the lowest is the surest. A name that has other words too,
    as length_m has, ranks just behind the word alone."""
    words = ["traveltime"] if _words(name)[:2] == ["travel", "time"] else _words(name)
    for rank, pattern in enumerate(_WEIGHTS):
        if any(re.fullmatch(pattern, word) for word in words) and not meaning(name):
            return rank, re.fullmatch(pattern, "".join(words)) is None
    return None


def is_known_name(name: str) -> bool:
    """Whether a name says that its column is something other than an end of the edge."""
    return bool(meaning(name) or weight_rank(name))


def plain_name(name: str) -> str:
    return "".join(_words(name))


def _matching(names: Sequence[str], pairs: Sequence[tuple[str, str]]) -> list[int] | None:
    for pair in pairs:
        ends = [next((i for i, n in enumerate(names) if re.fullmatch(p, n)), -1) for p in pair]
        if min(ends) >= 0:
            return ends
    return None


def _stems(names: Sequence[str], end_word: str) -> dict[tuple[str, ...], int]:
    """Each name that has a word for an end, with that word blanked. start_time and weight1 are left
    out, since the rest of their names says that they are no ends."""
    found = {}
    for index, words in enumerate(map(_words, names)):
        for place, word in enumerate(words):
            stem = (*words[:place], "", *words[place + 1 :])
            rest = " ".join(own for own in stem if own not in ("id", "name", "code"))
            is_end = re.fullmatch(end_word, word) and (place > 0 or not word.isdigit())
            if is_end and not is_known_name(rest):
                found[stem] = index
    return found


def _words(name: str) -> list[str]:
    return [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+|\d+", name)]
