"""Kernel files that are applied to the author's inline function, since OpenCL C has no templates.

Such a file has a line like this, which gives the function's return type and first parameters:

    #pragma clgraph template bool(uint, uint, arc_t)

Including the file applies it to the INLINE function just before the #include. It then sees:

    FUNCTION             a name for the function, which no variable of the template can hide
    FUNCTION_PARAMETERS  the function's other parameters, each after a comma
    FUNCTION_ARGUMENTS   their names, each after a comma
    OWN(name)            a name that belongs to this use of the template

A type in capitals matches any type, and is defined as it. The file may also ask for companions of
the function, with `requires` or, if they are optional, with `accepts`:

    #pragma clgraph requires bool wants(uint)

That is an earlier function named `wants`, or `<function>_wants`. Its further parameters are any of
the function's own. FUNCTION_WANTS then names it, and takes FUNCTION_ARGUMENTS like FUNCTION.
"""

import re
from typing import NamedTuple, TypeAlias

from clgraph.errors import ClgraphError

AUTHOR_PREFIX = "author_"
"""Goes before the names of the author's parameters, so that none clashes with the template's."""
SEPARATOR = "__"
"""Stands between the function's name and the name of a kernel that was made for it."""

PRAGMA = re.compile(r"(?m)^#pragma clgraph template (\w+)\((.*)\)$")
_COMPANION = re.compile(r"(?m)^#pragma clgraph (requires|accepts) (\w+) (\w+)\((.*)\)$")
_COMMENT = re.compile(r"//[^\n]*|/\*.*?\*/", re.DOTALL)
_FUNCTION = re.compile(r"\bINLINE\s+([\w\s]+?)\s+(\w+)\s*\(([^()]*)\)\s*\{")
_PARAMETER = re.compile(r"(.*[\s*])(\w+)", re.DOTALL)
_SAME = {"unsigned int": "uint", "unsigned": "uint", "__global": "global"}

_Parameters: TypeAlias = list[tuple[str, str]]
"""Each parameter's type and name."""


class _Function(NamedTuple):
    returned: str
    name: str
    parameters: str


def applied(template: list[str], pragma: re.Match[str], before: str, where: str) -> list[str]:
    """Surround a template's lines with its macros. `before` is the author's text, up to the
    #include at `where`."""
    functions = [_Function(*found) for found in _FUNCTION.findall(_COMMENT.sub(" ", before))]
    if not functions:
        form = _form(pragma[1], "name", pragma[2])
        raise ClgraphError(f"{where}: this #include must follow a function like `{form}`")
    function, macros = functions[-1], dict[str, str]()
    fixed, further = _split(function, pragma[1], pragma[2], macros, where)
    macros |= {
        "FUNCTION": f"{function.name}{SEPARATOR}function",
        "FUNCTION_PARAMETERS": "".join(f", {kind} {own}" for kind, own in further),
        "FUNCTION_ARGUMENTS": "".join(f", {own}" for _, own in further),
        "OWN(name)": f"JOIN({function.name}{SEPARATOR}, name)",
    }
    aliases = [_alias(macros["FUNCTION"], function, fixed + further, fixed + further)]

    by_name = {own.name: own for own in functions[:-1]}
    for need, returned, role, listed in _COMPANION.findall(pragma.string):
        companion = by_name.get(f"{function.name}_{role}") or by_name.get(role)
        if companion is None and need == "requires":
            form = _form(returned, role, listed)
            raise ClgraphError(f"{where}: put a function like `{form}` before {function.name}")
        if companion is None:
            continue
        first, used = _split(companion, returned, listed, macros, where)
        for name in {own for _, own in used} - {own for _, own in further}:
            raise ClgraphError(
                f"{where}: {companion.name} takes `{name.removeprefix(AUTHOR_PREFIX)}`, so "
                f"{function.name} must take it too, for the host to pass"
            )
        alias = macros[f"FUNCTION_{role.upper()}"] = f"{function.name}{SEPARATOR}{role}"
        first = [(kind, f"fixed_{own}") for kind, own in first]
        aliases.append(_alias(alias, companion, first + further, first + used))
    return [
        *aliases,
        *(f"#define {macro} {value}" for macro, value in macros.items()),
        *template,
        *(f"#undef {macro.partition('(')[0]}" for macro in macros),
    ]


def _form(returned: str, name: str, listed: str) -> str:
    return f"INLINE {returned} {name}({listed}, ...)"


def _split(
    function: _Function, returned: str, listed: str, macros: dict[str, str], where: str
) -> tuple[_Parameters, _Parameters]:
    """Check a function against a pragma, and return its fixed parameters and its further ones."""
    matches = [_PARAMETER.fullmatch(part.strip()) for part in function.parameters.split(",")]
    parameters = [(" ".join(own[1].split()), AUTHOR_PREFIX + own[2]) for own in matches if own]
    if len(parameters) < len(matches):
        raise ClgraphError(
            f"{where}: write out each parameter of {function.name} as a type and a name"
        )
    wanted = [returned, *listed.split(", ")]
    types = [function.returned, *(kind for kind, _ in parameters)]
    fitting = [_fits(pattern, kind, macros) for pattern, kind in zip(wanted, types, strict=False)]
    if len(fitting) < len(wanted) or not all(fitting):
        raise ClgraphError(
            f"{where}: this #include applies to {function.name}, "
            f"which must be like `{_form(returned, 'name', listed)}`"
        )
    return parameters[: len(wanted) - 1], parameters[len(wanted) - 1 :]


def _alias(alias: str, function: _Function, declared: _Parameters, passed: _Parameters) -> str:
    call = f"{function.name}({', '.join(own for _, own in passed)})"
    head = f"INLINE {function.returned} {alias}({', '.join(map(' '.join, declared))})"
    return f"{head} {{ return {call}; }}"


def _fits(pattern: str, kind: str, macros: dict[str, str]) -> bool:
    for spelling, usual in _SAME.items():
        kind = re.sub(rf"\b{spelling}\b", usual, kind)
    words = [w for w in re.findall(r"\w+|\*", kind) if w not in ("const", "restrict", "volatile")]
    expected = pattern.split()
    return len(words) == len(expected) and all(
        word == (macros.setdefault(own, word) if own.isupper() else own)
        for own, word in zip(expected, words, strict=True)
    )
