"""The declared types of kernels' parameters, as the driver's compiler reports them."""

import re
from typing import Any, NamedTuple

# A driver reports a typedef by its name. This extra kernel has a parameter of each underlying type.
PROBE = "clgraph_typedefs"
_TYPEDEF = re.compile(r"typedef\s+([\w (),]+?)\s+(\w+)\s*;\s*(//.*)?")
_NOT_PLAIN = re.compile(r"\b(struct|union|enum|__attribute__)\b")
_SPACES = ("GLOBAL", "CONSTANT", "LOCAL")


class Parameter(NamedTuple):
    """One parameter of a kernel. Its types are empty if the driver does not report them."""

    name: str
    declared: str
    """Its type, or the type that it points to, as the source spells it."""
    resolved: str
    """The same with every typedef followed."""
    space: str
    """Where a pointer points: "global", "constant" or "local". It is empty for a value."""
    writable: bool = False
    """Whether it is a pointer to global memory that is not const."""

    def __str__(self) -> str:
        text = f"{self.space} {self.declared} *" if self.space else self.declared
        return text if self.resolved == self.declared else f"{text} ({self.resolved} here)"


def as_written(name: str) -> str:
    """PoCL renames a kernel or a parameter that is called like a built-in, such as `round`."""
    return name.removeprefix("_cl_")


def with_probe(source: str) -> str:
    """Add the kernel that reveals what the source's plain typedefs stand for."""
    lines: list[str] = []
    parameters: list[str] = []
    for line in source.split("\n"):
        if (match := _TYPEDEF.fullmatch(line)) and not _NOT_PLAIN.search(match[1]):
            # The macro is defined only if the preprocessor takes the branch that holds this line.
            taken = f"CLGRAPH_TYPEDEF_{len(parameters)}"
            lines.append(f"#define {taken}")
            parameters.append(f"#ifdef {taken}\n, global {match[1]} *{match[2]}_\n#endif\n")
        lines.append(line)
    if not parameters:
        return source
    return "\n".join([*lines, f"kernel void {PROBE}(int unused\n{''.join(parameters)}) {{}}\n"])


def read_signatures(cl: Any, program: Any) -> dict[str, list[Parameter]]:
    """Return each kernel's parameters. Only a program that was built from source has them."""
    kernels = {
        kernel.function_name: [_parameter(cl, kernel, index) for index in range(kernel.num_args)]
        for kernel in program.all_kernels()
    }
    typedefs = {own.name[:-1]: own.declared for own in kernels.pop(PROBE, [])[1:] if own.declared}

    def resolved(name: str) -> str:
        for _ in typedefs:
            name = typedefs.get(name, name)
        return name

    return {
        name: [own._replace(resolved=resolved(own.declared)) for own in parameters]
        for name, parameters in kernels.items()
    }


def _parameter(cl: Any, kernel: Any, index: int) -> Parameter:
    info, spaces = cl.kernel_arg_info, cl.kernel_arg_address_qualifier
    try:
        name, declared, address, qualifiers = (
            kernel.get_arg_info(index, what)
            for what in (info.NAME, info.TYPE_NAME, info.ADDRESS_QUALIFIER, info.TYPE_QUALIFIER)
        )
    except cl.Error:
        return Parameter(f"number {index + 1}", "", "", "")
    space = next((own.lower() for own in _SPACES if address == getattr(spaces, own)), "")
    space = space if "*" in declared else ""
    writable = space == "global" and not qualifiers & cl.kernel_arg_type_qualifier.CONST
    return Parameter(name, declared.rstrip("* "), "", space, writable)
