"""An input that is a whole file and no layer, such as a calibration."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from pathlib import Path

from .errors import InputError

MOST_BYTES = 200_000_000


@dataclass(frozen=True)
class InputFile:
    name: str
    content: bytes = field(repr=False)

    @classmethod
    def read(cls, path: str | os.PathLike[str], role: str) -> InputFile:
        path = Path(path).expanduser()
        if not os.path.isfile(path):
            raise InputError(f"There is no file '{path}' for {role}. Check its name and folder.")
        if path.stat().st_size > MOST_BYTES:
            raise InputError(f"'{path}' has over {MOST_BYTES / 1e6:.0f} MB, so it is not the file for {role}.")
        try:
            return cls(path.name, path.read_bytes())
        except OSError as error:
            raise InputError(f"'{path}' cannot be read for {role}: {error.strerror}.") from error

    def __str__(self) -> str:
        return self.name
