"""A generated town to try everything on."""

from .town import DEFAULT_SEED, EPSG, sample_town

__all__ = ["DEFAULT_SEED", "EPSG", "sample_town"]
