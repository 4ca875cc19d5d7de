"""Builds the API reference with pdoc: `python docs/build_api.py FOLDER`."""

import re
import sys
from pathlib import Path

from pdoc import doc, render

import clgraph_kernels

MODULES = Path(__file__).with_name("modules.txt").read_text().split()
MODULES += ["clgraph.engine.hookspecs", "clgraph_kernels"]


def kernel_files() -> str:
    """Describe each shared kernel file by its opening comment and its commented declarations."""
    sections = []
    for path in sorted(Path(clgraph_kernels.__file__).parent.glob("*.cl")):
        if path.stem.endswith(("_cpu", "_gpu")):  # The file that includes these describes them.
            continue
        opening, _, rest = re.split(r"(?m)(^(?!//))", path.read_text(), maxsplit=1)
        sections += [f"## clgraph/{path.name}", re.sub(r"(?m)^// ?", "", opening)]
        if "#pragma clgraph template" not in rest:  # A template has nothing to call.
            declarations = re.sub(r"(?ms)^(INLINE [^{]*) \{.*?^\}", r"\1;", rest)
            sections.append(f"```c\n{declarations.strip()}\n```")
    return "\n\n".join(sections)


def described(name: str) -> doc.Module:
    """pdoc does not follow a re-exported variable to its docstring, so look that up here."""
    module = doc.Module.from_name(name)
    if name == "clgraph_kernels":
        module.docstring += f"\n\n{kernel_files()}"
    for home in re.findall(r"(?m)^from (clgraph\S+) import", module.source):
        for member in doc.Module.from_name(home).variables:
            if member.docstring and member.name in module.members:
                module.members[member.name].docstring = member.docstring
    return module


def build(folder: Path) -> None:
    render.configure(docformat="markdown", show_source=False, search=False)
    modules = {name: described(name) for name in MODULES}
    pages = {
        f"{n.replace('.', '/')}.html": render.html_module(m, modules) for n, m in modules.items()
    }
    for name, text in (pages | {"index.html": render.html_index(modules)}).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    print(f"The API reference starts at {folder / 'index.html'}")


if __name__ == "__main__":
    build(Path(sys.argv[1]))
