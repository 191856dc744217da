"""A parameter in one paragraph, for the command's help and the functions' docstrings."""

from __future__ import annotations

from .request import Kind, Parameter


def describe(parameter: Parameter) -> str:
    words = [f"{parameter.label}. {parameter.help}"]
    if parameter.choices:
        offered = (word if word == label else f"'{word}' for {label}" for word, label in parameter.choices)
        words.append(f"One of: {'; '.join(offered)}.")
    if parameter.default is not None:
        words.append(f"Default: {plain_value(parameter, parameter.default)}.")
    return " ".join(words)


def plain_value(parameter: Parameter, value: object) -> object:
    """A checked value as a person would type it: a choice by its word, and 10 for 10.0."""
    if parameter.kind == Kind.CHOICE and isinstance(value, int):
        return parameter.choices[value][0]
    return int(value) if isinstance(value, float) and value.is_integer() else value
