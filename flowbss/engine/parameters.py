"""A node's parameters: declared once, then checked and documented from that declaration."""

import reprlib
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from inspect import get_annotations
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Optional, Union, get_args, get_origin, get_type_hints

from flowbss.engine.faults import nearest
from flowbss.errors import InputError

REQUIRED: Any = object()
_TYPE_NAMES = {
    bool: "true or false",
    int: "integer",
    float: "number",
    str: "text",
    Path: "path",
    list[int]: "list of integers",
    list[float]: "list of numbers",
}
_WANTED = _TYPE_NAMES | {
    int: "a whole number",
    float: "a finite number",
    Path: "a path",
    list[int]: "a list of whole numbers",
    list[float]: "a list of finite numbers",
}


@dataclass(frozen=True)
class Parameter:
    default: Any
    help: str
    unit: str = ""
    least: float | None = None
    most: float | None = None
    inherits: str = ""
    annotation: Any = None

    @cached_property
    def kind(self) -> Any:
        """The annotation without `| None`."""
        if get_origin(self.annotation) in (Union, UnionType):
            return next(each for each in get_args(self.annotation) if each is not NoneType)
        return self.annotation

    @property
    def nullable(self) -> bool:
        return NoneType in get_args(self.annotation)

    @property
    def has_known_type(self) -> bool:
        if self.annotation not in (self.kind, Optional[self.kind]):  # noqa: UP045
            return False
        if self.choices:
            return all(isinstance(each, str) for each in self.choices)
        return self.kind in _TYPE_NAMES or hasattr(self.kind, "parse")  # the last is not promised to packs

    @cached_property
    def usual(self) -> Any:
        """The default, as the declared type."""
        return None if self.default is None else self.convert(self.default)

    @cached_property
    def choices(self) -> tuple[str, ...]:
        return get_args(self.kind) if get_origin(self.kind) is Literal else ()

    @property
    def type_name(self) -> str:
        return ", ".join(self.choices) or _TYPE_NAMES.get(self.kind) or self.kind.__name__.lower()

    @property
    def range(self) -> str:
        if self.least is None:
            return "" if self.most is None else f"at most {self.most:g}"
        return f"at least {self.least:g}" if self.most is None else f"{self.least:g} to {self.most:g}"

    def convert(self, value: Any) -> Any:
        """The value as the declared type. Raises ValueError with words that follow the parameter's name."""
        if value is None:
            if not self.nullable:
                raise ValueError("needs a value")
            return None
        if self.choices:
            return self._choice(str(value))
        try:
            return self._typed(value)
        except ValueError as error:
            raise ValueError(f"{error}, but is {reprlib.repr(value)}") from None

    def _typed(self, value: Any) -> Any:
        if hasattr(self.kind, "parse"):
            return self.kind.parse(value)
        if get_origin(self.kind) is list:
            value = _as_list(value)
        value = _validator(self.kind)(value)
        for each in value if isinstance(value, list) else [value]:
            if (self.least is not None and each < self.least) or (self.most is not None and each > self.most):
                raise ValueError(f"should be {self.range}")
        return value

    def _choice(self, value: str) -> str:
        for choice in self.choices:
            if choice.lower() == value.lower():
                return choice
        near = nearest(value, self.choices)
        advice = f"did you mean {near}?" if near else f"choose from {self.type_name}"
        raise ValueError(f"is {reprlib.repr(value)}; {advice}")


def _as_list(value: Any) -> Any:
    """`0,1`, `[0, 1]` and `0 1` come as text from a command line."""
    if isinstance(value, str):
        return value.strip("[] ").replace(",", " ").split()
    return value if hasattr(value, "__iter__") else [value]


@cache
def _validator(kind: Any) -> Callable[[Any], Any]:
    import pydantic

    limits = pydantic.Field(min_length=1 if get_origin(kind) is list else None)
    finite: dict[Any, Any] = {float: pydantic.FiniteFloat, list[float]: list[pydantic.FiniteFloat]}
    limited: Any = Annotated[finite.get(kind, kind), limits]
    adapter: Any = pydantic.TypeAdapter(limited)

    def validate(value: Any) -> Any:
        try:
            return adapter.validate_python(value)
        except pydantic.ValidationError:
            raise ValueError(f"should be {_WANTED[kind]}") from None

    return validate


def parameter(
    default: Any, help: str, *, unit: str = "", least: float | None = None, most: float | None = None
) -> Any:
    """Declare a parameter: `GAIN: float = parameter(1.0, "Factor for every channel.")`.

    The annotation is bool, int, float, str, Path, list[int], list[float] or a Literal of names; add `| None`
    to allow null. `least` and `most` bound a number, or each number of a list.
    """
    return Parameter(default, help, unit, least, most)


def inherited(attribute: str, default: Any, help: str, unit: str = "", least: float | None = None) -> Any:
    """A parameter whose value is this attribute of the input's format. Stating another is a fault."""
    return Parameter(default, help, unit, least, inherits=attribute)


def declared(owner: type) -> dict[str, Parameter]:
    """The parameters of a node class, by upper-case name."""
    return _declared(owner)


@cache  # apart from `declared`, whose argument types it would hide
def _declared(owner: type) -> dict[str, Parameter]:
    found = {}
    for base in reversed(owner.__mro__):
        # A copy, since Python 3.14 and later add to a class's dict when its annotations are first read.
        for name, value in dict(vars(base)).items():
            if isinstance(value, Parameter):
                found[name] = _annotated(base, name)
            elif name in found:  # a subclass has fixed it
                del found[name]
    return found


def _annotations(owner: type) -> dict[str, Any]:
    """Of this class alone. From Python 3.14, one may name what does not exist even without quotes."""
    if sys.version_info >= (3, 14):
        import annotationlib

        return annotationlib.get_annotations(owner, format=annotationlib.Format.FORWARDREF)
    return get_annotations(owner)


def _annotated(owner: type, name: str) -> Parameter:
    """The parameter with its annotation. Raises InputError if it is not declared as it must be."""
    where = f"{owner.__name__}.{name}"
    if not name.isupper() or name == "TYPE":
        raise InputError(f"{where} cannot be a parameter; choose an upper-case name other than TYPE")
    # Only this annotation is evaluated: the others may name what is imported for type checkers alone.
    written = next((each[name] for each in map(_annotations, owner.__mro__) if name in each), None)
    if written is None:
        raise InputError(f"{where} needs a type, as in {name}: float = parameter(...)")
    alone = type(owner.__name__, (), {"__annotations__": {name: written}, "__module__": owner.__module__})
    try:
        found: Parameter = replace(vars(owner)[name], annotation=get_type_hints(alone)[name])
    except NameError as error:
        raise InputError(f"{where} has a type that cannot be found: {error}") from None
    if not found.has_known_type:
        raise InputError(
            f"{where} has the type {written}; choose from bool, int, float, str, Path, list[int], "
            "list[float] and a Literal of names"
        )
    if found.range and found.kind in (str, Path):
        raise InputError(f"{where} is not a number, so it can have no least or most")
    if not isinstance(found.help, str):
        raise InputError(f"{where} needs a line of help after its default, but has {found.help!r}")
    return found
