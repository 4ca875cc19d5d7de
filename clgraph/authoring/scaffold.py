"""`clgraph plugins new`: a package that installs, runs and passes its test as it is written."""

import re
from importlib.util import find_spec
from pathlib import Path

from clgraph.engine.loading import check_name
from clgraph.engine.registry import registry
from clgraph.errors import InputError

_TEMPLATES = Path(__file__).with_name("templates")


def new_plugin(name: str, variant_of: str | None, parent: Path) -> tuple[Path, list[str]]:
    """Write the folder clgraph-NAME in `parent`. Returns it, and the commands to run in it."""
    name, known = name.removeprefix("clgraph-"), registry()
    try:
        check_name(name)
    except ValueError as error:
        raise InputError(str(error)) from None
    starter = _TEMPLATES if variant_of is None else known.algorithm(variant_of).starter
    if starter is None:
        others = ", ".join(a.name for a in known.algorithms.values() if a.starter)
        raise InputError(f"{variant_of} offers no starting point for a variant; these do: {others}")
    taken = {"opencl", *(plugin.name for plugin in known.plugins)}
    if name in taken.union(known.algorithms, known.variants.get(variant_of or "", ())):
        raise InputError(f"the name {name!r} is taken; `clgraph plugins` lists those that are")
    folder, module = parent / f"clgraph-{name}", f"clgraph_{name.replace('-', '_')}"
    if folder.exists():
        raise InputError(f"{folder} exists already, and was left as it is")
    if find_spec(module) is not None:
        raise InputError(f"the name {name!r} is taken: there is already a module called {module}")

    run = f"{variant_of} --variant {name}" if variant_of else name
    commands = [
        "pip install -e .",
        f"clgraph run {run} --verify",
        f"clgraph plugins check {name}",
        f"clgraph compare {run}" + ",auto" * bool(variant_of),
    ]
    words = {
        "my-name": name,
        "my_module": module,
        "my_commands": "\n".join(f"    {command}" for command in commands),
        "my_kind": f"A variant of `{variant_of}`" if variant_of else "An algorithm",
    }
    files = {
        "pyproject.toml": _TEMPLATES / "pyproject.toml.in",
        "README.md": _TEMPLATES / "README.md.in",
        f"tests/test_{module}.py": _TEMPLATES / "test.py.in",
        f"{module}/__init__.py": starter / "plugin.py",
        f"{module}/kernel.cl": starter / "kernel.cl",
    }
    try:
        for target, template in files.items():
            (folder / target).parent.mkdir(parents=True, exist_ok=True)
            text = re.sub("|".join(words), lambda word: words[word[0]], template.read_text("utf-8"))
            (folder / target).write_text(text, "utf-8")
    except OSError as error:
        raise InputError(f"cannot write {folder}: {error.strerror}") from None
    return folder, commands
