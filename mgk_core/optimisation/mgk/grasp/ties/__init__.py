"""Among plans that cover the same people, find one with little drive and wait, whose districts look like districts."""

from .districts import Districts
from .siting import tidy

__all__ = ["Districts", "tidy"]
