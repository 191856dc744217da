"""A guided study, and the JSON that keeps it in a project."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from ...common.errors import InputError
from ...common.words import counted

FORMAT = 1
ONTIME, LOCATE, ROSTER, BY_HAND, GIVEN = KINDS = ("ontime", "locate", "roster", "by_hand", "given")


@dataclass(frozen=True)
class LayerChoice:
    id: str  # in the project
    name: str  # for the message, should it leave


@dataclass
class Option:
    name: str
    kind: str  # one of KINDS
    key: str = ""  # of its run; a name can be anything, and so cannot name a file
    add: int = 0  # stations
    move: int = 0
    vehicles: int = 0  # 0 is as today, with one more for each station added
    growth: float = 0.0  # percent
    shifts: LayerChoice | None = None
    layer: LayerChoice | None = None  # its stations, once there are any

    def in_words(self) -> str:
        parts = [
            {LOCATE: "most cover", ROSTER: "roster", BY_HAND: "moved by hand"}.get(self.kind),
            self.layer and self.layer.name,
            self.add and counted(self.add, "new station"),
            self.move and f"up to {self.move} moved",
            self.vehicles and counted(self.vehicles, "vehicle"),
            self.growth and f"calls {self.growth:+g}%",
        ]
        words = ", ".join(str(part) for part in parts if part) or "vehicles shared anew"
        return words[0].upper() + words[1:]


@dataclass(frozen=True)
class Result:
    """A run that succeeded."""

    inputs: str  # a digest of all that it was given, which tells when it is out of date
    files: dict[str, str]  # by output, in the study's folder
    numbers: dict[str, float]  # those that it has
    warnings: list[str]


@dataclass
class GuidedStudy:
    folder: str = ""
    layers: dict[str, LayerChoice] = field(default_factory=dict)  # by parameter
    values: dict[str, Any] = field(default_factory=dict)  # fields and settings, by parameter
    options: list[Option] = field(default_factory=list)
    results: dict[str, Result] = field(default_factory=dict)  # by the key of the run
    serial: int = 0  # numbers files and options, so that nothing on the map is ever written over

    def next_serial(self) -> int:
        self.serial += 1
        return self.serial

    def free_name(self, option: Option) -> str:
        words = option.in_words()
        names = (words, *(f"{words} ({number})" for number in range(2, len(self.options) + 3)))
        return next(name for name in names if not self._is_taken(name))

    def _is_taken(self, name: str) -> bool:
        return name.casefold() in {"today", *(each.name.casefold() for each in self.options)}

    def add(self, option: Option) -> None:
        option.name = " ".join(option.name.split()) or self.free_name(option)
        if self._is_taken(option.name):
            raise InputError(f"The name '{option.name}' is taken. Give the option a name of its own.")
        if option.kind in (ROSTER, GIVEN) and not (option.shifts or option.layer):
            raise InputError(
                f"This option needs {'a table of shifts' if option.kind == ROSTER else 'a layer'}. Choose one."
            )
        option.key = f"option{self.next_serial()}"
        self.options.append(option)

    def outdate(self, key: str) -> None:
        """For a layer whose cells were edited, which nothing else would notice. The demand is from the same log."""
        for each in self.results.keys() & {key, *["demand"] * (key in ("record", "model"))}:
            self.results[each] = replace(self.results[each], inputs="")

    def to_json(self) -> str:
        return json.dumps({"format": FORMAT, **asdict(self)})

    @classmethod
    def from_json(cls, text: str) -> GuidedStudy:
        try:
            saved = json.loads(text)
            version = saved.pop("format")
            if version <= FORMAT:
                return cls(
                    str(saved["folder"]),
                    {name: LayerChoice(**choice) for name, choice in saved["layers"].items()},
                    dict(saved["values"]),
                    [_option(**each) for each in saved["options"]],
                    {key: Result(**result) for key, result in saved["results"].items()},
                    int(saved["serial"]),
                )
        except (ValueError, TypeError, KeyError, AttributeError) as error:
            raise InputError(
                f"The study in this project is damaged ({error!r}), and is left as it is. Open an earlier copy of the "
                "project, or start a new project."
            ) from error
        raise InputError(
            f"The study in this project has format {version}, from a newer MGK Planner, and this one reads up to "
            f"format {FORMAT}. It is left as it is. Upgrade the plugin to open it."
        )


def _option(shifts: Any, layer: Any, **rest: Any) -> Option:
    if rest["kind"] not in KINDS:
        raise ValueError(rest["kind"])
    return Option(shifts=shifts and LayerChoice(**shifts), layer=layer and LayerChoice(**layer), **rest)
