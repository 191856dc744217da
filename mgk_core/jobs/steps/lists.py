"""Lists of numbers as people type them: "1-5", "10, 12.75", "10; 12,75" or "10 to 30 by 5"."""

from __future__ import annotations

import math
import re

from ...common.errors import InputError
from ..request import Kind, Parameter

_NUMBER = r"[-+]?(?:\d{1,15}(?:\.\d*)?|\.\d+)"
_ITEM = re.compile(
    rf"({_NUMBER})%?(?:\s*(?:-|–|to)\s*({_NUMBER})%?(?:\s*(?:by|step|:)\s*({_NUMBER})%?)?)?(?:\s+|$)", re.IGNORECASE
)


def read_list(text: str, listed: Parameter, each: Parameter, example: str, most: int) -> list[float]:
    """The distinct values in `text`, ascending. It is the value of `listed`, and holds values that `each` accepts."""

    def refusal(reason: str) -> InputError:
        return InputError(f"{listed} is '{text}', {reason}. Give a list such as {example}.")

    values: list[float] = []
    for rest in _parts(text, each):
        while rest:
            item = _ITEM.match(rest)
            if not item:
                raise refusal(f"where '{rest}' cannot be read")
            first, last, step = float(item[1]), float(item[2] or item[1]), float(item[3] or 1)
            if last < first or step <= 0:
                raise refusal(f"where '{item[0].strip()}' does not count upwards")
            steps = round((last - first) / step, 9)
            if len(values) + steps >= most:
                raise refusal(f"which is more than {most:,} values")
            if not item[3] and not steps.is_integer():
                raise refusal(f"where '{item[0].strip()}' needs a step, as in '1-2.5 by 0.5'")
            values += [round(first + step * count, 9) for count in range(math.floor(steps) + 1)]
            rest = rest[item.end() :]
    if not values:
        raise refusal("which has no values")
    one = each.but(name=listed.name, label=listed.label)
    try:
        return sorted({one.checked(int(value) if value.is_integer() else value) for value in values})
    except InputError as error:
        raise InputError(f"A value in {error} For example: {example}.") from None


def _parts(text: str, each: Parameter) -> list[str]:
    """The text between separators, with a choice's words as its numbers."""
    if ";" in text and each.kind == Kind.NUMBER:  # written where the comma is the decimal mark
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    words = {word: str(position) for position, (word, _) in enumerate(each.choices)}
    parts = (part.strip() for part in re.split("[,;]", text.strip().strip("[]()")))
    return [words.get(part.casefold(), part) for part in parts]
