"""The function `clgraph.<name>` of an algorithm that does not declare one."""

from collections.abc import Callable
from inspect import Parameter, Signature
from keyword import iskeyword
from typing import Any, get_type_hints

from clgraph.engine.execution import run
from clgraph.engine.model import Algorithm
from clgraph.engine.options import declared


def function_of(algorithm: Algorithm[Any, Any, Any]) -> Callable[..., Any]:
    """Return its own function, or make one whose keywords and help come from its options."""
    if algorithm.function is not None:
        return algorithm.function

    options, types = declared(algorithm.options), get_type_hints(algorithm.options)
    first = algorithm.input.name
    if not first.isidentifier() or iskeyword(first) or first in options:
        first = "data"
    keywords = [
        Parameter(name, Parameter.KEYWORD_ONLY, default=option.default, annotation=types[name])
        for name, option in options.items()
    ]
    others = Parameter("others" if "settings" in options else "settings", Parameter.VAR_KEYWORD)
    signature = Signature([Parameter(first, Parameter.POSITIONAL_OR_KEYWORD), *keywords, others])

    def function(*arguments: Any, **settings: Any) -> Any:
        data = signature.bind(*arguments, **settings).arguments[first]
        settings.pop(first, None)
        return run(algorithm.name, data, **settings)

    function.__signature__ = signature  # type: ignore[attr-defined]
    function.__name__ = function.__qualname__ = algorithm.name.replace("-", "_")
    helps = [f"{name}: {option.help}" for name, option in options.items()]
    function.__doc__ = "\n".join([algorithm.summary, "", *helps, "Others go to `clgraph.run`."])
    return function
