"""Kernel files that are applied to the author's inline function, since OpenCL C has no templates.

Such a file has a line like this, which gives the function's return type and first parameters:

    #pragma clgraph template bool(uint, uint, arc_t)

Including the file applies it to the INLINE function just before the #include. It then sees:

    FUNCTION             a name for the function, which no variable of the template can hide
    FUNCTION_PARAMETERS  the function's other parameters, each after a comma
    FUNCTION_ARGUMENTS   their names, each after a comma
    OWN(name)            a name that belongs to this use of the template

A type in capitals matches any type, and is defined as it.
"""

import re

from clgraph.errors import ClgraphError

AUTHOR_PREFIX = "author_"
"""Goes before the names of the author's parameters, so that none clashes with the template's."""
SEPARATOR = "__"
"""Stands between the function's name and the name of a kernel that was made for it."""

PRAGMA = re.compile(r"(?m)^#pragma clgraph template (\w+)\((.*)\)$")
_COMMENT = re.compile(r"//[^\n]*|/\*.*?\*/", re.DOTALL)
_FUNCTION = re.compile(r"\bINLINE\s+([\w\s]+?)\s+(\w+)\s*\(([^()]*)\)\s*\{")
_PARAMETER = re.compile(r"(.*[\s*])(\w+)", re.DOTALL)
_SAME = {"unsigned int": "uint", "unsigned": "uint", "__global": "global"}


def applied(template: list[str], pragma: re.Match[str], before: str, where: str) -> list[str]:
    """Surround a template's lines with its macros. `before` is the author's text, up to the
    #include at `where`."""
    wanted = [pragma[1], *pragma[2].split(", ")]
    form = f"INLINE {wanted[0]} name({', '.join(wanted[1:])}, ...)"
    functions = _FUNCTION.findall(_COMMENT.sub(" ", before))
    if not functions:
        raise ClgraphError(f"{where}: this #include must follow a function like `{form}`")
    returned, name, listed = functions[-1]
    matches = [_PARAMETER.fullmatch(part.strip()) for part in listed.split(",")]
    parameters = [(" ".join(match[1].split()), match[2]) for match in matches if match]
    if len(parameters) < len(matches):
        raise ClgraphError(f"{where}: write out each parameter of {name} as a type and a name")

    macros: dict[str, str] = {}
    types = [returned, *(kind for kind, _ in parameters)]
    fitting = [_fits(pattern, kind, macros) for pattern, kind in zip(wanted, types, strict=False)]
    if len(fitting) < len(wanted) or not all(fitting):
        raise ClgraphError(f"{where}: this #include applies to {name}, which must be like `{form}`")
    renamed = [(kind, AUTHOR_PREFIX + own) for kind, own in parameters]
    rest, alias = renamed[len(wanted) - 1 :], f"{name}{SEPARATOR}function"
    macros |= {
        "FUNCTION": alias,
        "FUNCTION_PARAMETERS": "".join(f", {kind} {own}" for kind, own in rest),
        "FUNCTION_ARGUMENTS": "".join(f", {own}" for _, own in rest),
        "OWN(name)": f"JOIN({name}{SEPARATOR}, name)",
    }
    declared, passed = ", ".join(map(" ".join, renamed)), ", ".join(own for _, own in renamed)
    return [
        f"INLINE {returned} {alias}({declared}) {{ return {name}({passed}); }}",
        *(f"#define {macro} {value}" for macro, value in macros.items()),
        *template,
        *(f"#undef {macro.partition('(')[0]}" for macro in macros),
    ]


def _fits(pattern: str, kind: str, macros: dict[str, str]) -> bool:
    for spelling, usual in _SAME.items():
        kind = re.sub(rf"\b{spelling}\b", usual, kind)
    words = [w for w in re.findall(r"\w+|\*", kind) if w not in ("const", "restrict", "volatile")]
    expected = pattern.split()
    return len(words) == len(expected) and all(
        word == (macros.setdefault(own, word) if own.isupper() else own)
        for own, word in zip(expected, words, strict=True)
    )
