"""Users' text stays text when a CSV file is opened in a spreadsheet."""

from __future__ import annotations

import re
from typing import Any

_FORMULA = re.compile(r"(?![+-]?\d+(?:[.,]\d+)?$)'*(?:\s*[=+\-@]|[\t\r])")


def as_plain_text(cell: Any) -> Any:
    """Puts an apostrophe before text that starts like a formula. A signed number is left as it is."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def from_plain_text(cell: Any) -> Any:
    """Takes that apostrophe off again, so that an id which was saved in a CSV file still matches."""
    return cell[1:] if isinstance(cell, str) and cell[:1] == "'" and _FORMULA.match(cell, 1) else cell
