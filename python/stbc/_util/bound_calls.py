# SPDX-License-Identifier: GPL-3.0-or-later
"""Lets every C++ function take a code's name, and say briefly what is wrong with a call.

When no argument list fits, pybind11 prints the whole signature and every array that it
was given. Nothing here costs time until that happens.
"""

import inspect
import numbers
import re
import types
from typing import Any, Callable, Dict, List, Optional, Tuple

import numpy as np

# Each kind of argument, by a pattern for pybind11's spelling: a test, and its name.
_KINDS: Dict[str, Tuple[Callable[[Any], bool], str]] = {
    r"(?i)array|list|sequence": (
        lambda x: not isinstance(x, (str, dict, type(None))), "an array or a list"),
    r"\.code$": (lambda x: hasattr(x, "num_slots"), "a code, or the name of one"),
    r"constellation": (lambda x: hasattr(x, "points"), "a constellation, such as qam(4)"),
    r"(?i)float": (lambda x: isinstance(x, numbers.Real), "a number"),
    r"(?i)int": (lambda x: isinstance(x, numbers.Integral) and 0 <= int(x) < 1 << 64,
                 "a whole number that is not negative"),
    r"bool": (lambda x: isinstance(x, (numbers.Number, np.bool_)), "True or False"),
    r"str": (lambda x: isinstance(x, str), "a string"),
}


class BoundCall:
    """Stands in for a function or a method of the bindings."""

    def __init__(self, function: Any, label: str, make_code: Callable[[str], Any]):
        self._function, self._label, self._make_code = function, label, make_code
        self.__doc__ = function.__doc__
        self.__module__ = function.__module__

    def __getattr__(self, name: str) -> Any:
        return getattr(self._function, name)

    def __get__(self, instance: Any, owner: Any = None) -> Any:
        return self if instance is None else types.MethodType(self, instance)

    def __reduce__(self) -> str:
        return self._label

    def __call__(self, /, *args: Any, **kwargs: Any) -> Any:
        try:
            return self._function(*args, **kwargs)
        except TypeError as error:
            if not _is_mismatch(error):
                raise
        return self._call_again(args, kwargs)

    def _call_again(self, args: Tuple[Any, ...], kwargs: Dict[str, Any]) -> Any:
        signature = _signature_of(self._function)
        try:
            given = signature.bind(*args, **kwargs)
        except TypeError as error:
            raise TypeError(f"{self._label}(): {error}") from None
        kinds = {name: signature.parameters[name].annotation for name in given.arguments
                 if name != "self"}
        for name, kind in kinds.items():
            if re.search(r"\.code\]?$", kind):
                given.arguments[name] = self._with_codes(given.arguments[name])
        try:
            return self._function(*given.args, **given.kwargs)
        except TypeError as error:
            if not _is_mismatch(error):
                raise
        values = given.arguments
        faults = (_fault(name, kind, values[name]) for name, kind in kinds.items())
        listed = ", ".join(f"{name} is {_brief(values[name])}" for name in kinds)
        raise TypeError(f"{self._label}(): " + next(
            filter(None, faults), f"an argument's type or size is wrong; {listed}"))

    def _with_codes(self, value: Any) -> Any:
        if isinstance(value, (list, tuple)):
            return [self._with_codes(each) for each in value]
        return self._make_code(value) if isinstance(value, str) else value


def wrap_calls(module: types.ModuleType) -> None:
    """Replaces the module's public functions, and the methods of its classes."""
    classes: List[Any] = [each for name, each in vars(module).items()
                          if inspect.isclass(each) and name[0] != "_"]
    for owner in [module, *classes]:
        for name in list(vars(owner)):
            function = getattr(owner, name)
            if name == "__init__" and hasattr(function, "__func__"):
                label = owner.__name__
            elif name[0] != "_" and inspect.isroutine(function):
                label = name if owner is module else f"{owner.__name__}.{name}"
            else:
                continue
            call = BoundCall(function, label, module.code)
            if owner is not module and "\n" not in function.__doc__.strip():
                call.__doc__ = f"{function.__doc__}\n{_accessor_doc(owner, name)}"
            setattr(owner, name, call)


def _accessor_doc(owner: Any, name: str) -> str:
    """For a method that only reads or changes one of the constructor's arguments."""
    argument = re.sub("^[gs]et_", "", name)
    if name == "__init__" or f" {argument}: " not in (owner.__init__.__doc__ or ""):
        return ""
    verb = "Changes" if name.startswith("set_") else "Gives"
    return f"{verb} the {argument} in force, which help({owner.__name__}) describes."


def _is_mismatch(error: TypeError) -> bool:
    return re.match(r"\w+\(\): incompatible \w+ arguments", str(error)) is not None


def _signature_of(function: Any) -> inspect.Signature:
    """From the docstring's first line. Defaults are known only to exist."""
    text = function.__doc__.splitlines()[0]
    text = text[text.index("(") + 1:text.rindex(") ->")]
    parameters, kind = [], inspect.Parameter.POSITIONAL_OR_KEYWORD
    for part in filter(None, re.split(r", (?=\*|\w+: )", text)):
        if part == "*":
            kind = inspect.Parameter.KEYWORD_ONLY  # type: ignore[assignment]
        elif part[0] != "*":
            name, annotation, *default = re.split(r": | = ", part, maxsplit=2)
            parameters.append(inspect.Parameter(
                name, kind, annotation=annotation,
                default=None if default else inspect.Parameter.empty))
    return inspect.Signature(parameters)


def _fault(name: str, kind: str, value: Any) -> Optional[str]:
    if "Union" in kind or (value is None and re.search("Optional|None", kind)):
        return None
    for pattern, (fits, wanted) in _KINDS.items():
        if re.search(pattern, kind):
            fault = f"{name} is {_brief(value)}; it must be {wanted}"
            return None if fits(value) else fault
    return None


def _brief(value: Any) -> str:
    text = repr(value)
    return text if re.fullmatch(".{,30}", text) else f"of type {type(value).__name__}"
