"""A node's parameters: declared once, then checked and documented from that declaration."""

import reprlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

from flowbss.engine.faults import nearest

REQUIRED: Any = object()
_TYPE_NAMES = {
    bool: "true or false",
    int: "integer",
    float: "number",
    str: "text",
    list[int]: "list of integers",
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
    def _type(self) -> Any:
        """The annotation without `| None`."""
        if get_origin(self.annotation) in (Union, UnionType):
            return next(each for each in get_args(self.annotation) if each is not NoneType)
        return self.annotation

    @cached_property
    def usual(self) -> Any:
        """The default, as the declared type."""
        return None if self.default is None else self.convert(self.default)

    @cached_property
    def choices(self) -> tuple[str, ...]:
        return get_args(self._type) if get_origin(self._type) is Literal else ()

    @property
    def type_name(self) -> str:
        return ", ".join(self.choices) or _TYPE_NAMES.get(self._type) or self._type.__name__.lower()

    @property
    def range(self) -> str:
        if self.least is None:
            return "" if self.most is None else f"at most {self.most:g}"
        return f"at least {self.least:g}" if self.most is None else f"{self.least:g} to {self.most:g}"

    def convert(self, value: Any) -> Any:
        """The value as the declared type. Raises ValueError with words that follow the parameter's name."""
        if value is None:
            if self._type is self.annotation:
                raise ValueError("needs a value")
            return None
        if self.choices:
            return self._choice(str(value))
        try:
            return self._typed(value)
        except ValueError as error:
            raise ValueError(f"{error}, but is {reprlib.repr(value)}") from None

    def _typed(self, value: Any) -> Any:
        if hasattr(self._type, "parse"):
            return self._type.parse(value)
        if get_origin(self._type) is list:
            value = _as_list(value)
        value = _validator(self._type)(value)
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
    adapter: Any = pydantic.TypeAdapter(pydantic.FiniteFloat if kind is float else Annotated[kind, limits])

    def validate(value: Any) -> Any:
        try:
            return adapter.validate_python(value)
        except pydantic.ValidationError as error:
            plain = {int: "a whole number", float: "a finite number", list[int]: "a list of whole numbers"}
            wanted = plain.get(kind) or _TYPE_NAMES.get(kind)
            raise ValueError(
                f"should be {wanted}" if wanted else f"is wrong: {error.errors()[0]['msg']}"
            ) from None

    return validate


def parameter(
    default: Any,
    help: str,
    *,
    unit: str = "",
    least: float | None = None,
    most: float | None = None,
    inherits: str = "",
) -> Any:
    """Declare a parameter: `GAIN: float = parameter(1.0, "Factor for every channel.")`.

    The annotation is bool, int, float, str, list[int], a Literal of names, or a class with a `parse` class
    method; add `| None` to allow null. With `inherits`, the value is that attribute of the input's format,
    and a graph that states another is at fault.
    """
    return Parameter(default, help, unit, least, most, inherits)


def declared(owner: type) -> dict[str, Parameter]:
    """The parameters of a node class, by upper-case name."""
    return _declared(owner)


@cache  # apart from `declared`, whose argument types it would hide
def _declared(owner: type) -> dict[str, Parameter]:
    return {
        name: replace(getattr(owner, name), annotation=annotation)
        for name, annotation in get_type_hints(owner).items()
        if isinstance(getattr(owner, name, None), Parameter)
    }
