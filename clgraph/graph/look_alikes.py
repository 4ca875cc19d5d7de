"""Labels that are probably meant to be one. They stay as typed, so the user is told."""

import unicodedata

from clgraph.graph.labels import Labels


def look_alike_notes(labels: Labels) -> list[str]:
    """Name two labels that differ only in case, in a kind of space, or in how an accent is kept."""
    if not labels._objects:
        return []
    texts = [label for label in labels.array.tolist() if type(label) is str]
    joined = "".join(texts)
    if joined.isascii() and (joined.islower() or joined.isupper()):
        return []
    forms = list(map(str.lower if joined.isascii() else _plain_form, texts))
    if len(set(forms)) == len(forms):
        return []
    seen: dict[str, str] = {}
    twin, label = next(
        (seen[form], text)
        for form, text in zip(forms, texts, strict=True)
        if seen.setdefault(form, text) != text
    )
    if twin.casefold() == label.casefold():
        return [f"{twin!r} and {label!r} differ only in case, and are two vertices"]
    return [f"{label!a} and {twin!a} look alike, and are two vertices"]


def _plain_form(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()
