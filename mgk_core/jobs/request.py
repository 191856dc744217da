"""A job's parameters, declared once for every front end, and the checked values of one run."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from typing import Any

from ..common.errors import InputError
from ..common.files import InputFile
from ..common.layers import Layer, Shape


class Kind(Enum):
    LAYER = "layer"
    FIELD = "field"
    NUMBER = "number"
    INTEGER = "whole number"
    CHOICE = "choice"
    FLAG = "yes or no"
    TEXT = "text"
    EXPRESSION = "expression"
    FILE = "file"
    CRS = "CRS"


@dataclass(frozen=True)
class Parameter:
    """QGIS uses `name` as it is, Python in lower case, and the command as --lower-case."""

    name: str
    kind: Kind
    label: str  # plain words first, the symbol after
    help: str
    default: Any = None
    required: bool = False
    advanced: bool = True
    minimum: float | None = None
    above: float | None = None  # like minimum, but the value itself is refused
    maximum: float | None = None
    choices: tuple[tuple[str, str], ...] = ()  # (word for scripts, label); the value is the position
    parent: str | None = None  # the layer parameter that a field or an expression belongs to
    shapes: tuple[Shape, ...] = ()  # what a layer may hold; empty allows anything
    suffix: str = ""  # of a file, without its dot
    dialog_default: Any = None  # what a dialog starts at, where scripts keep `default`
    proposed: tuple[str, ...] = ()  # names that obviously mean this field, the likeliest first
    # Parameters that, when set, leave no use for a proposed field. Its own layer here means that its reader warns.
    replaced_by: tuple[str, ...] = ()

    def but(self, **changes: Any) -> Parameter:
        """The same parameter as one job wants it."""
        return replace(self, **changes)

    def __str__(self) -> str:
        return f"'{self.label}' ({self.name})"

    def proposal(self, fields: Iterable[str]) -> str | None:
        """The field that is obviously meant, whatever its case, spaces and underscores."""
        spelled = {_letters(field): field for field in reversed(list(fields))}
        return next((spelled[name] for name in map(_letters, self.proposed) if name in spelled), None)

    def checked(self, value: Any) -> Any:
        """The value as jobs take it, or the default for an empty one."""
        if value is None or (isinstance(value, str) and not value.strip()):
            if self.required and self.default is None:
                raise InputError(f"{self} is needed. {self.help}")
            return self.default
        if self.kind in (Kind.NUMBER, Kind.INTEGER):
            return self._number(value)
        if self.kind == Kind.CHOICE:
            return self._choice(value)
        if self.kind == Kind.FLAG:
            return bool(value)
        if self.kind == Kind.LAYER:
            return self._layer(value)
        if self.kind == Kind.FILE:
            return self._file(value)
        return ", ".join(map(str, value)) if isinstance(value, (list, tuple, range)) else str(value)

    def _number(self, value: Any) -> float:
        try:
            number = float(value)
        except (TypeError, ValueError):
            number = math.nan
        if not math.isfinite(number) or (self.kind == Kind.INTEGER and number != int(number)):
            raise InputError(f"{self} is '{value}'. Give a {self.kind.value}.")
        if self.minimum is not None and number < self.minimum:
            raise InputError(f"{self} is {number:g}. Give {self.minimum:g} or more.")
        if self.above is not None and number <= self.above:
            raise InputError(f"{self} is {number:g}. Give more than {self.above:g}.")
        if self.maximum is not None and number > self.maximum:
            raise InputError(f"{self} is {number:g}. Give {self.maximum:g} or less.")
        return int(number) if self.kind == Kind.INTEGER else number

    def _choice(self, value: Any) -> int:
        given = str(int(value)) if isinstance(value, int) else str(value).strip().casefold()
        for position, (word, _) in enumerate(self.choices):
            if given in (str(position), word):
                return position
        offered = ", ".join(f"{position} ({word})" for position, (word, _) in enumerate(self.choices))
        raise InputError(f"{self} is '{value}'. Choose one of: {offered}.")

    def _file(self, value: Any) -> InputFile:
        if not isinstance(value, (InputFile, str, os.PathLike)):
            raise InputError(f"{self} must be the path of a .{self.suffix} file.")
        return value if isinstance(value, InputFile) else InputFile.read(value, str(self))

    def _layer(self, layer: Layer) -> Layer:
        if layer.count == 0:
            raise InputError(
                f"Layer '{layer.name}' ({self.name}) is empty. Check its filter and selection, or choose another."
            )
        if self.shapes and layer.shape not in self.shapes:
            wanted = " or ".join(shape.value for shape in self.shapes if shape != Shape.NONE) or Shape.NONE.value
            raise InputError(f"Layer '{layer.name}' is a {layer.shape.value} layer. {self} needs a {wanted} layer.")
        return layer


class Request:
    """One run's values by parameter name: checked, defaults filled in, fields spelled as their layers spell them."""

    def __init__(
        self, parameters: Sequence[Parameter], values: Mapping[str, Any], wanted: Sequence[str] | None = None
    ) -> None:
        self.parameters = {parameter.name: parameter for parameter in parameters}
        self.wanted = wanted
        unknown = [name for name in values if name not in self.parameters]
        if unknown:
            raise InputError(f"There is no parameter {unknown[0]}. Choose from: {', '.join(self.parameters)}.")
        self._values = {name: parameter.checked(values.get(name)) for name, parameter in self.parameters.items()}
        for name, parameter in self.parameters.items():
            if parameter.parent and self._values[name] is not None:
                layer = self._values[parameter.parent]
                if layer is None:
                    raise InputError(f"{parameter} is set without {self.parameters[parameter.parent]}. Give both.")
                if parameter.kind == Kind.FIELD:
                    self._values[name] = layer.field(self._values[name])

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def get(self, name: str, otherwise: Any = None) -> Any:
        """The value, or `otherwise` when it is empty or this job has no such parameter."""
        value = self._values.get(name)
        return otherwise if value is None else value

    def is_default(self, name: str) -> bool:
        return self._values[name] == self.parameters[name].default

    def overlooked(self) -> Iterator[tuple[Parameter, str]]:
        """Each parameter that is left empty while its layer has an obvious field for it, and that field."""
        for name, parameter in self.parameters.items():
            layer = self.get(parameter.parent or "")
            replaced = any(other in self.parameters and not self.is_default(other) for other in parameter.replaced_by)
            if parameter.proposed and layer is not None and self[name] is None and not replaced:
                used = [self[each.name] for each in self.parameters.values() if each.parent == parameter.parent]
                if field := parameter.proposal(field for field in layer.fields if field not in used):
                    yield parameter, field

    def wants(self, output: str) -> bool:
        """Whether the front end will use an output, so that a costly optional one can be skipped."""
        return self.wanted is None or output in self.wanted


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name).casefold()
